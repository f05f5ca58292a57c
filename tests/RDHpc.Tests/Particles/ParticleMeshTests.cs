using System.Collections.Concurrent;
using System.Runtime.Intrinsics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Numerics.ParticleMesh;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Tests.Particles;

/// <summary>The mesh has 8 × 8 × 8 nodes in a periodic box.</summary>
public class ParticleMeshTests
{
    private static void OnEachRank(
        RandomParticles particles,
        int ranks,
        int order,
        Action<ParticleStore, Workspace, SplineMesh> body
    ) => ThreadRanks.Run(ranks, group =>
        {
            ParticleSubdomain subdomain = particles.Deal(group, halo: 0.1);
            using Lists lists = subdomain.Store.Lists;
            var layout = new Layout(Box.Around(default), Box.Around(default), new Shape(new(1, 1, 1), default));
            using var workspace = new Workspace(new CpuDevice(), layout, lists.Scalars);
            subdomain.Update(0.1, 0.1);
            body(subdomain.Store, workspace, new SplineMesh(workspace, subdomain, order, gap: 0));
            return 0;
        });

    /// <summary>The centred cardinal B-spline of an order, at a distance in spacings.</summary>
    private static double Spline(int order, double distance) =>
        (order, Math.Abs(distance)) switch
        {
            (1, < 0.5) => 1,
            (2, < 1) => 1 - Math.Abs(distance),
            (3, < 0.5) => 0.75 - distance * distance,
            (3, < 1.5) => Math.Pow(1.5 - Math.Abs(distance), 2) / 2,
            _ => 0,
        };

    private static Point PositionOf(Index3 node, SimulationBox box) =>
        Point.From(axis => box.Min[axis] + (node[axis] + 0.5) * box.Size[axis] / 8);

    [Test]
    public void DepositsAreTheSumsOfBSplinesAndHaveTheSameBitsOnAnyRanks([Range(1, 3)] int order)
    {
        var particles = new RandomParticles("ppp", 100);
        Box nodes = Box.OfSize(new Index3(8, 8, 8));
        IEnumerable<double> direct = nodes.Points.Select(node =>
            particles.Positions.Sum(position => Weight(node, position))
        );

        double[] serial = Deposits(ranks: 1);

        Assert.That(serial, Is.EqualTo(direct).Within(1e-10));
        Assert.That(serial.Sum(), Is.EqualTo(100).Within(1e-9));
        Assert.That(Deposits(ranks: 4), Is.EqualTo(serial));

        double Weight(Index3 node, Point position)
        {
            Point displacement = particles.Displacement(PositionOf(node, particles.Box), position);
            return particles.Box.Axes.Aggregate(1.0, (product, axis) =>
                product * Spline(order, displacement[axis] * 8 / particles.Box.Size[axis])
            );
        }

        double[] Deposits(int ranks)
        {
            double[] values = new double[nodes.Count];
            OnEachRank(particles, ranks, order, (store, _, mesh) =>
            {
                MeshField field = mesh.CreateField();
                foreach (int particle in Enumerable.Range(0, store.Count).Where(store.Owns))
                {
                    mesh.Deposit(
                        field.Window,
                        store.PositionOf(particle),
                        Vector256<double>.One,
                        SplineMesh.RounderFor(1)
                    );
                }

                mesh.Collect(field);
                foreach (Index3 node in mesh.Owned.Points)
                {
                    values[nodes.Ordinal(node)] = SplineMesh.Row(field.Owned, node.Y, node.Z)[(int)node.X][0];
                }
            });
            return values;
        }
    }

    /// <summary>
    /// Gaussian charges of density cos kz have the field 4π·exp(−k²σ²)·sin(kz)/k. Charges on a fine, regular lattice
    /// stand for that density. What is left is the aliasing of the interpolation.
    /// </summary>
    [Test]
    public void AWaveOfChargeHasTheFieldThatPoissonsEquationGives()
    {
        const double smearing = 0.75;
        const double k = 2 * Math.PI / 6;
        double amplitude = 4 * Math.PI * Math.Exp(-k * k * smearing * smearing) / k;
        var probes = new RandomParticles("ppp", 50);
        ConcurrentBag<double> errors = [];

        OnEachRank(probes, ranks: 1, order: 3, (_, workspace, mesh) =>
        {
            MeshField charges = mesh.CreateField();
            MeshField field = mesh.CreateField();
            var lattice = new Index3(8, 8, 64);
            foreach (Index3 index in Box.OfSize(lattice).Points)
            {
                var position = Point.From(axis =>
                    probes.Box.Min[axis] + (index[axis] + 0.5) * probes.Box.Size[axis] / lattice[axis]
                );
                double charge = Math.Cos(k * position.Z) * probes.Box.Volume / Box.OfSize(lattice).Count;
                mesh.Deposit(charges.Window, position, Vector256.CreateScalar(charge), SplineMesh.RounderFor(1));
            }

            mesh.Collect(charges);
            new MeshPoisson(workspace, mesh, coupling: 1, smearing).Run(charges.Owned, field.Owned);
            mesh.Spread(field);
            foreach (Point probe in probes.Positions)
            {
                errors.Add(Math.Abs(mesh.Gather(field.Window, probe)[2] / amplitude - Math.Sin(k * probe.Z)));
            }
        });

        // The aliases at −7k and 9k weigh 7⁻³ and 9⁻³, and the higher ones less than 10⁻³ together.
        Assert.That(errors, Has.Count.EqualTo(50).And.All.LessThan(Math.Pow(7, -3) + Math.Pow(9, -3) + 1e-3));
    }
}
