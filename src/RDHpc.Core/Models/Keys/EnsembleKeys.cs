namespace RDHpc.Models.Keys;

/// <summary>The keys of [ensemble].</summary>
internal static class EnsembleKeys
{
    public static Key<long> Runs { get; } =
        new(
            "ensemble.runs",
            KeyRole.Common,
            KeyTypes.Count(1, int.MaxValue),
            "This is the number of runs or, with `standard_error`, the most."
        )
        {
            Example = "1000",
        };

    public static Key Sweep { get; } =
        new(
            "ensemble.sweep",
            KeyRole.Common,
            new NamedEntriesShape(new ListShape(new NumberShape(), Least: 1)),
            "This lists values of parameters, as in `{ F = [0.03, 0.04], k = [0.05, 0.06] }`. Every combination is run, the last name fastest."
        );

    public static Key<long> RanksPerRun { get; } =
        new(
            "ensemble.ranks_per_run",
            KeyRole.Common,
            KeyTypes.Count(1, int.MaxValue),
            "Each run is split over a group of so many ranks."
        )
        {
            Default = 1,
        };

    public static Key<Sampling> Sampling { get; } =
        new(
            "ensemble.sampling",
            KeyRole.Common,
            KeyTypes.Choice<Sampling>(),
            "This says how random parameters are drawn. Sobol's sequence takes up to 32 of them."
        )
        {
            Default = Models.Sampling.Random,
        };

    public static Key StandardError { get; } =
        new(
            "ensemble.standard_error",
            KeyRole.Common,
            new AnyOfShape(new NumberShape(), new NamedEntriesShape(new NumberShape())),
            "The ensemble ends once all observables, or those of a table such as `{ mass = 0.01 }`, are this precise at all times. That is checked every 32 runs."
        );

    public static Key<bool> KeepRuns { get; } =
        new(
            "ensemble.keep_runs",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `true`, `runs.csv` is written, with each run's parameters and observables."
        )
        {
            Default = false,
        };

    public static IReadOnlyList<Key> All { get; } = [Runs, Sweep, RanksPerRun, Sampling, StandardError, KeepRuns];
}
