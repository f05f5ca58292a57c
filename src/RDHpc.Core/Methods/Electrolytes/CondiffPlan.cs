using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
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

    public SimulationBox SimulationBox { get; } = new(Lattice.Model.Domain);

    public Species Fluid { get; } = Lattice.Model.Species.Single(species => species.IsFluid());

    /// <summary>The longest cutoff. That of the friction is the unit of length.</summary>
    public double Range { get; } = Lattice.Model.Potentials.Select(potential => potential.Cutoff).Append(1).Max();

    /// <summary>One for each side that is not periodic.</summary>
    public IReadOnlyList<SoftWall> Walls { get; init; } = Lattice.Model.Get(SoftWallKeys.Walls);

    public Electrostatics Electrostatics { get; } = Lattice.Model.Get(ElectrostaticsKeys.Electrostatics);

    public IReadOnlyList<Profile> Profiles { get; init; } = Lattice.Model.Get(ProfileKeys.Profiles);

    /// <summary>γ of the fluid.</summary>
    public Expr Friction => Fluid.Get(FluidKeys.Friction);

    /// <summary>What the fluid's thermal velocities are added to.</summary>
    public IReadOnlyList<Expr> InitialVelocity
    {
        get => field ?? Fluid.Get(FluidKeys.InitialVelocity);
        init;
    }

    /// <summary>On one particle of the fluid.</summary>
    public IReadOnlyList<Expr> FluidForce
    {
        get => field ?? Fluid.Get(FluidKeys.Force);
        init;
    }

    public bool HasIons => Model.Species.Count > 1;

    public bool HasCharges => Model.Species.Any(species => species.Get(FluidKeys.Charge) != 0);

    /// <summary>That which the particles can reach.</summary>
    public double Volume => SimulationBox.Axes.Aggregate(1.0, (volume, axis) => volume * Width(axis));

    public string Stepper => "velocity-verlet";

    public bool RunsOnGpu => false;

    public bool HasParticles => true;

    /// <summary>A particle's step costs as much as that of many grid points.</summary>
    public double Unknowns => 32 * Particles + FrameValues;

    public double FrameValues =>
        ParticleOutput.FrameValues(Lattice)
        + Profiles.Sum(profile => profile.Bins.Aggregate(Model.Species.Count + 4.0, (values, bins) => values * bins));

    public IReadOnlyList<Column> Columns =>
        [.. FlowAccumulator.Columns(this), .. HasIons ? [new("stray_force", IsRatio: true)] : Array.Empty<Column>()];

    private double Particles
    {
        get
        {
            if (field == 0)
            {
                InitialParticles initialParticles = CreateInitialParticles(Model.MedianParameters());
                initialParticles.Refresh();
                field = initialParticles.Total;
            }

            return field;
        }
    }

    /// <summary>On one particle, along each axis.</summary>
    public IReadOnlyList<Expr> ForceOn(Species species) =>
        species.IsFluid() ? FluidForce : species.Get(FluidKeys.Force);

    /// <summary>Between the walls' contact planes.</summary>
    public double Width(int axis) =>
        SimulationBox.Size[axis] - (SimulationBox.IsPeriodic(axis) ? 0 : 2 * SoftWalls.Contact);

    /// <summary>Charges must balance, so numbers are rounded to the nearest and not at random.</summary>
    public InitialParticles CreateInitialParticles(Scalars scalars) =>
        new(Model, (species, density) =>
            new VolumeSampler(
                Formulas.If(SoftWalls.IsClear(this), density, 0),
                SimulationBox,
                scalars,
                species.LocationOf(SpeciesKeys.Initial)
            )
        )
        {
            RoundsToNearest = true,
        };

    public SpatialDecomposition Split(int ranks) => new(SimulationBox, ranks, Range, Model.Domain.Location);

    public RankLoad Divide(int ranks)
    {
        long nodes = HasIons ? Box.OfSize(SplineMesh.PointsOf(Model.Domain, Electrostatics.SlabGap)).Count : 0;
        double shared = BytesPerParticle * Particles + BytesPerNode * nodes;
        return new RankLoad(Split(ranks).Description, shared / ranks + sizeof(double) * 3 * FrameValues);
    }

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
