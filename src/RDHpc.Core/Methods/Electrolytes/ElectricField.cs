using System.Runtime.Intrinsics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Numerics.ParticleMesh;
using RDHpc.Parallel;

namespace RDHpc.Methods.Electrolytes;

/// <summary>
/// The field of the ions and the walls. In a slit the mesh's images across the gap are taken out by the term of Yeh and
/// Berkowitz, and the mean charge of each wall stays off the mesh.
/// </summary>
internal sealed class ElectricField
{
    private readonly CondiffPlan plan;
    private readonly ParticleSubdomain subdomain;
    private readonly SplineMesh mesh;
    private readonly MeshField charges;
    private readonly MeshField wallCharges;
    private readonly MeshField field;
    private readonly MeshPoisson poisson;
    private readonly double[] chargeOfKind;
    private readonly Totals dipole = new(Combine.Sum, 1);
    private readonly int normal;
    private readonly double coupling;
    private Vector256<double> rounder;

    // Across a slit, the field is this much and so much per length from its middle, besides that of the mesh.
    private double uniform;
    private double slope;
    private double ofWalls;

    /// <summary>Collective.</summary>
    public ElectricField(CondiffPlan plan, ParticleSubdomain subdomain, Workspace owner, SplineMesh mesh)
    {
        this.plan = plan;
        this.subdomain = subdomain;
        this.mesh = mesh;
        Model model = plan.Model;
        charges = mesh.CreateField();
        wallCharges = mesh.CreateField();
        field = mesh.CreateField();
        normal = plan.Walls is [var wall, ..] ? wall.Side.Axis : -1;
        coupling = plan.Electrostatics.BjerrumLength * model.Solver.Temperature;
        poisson = new(owner, mesh, coupling, plan.Electrostatics.Smearing);
        chargeOfKind =
        [
            .. model.Species.Select(species => species.Get(FluidKeys.Charge) / model.SizeOf(species)),
            .. new double[model.Species.Count + 1],
        ];
    }

    public string Library => poisson.Library;

    private double Middle => plan.SimulationBox.Min[normal] + plan.SimulationBox.Size[normal] / 2;

    private double PerVolume =>
        4
        * Math.PI
        * coupling
        / plan.SimulationBox.Axes.Aggregate(1.0, (volume, axis) => volume * mesh.Points[axis] * mesh.Spacing[axis]);

    /// <summary>Takes in the walls' charges, and the number of each species.</summary>
    public void Refresh(SampledWall[] walls, IReadOnlyList<double> counts)
    {
        double amount = counts.Zip(chargeOfKind, (count, charge) => count * Math.Abs(charge)).Sum();
        rounder = SplineMesh.RounderFor(
            Math.Max(amount / 100, chargeOfKind.Max(Math.Abs))
                + walls.Sum(wall => wall.Samples.Max(sample => Math.Abs(sample.Charge)))
        );
        slope = normal < 0 ? 0 : PerVolume * counts.Zip(chargeOfKind, (count, charge) => count * charge).Sum();
        ofWalls = walls.Sum(wall => -2 * Math.PI * coupling * wall.Side.Outward * wall.Mean);
        wallCharges.Window.Memory.Clear();
        foreach (SampledWall wall in walls)
        {
            foreach (
                (Point position, double charge) in wall.Samples.Where(sample =>
                    subdomain.Decomposition.OwnerOf(sample.Position) == mesh.Ranks.Rank
                )
            )
            {
                mesh.Deposit(
                    wallCharges.Window,
                    position,
                    Vector256.CreateScalar(charge - wall.Total / wall.Samples.Length),
                    rounder
                );
            }
        }
    }

    /// <summary>Collective.</summary>
    public void Solve()
    {
        ParticleStore store = subdomain.Store;
        wallCharges.Window.Memory.CopyTo(charges.Window.Memory);
        dipole.Clear();
        for (int particle = 0; particle < store.Count; particle++)
        {
            double charge = chargeOfKind[(int)store.Kind[particle]];
            if (charge == 0)
            {
                continue;
            }

            mesh.Deposit(charges.Window, store.PositionOf(particle), Vector256.CreateScalar(charge), rounder);
            if (normal >= 0)
            {
                dipole.Add(0, [charge * (store.Along(normal)[particle] - Middle)]);
            }
        }

        mesh.Collect(charges);
        poisson.Run(charges.Owned, field.Owned);
        mesh.Spread(field);
        if (normal >= 0)
        {
            dipole.AllReduce(mesh.Ranks);
            uniform = ofWalls - PerVolume * dipole[0];
        }
    }

    public Point At(in Point position)
    {
        Vector256<double> found = mesh.Gather(field.Window, position);
        var onMesh = new Point(found[0], found[1], found[2]);
        return normal < 0
            ? onMesh
            : onMesh.With(normal, onMesh[normal] + uniform + slope * (position[normal] - Middle));
    }

    /// <summary>At a node that this rank owns. The second half of a gap lies before the first wall.</summary>
    public unsafe double PotentialAt(Index3 node)
    {
        double onMesh = field.Owned.At(0, node)[3];
        if (normal < 0)
        {
            return onMesh;
        }

        double offset = Math.IEEERemainder(
            mesh.Origin[normal] + node[normal] * mesh.Spacing[normal] - Middle,
            mesh.Points[normal] * mesh.Spacing[normal]
        );
        return onMesh - (uniform + slope * offset / 2) * offset;
    }
}
