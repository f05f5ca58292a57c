using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.ParticleMesh;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Electrolytes;

internal sealed record CondiffPlan(CountFormulas Lattice) : IPlan
{
    private const double BytesPerParticle = 300;
    private const double BytesPerNode = 500;

    public Model Model => Lattice.Model;

    public Space Space { get; } = new(Lattice.Model.Domain);

    public Species Fluid { get; } = Lattice.Model.Species.Single(species => species.Fluid is not null);

    /// <summary>The longest cutoff. That of the friction is the unit of length.</summary>
    public double Range { get; } = Lattice.Model.Potentials.Select(potential => potential.Cutoff).Append(1).Max();

    public bool HasIons => Model.Species.Count > 1;

    public bool HasCharges => Model.Species.Any(species => species.Charge != 0);

    /// <summary>That which the particles can reach.</summary>
    public double Volume => Space.Axes.Aggregate(1.0, (volume, axis) => volume * Width(axis));

    public string Stepper => "velocity-verlet";

    public bool RunsOnGpu => false;

    public bool HasParticles => true;

    /// <summary>A particle's step costs as much as that of many grid points.</summary>
    public double Unknowns => 32 * Particles + FrameValues;

    public double FrameValues =>
        ParticleOutput.FrameValues(Lattice)
        + Model.Profiles.Sum(profile =>
            profile.Bins.Aggregate(Model.Species.Count + 4.0, (values, bins) => values * bins)
        );

    public IReadOnlyList<Column> Columns =>
        [.. FlowMeter.Columns(this), .. HasIons ? [new("stray_force", IsRatio: true)] : Array.Empty<Column>()];

    private double Particles
    {
        get
        {
            if (field == 0)
            {
                Population population = CreatePopulation(Model.MedianParameters());
                population.Refresh();
                field = population.Total;
            }

            return field;
        }
    }

    /// <summary>Between the walls' contact planes.</summary>
    public double Width(int axis) => Space.Size[axis] - (Space.IsPeriodic(axis) ? 0 : 2 * SoftWalls.Contact);

    /// <summary>Charges must balance, so numbers are rounded to the nearest and not at random.</summary>
    public Population CreatePopulation(Scalars scalars) =>
        new(Model, (species, density) =>
            new Density(
                Formulas.If(SoftWalls.IsClear(Model), density, 0),
                Space,
                scalars,
                species.LocationOf("initial")
            )
        )
        {
            RoundsToNearest = true,
        };

    public Blocks Split(int ranks) => new(Space, ranks, Range, Model.Domain.Location);

    public RankLoad Divide(int ranks) =>
        new(
            Split(ranks).Description,
            (
                BytesPerParticle * Particles
                + (
                    HasIons
                        ? BytesPerNode
                            * Box.OfSize(SplineMesh.PointsOf(Model.Domain, Model.Electrostatics.SlabGap)).Count
                        : 0
                )
            ) / ranks
                + sizeof(double) * 3 * FrameValues
        );

    public IReadOnlyList<CalibratedConstants> Calibrate(
        IReadOnlyList<Realisation> cases,
        Realisation run,
        Remarks remarks
    ) => new Rheometer(this, run, remarks).Measure();

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new CondiffSolver(this, ranks, remarks);

    /// <summary>Preparing places no particle and builds no mesh, so only the bins need be fewer.</summary>
    public IPlan Sample(long points) => new CondiffPlan(Lattice with { Grid = Lattice.Grid.Sample(points) });
}
