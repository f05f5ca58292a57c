using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

internal sealed record BrownianPlan(CountFormulas Lattice, IReadOnlyList<Pathway> Pathways, Scheme Scheme) : IPlan
{
    private const double BytesPerParticle = 160;

    public Model Model => Lattice.Model;

    public Space Space { get; } = new(Lattice.Model.Domain);

    /// <summary>The longest cutoff.</summary>
    public double ForceRange { get; } =
        Lattice.Model.Potentials.Select(potential => potential.Cutoff).DefaultIfEmpty().Max();

    public string Stepper => Wording.Kebab(Scheme);

    public bool RunsOnGpu => Model.Potentials.Count == 0;

    public bool HasParticles => true;

    /// <summary>A particle's step costs as much as that of many grid points.</summary>
    public double Unknowns =>
        field > 0 ? field : field = 16 * Particles + (double)Lattice.Grid.Whole.Count * Model.Species.Count;

    public double FrameValues => ParticleOutput.FrameValues(Lattice);

    /// <summary>The pathways whose proposals may be refused.</summary>
    public IEnumerable<int> Judged =>
        Enumerable
            .Range(0, Pathways.Count)
            .Where(i => Scheme == Scheme.DetailedBalance && Pathways[i].Reverse is not null);

    public IReadOnlyList<Column> Columns =>
        [
            .. HasEnergies(Model) ? [new("energy"), new("pressure")] : Array.Empty<Column>(),
            .. Pathways.Select(pathway => new Column($"{pathway.Name}_events")),
            .. Judged.Select(i => new Column($"{Pathways[i].Name}_acceptance", IsRatio: true)),
        ];

    /// <summary>At the start, as far as it is known before random parameters are drawn.</summary>
    private double Particles
    {
        get
        {
            var population = new Population(Model, Space, Model.MedianParameters());
            population.Refresh();
            return population.Total;
        }
    }

    public static bool HasEnergies(Model model) =>
        model.Potentials.Count > 0 || model.Species.Any(species => !species.Potential.IsZero);

    /// <summary>A key of the pathway's reaction, or else of the one that undoes it.</summary>
    public Setting? Key(Pathway pathway, string key) =>
        pathway.Settings[key] ?? (pathway.Reverse is { } reverse ? Pathways[reverse].Settings[key] : null);

    public double? Number(Pathway pathway, string key) =>
        Key(pathway, key) is { } setting ? Model.Solver.Number(setting) : null;

    /// <summary>The first two products of a lone particle part to within this.</summary>
    public double PartingRadius(Pathway pathway) =>
        Number(pathway, "radius")
        ?? Energies
            .Between(Model, pathway.Products[0], pathway.Products[1])
            .Select(potential => potential.Cutoff)
            .DefaultIfEmpty()
            .Max();

    /// <summary>Blocks must be as thick as the longest radius or cutoff that the file gives.</summary>
    public Blocks Split(int ranks)
    {
        IEnumerable<Setting> ranges = Pathways
            .Where(pathway => pathway.Order == 2)
            .Select(pathway => Key(pathway, "radius"))
            .Concat(Model.Potentials.Select(one => one.Settings["cutoff"]))
            .OfType<Setting>();
        return ranges.MaxBy(Model.Solver.Number) is { } longest
            ? new Blocks(Space, ranks, Model.Solver.Number(longest), longest.Location)
            : new Blocks(Space, ranks, 0, Model.Domain.Location);
    }

    public RankLoad Divide(int ranks) =>
        new(
            Split(ranks).Description,
            (
                BytesPerParticle * (Unknowns - (double)Lattice.Grid.Whole.Count * Model.Species.Count) / 16
                + sizeof(double) * 3 * FrameValues
            ) / ranks
        );

    public IReadOnlyList<CalibratedConstants> Calibrate(
        IReadOnlyList<Realisation> cases,
        Realisation run,
        Remarks remarks
    )
    {
        var scalars = new Scalars();
        var kinetics = new Kinetics(this, scalars, new Energies(Model, scalars));
        double step = new StepReview(this, scalars, kinetics, remarks).Choose(cases);
        Model.SetParameters(scalars, run);
        return
        [
            new("time", [("step", step)]),
            .. Pathways
                .Zip(kinetics.Mechanisms(step), (pathway, mechanism) =>
                    new CalibratedConstants(pathway.Name, mechanism.Constants)
                )
                .Where(constants => constants.Values.Count > 0),
        ];
    }

    public ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks) =>
        new BrownianSolver(this, ranks, device, remarks);

    /// <summary>Preparing places no particle, so only the bins need be fewer.</summary>
    public IPlan Sample(long points) =>
        new BrownianPlan(Lattice with { Grid = Lattice.Grid.Sample(points) }, Pathways, Scheme);
}
