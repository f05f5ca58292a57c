using RDHpc.Models.Files;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>The keys at the top of a model file.</summary>
internal static class ModelKeys
{
    public static Key<long> Seed { get; } =
        new(
            "seed",
            KeyRole.Common,
            new(new IntegerShape { Range = "a whole number" }, ReadSeed),
            "The same seed gives the same random numbers."
        )
        {
            Default = 0,
        };

    public static Key Parameters { get; } =
        new(
            "parameters",
            KeyRole.Common,
            new NamedEntriesShape(new AnyOfShape(new NumberShape(), new TableShape(DistributionKeys.All))),
            "Each entry names a number, an expression of other parameters, or a [distribution](ensembles.md) that is drawn once in each run."
        );

    public static Key Definitions { get; } =
        new(
            "definitions",
            KeyRole.Common,
            new NamedEntriesShape(new ExpressionShape()),
            "Each entry names an expression of place, time, species and other definitions, in any order."
        );

    public static Key Domain { get; } =
        new(
            "domain",
            KeyRole.Common,
            new TableShape(DomainKeys.All),
            "The domain is a box, a mesh or a graph. Without it the model is well mixed, in volume 1."
        );

    public static Key Species { get; } =
        new(
            "species",
            KeyRole.Common,
            new NamedEntriesShape(new TableShape(SpeciesKeys.All)),
            "Each species has a table, which holds the terms of its equation."
        )
        {
            IsRequired = true,
        };

    public static Key Reactions { get; } =
        new("reactions", KeyRole.Common, new ListShape(new TableShape(ReactionKeys.All)), "Each reaction has a table.");

    public static Key<TimeSettings> Time { get; } =
        new(
            "time",
            KeyRole.Common,
            CompoundKeyTypes.Table(TimeKeys.All, TimeReader.Read),
            "This table says how far to go, and in what steps."
        );

    public static Key<SolverSettings> Solver { get; } =
        new(
            "solver",
            KeyRole.Common,
            CompoundKeyTypes.Table(SolverKeys.All, SolverSettings.Read),
            "This table chooses the method, and holds its options."
        );

    public static Key Observables { get; } =
        new(
            "observables",
            KeyRole.Common,
            new NamedEntriesShape(new ExpressionShape()),
            "Each entry names a number, which becomes a column of `observables.csv`. It may use those above it."
        );

    public static Key<OutputSettings> Output { get; } =
        new(
            "output",
            KeyRole.Common,
            CompoundKeyTypes.Table(OutputKeys.All, TimeReader.ReadOutput),
            "This table says what to write, and how often."
        );

    public static Key Ensemble { get; } =
        new(
            "ensemble",
            KeyRole.Common,
            new TableShape(EnsembleKeys.All),
            "This table asks for [many runs](ensembles.md)."
        );

    public static IReadOnlyList<Key> All { get; } =
    [
        Seed,
        Parameters,
        Definitions,
        Domain,
        Species,
        Reactions,
        EventKeys.Events,
        Time,
        Solver,
        Observables,
        Output,
        Ensemble,
    ];

    private static long ReadSeed(Section owner, Setting setting) =>
        setting.Value as long? ?? throw setting.WrongKind("a whole number");
}
