using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

internal sealed record BrownianPlan(
    CountFormulas Lattice,
    IReadOnlyList<ParticleReaction> Reactions,
    ReactionScheme Scheme
) : IPlan
{
    private const double BytesPerParticle = 160;

    public Model Model => Lattice.Model;

    public SimulationBox SimulationBox { get; } = new(Lattice.Model.Domain);

    /// <summary>The longest cutoff.</summary>
    public double ForceRange { get; } =
        Lattice.Model.Potentials.Select(potential => potential.Cutoff).DefaultIfEmpty().Max();

    public string Stepper => Wording.Kebab(Scheme);

    public bool RunsOnGpu => Model.Potentials.Count == 0;

    public bool HasParticles => true;

    /// <summary>A particle's step costs as much as that of many grid points.</summary>
    public double Unknowns => 16 * Particles + (double)Lattice.Grid.Whole.Count * Model.Species.Count;

    public double FrameValues => ParticleOutput.FrameValues(Lattice);

    /// <summary>The reactions whose proposals must pass the Metropolis test.</summary>
    public IEnumerable<int> MetropolisReactions =>
        Enumerable
            .Range(0, Reactions.Count)
            .Where(i => Scheme == ReactionScheme.DetailedBalance && Reactions[i].Reverse is not null);

    public IReadOnlyList<Column> Columns =>
        [
            .. HasEnergies(Model) ? [new("energy"), new("pressure")] : Array.Empty<Column>(),
            .. Reactions.Select(reaction => new Column($"{reaction.Name}_events")),
            .. MetropolisReactions.Select(i => new Column($"{Reactions[i].Name}_acceptance", IsRatio: true)),
        ];

    /// <summary>At the start, as far as it is known before random parameters are drawn.</summary>
    private double Particles
    {
        get
        {
            if (field == 0)
            {
                var initialParticles = new InitialParticles(Model, SimulationBox, Model.MedianParameters());
                initialParticles.Refresh();
                field = initialParticles.Total;
            }

            return field;
        }
    }

    public static bool HasEnergies(Model model) =>
        model.Potentials.Count > 0 || model.Species.Any(species => !species.Potential.IsZero);

    /// <summary>The first two products of a lone particle part to within this.</summary>
    public double PartingRadius(ParticleReaction reaction) =>
        reaction.FindShared(ParticleKeys.Radius)?.Value
        ?? PotentialEnergy
            .PotentialsBetween(Model, reaction.Products[0], reaction.Products[1])
            .Select(potential => potential.Cutoff)
            .DefaultIfEmpty()
            .Max();

    /// <summary>Blocks must be as thick as the longest radius or cutoff that the file gives.</summary>
    public SpatialDecomposition Split(int ranks)
    {
        IEnumerable<Given<double>> ranges = Reactions
            .Where(reaction => reaction.Order == 2)
            .Select(reaction => reaction.FindShared(ParticleKeys.Radius))
            .Concat(Model.Potentials.Select(potential => potential.Section.Find(PotentialKeys.Cutoff)))
            .OfType<Given<double>>();
        Given<double>? longest = ranges.MaxBy(range => range.Value);
        return new SpatialDecomposition(
            SimulationBox,
            ranks,
            longest?.Value ?? 0,
            longest?.Location ?? Model.Domain.Location
        );
    }

    public RankLoad Divide(int ranks) =>
        new(Split(ranks).Description, (BytesPerParticle * Particles + sizeof(double) * 3 * FrameValues) / ranks);

    public IReadOnlyList<CalibratedConstants> Calibrate(
        IReadOnlyList<Realisation> cases,
        Realisation run,
        Remarks remarks
    )
    {
        var scalars = new Scalars();
        var calibration = new ReactionCalibration(this, scalars, new PotentialEnergy(Model, scalars));
        double step = new TimeStepSelector(this, scalars, calibration, remarks).Choose(cases);
        Model.SetParameters(scalars, run);
        return
        [
            new("time", [("step", step)]),
            .. Reactions
                .Zip(calibration.Parameters(step), (reaction, microscopic) =>
                    new CalibratedConstants(reaction.Name, microscopic.Constants)
                )
                .Where(constants => constants.Values.Count > 0),
        ];
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new BrownianSolver(this, ranks, device, remarks);

    /// <summary>Preparing places no particle, so only the bins need be fewer.</summary>
    public IPlan Sample(long points) =>
        new BrownianPlan(Lattice with { Grid = Lattice.Grid.Sample(points) }, Reactions, Scheme);
}
