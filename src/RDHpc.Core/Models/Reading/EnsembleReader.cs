using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads [ensemble].</summary>
internal static class EnsembleReader
{
    private const int MostSweepPoints = 100_000;

    public static EnsembleSettings Read(ModelScope scope, Setting table, IReadOnlyList<Named> observables)
    {
        string[] needRuns = ["sampling", "standard_error", "keep_runs"];
        table.Only(["runs", "sweep", "ranks_per_run", .. needRuns]);
        if (
            needRuns.Any(key => table[key] is not null)
            || (table["ranks_per_run"] is not null && table["sweep"] is null)
        )
        {
            table.Require("runs", "runs = 1000");
        }

        var ensemble = new EnsembleSettings(
            table["runs"] is { } runs ? scope.Whole(runs, 1, int.MaxValue) : null,
            table["ranks_per_run"] is { } ranks ? (int)scope.Whole(ranks, 1, int.MaxValue) : 1,
            table["sampling"]?.Choice<Sampling>() ?? Sampling.Random,
            StandardErrors(scope, table["standard_error"], observables),
            table["keep_runs"]?.Flag() ?? false,
            [.. table.Section("sweep").Entries.Select(entry => Swept(scope, entry))],
            table
        );
        if (ensemble.Sweep.Aggregate(1.0, (points, swept) => points * swept.Values.Count) > MostSweepPoints)
        {
            throw table["sweep"]!.Error($"The sweep has more than {MostSweepPoints:N0} points. Use fewer values.");
        }

        RefuseCollisions(scope, ensemble, observables);
        return ensemble;
    }

    private static SweptParameter Swept(ModelScope scope, Setting entry)
    {
        string[] names = [.. scope.Parameters.Select(parameter => parameter.Symbol.Name)];
        if (!names.Contains(entry.Key))
        {
            throw new InputException(
                entry.KeyLocation,
                $"Only parameters can be swept, and '{entry.Key}' is none. "
                    + (names.Length == 0 ? "Declare it under [parameters]." : Wording.Suggest(entry.Key, names))
            );
        }

        if (entry.Value is not Sequence { Items: [_, ..] values })
        {
            throw entry.WrongKind("a list of values, as in [0.1, 0.2]");
        }

        return new SweptParameter(entry.Key, [.. values.Select(scope.Number)]);
    }

    private static Dictionary<string, double> StandardErrors(
        ModelScope scope,
        Setting? setting,
        IReadOnlyList<Named> observables
    )
    {
        string[] names = [.. observables.Select(observable => observable.Name)];
        return setting switch
        {
            null => [],
            _ when names.Length == 0 => throw setting.Error(
                "standard_error is a target for observables, and the model has none. Add one under [observables]."
            ),
            { Value: Table } => setting.Entries.ToDictionary(
                entry =>
                    names.Contains(entry.Key)
                        ? entry.Key
                        : throw new InputException(
                            entry.KeyLocation,
                            $"There is no observable '{entry.Key}'. {Wording.Suggest(entry.Key, names)}"
                        ),
                scope.Positive
            ),
            _ => names.ToDictionary(name => name, _ => scope.Positive(setting)),
        };
    }

    private static void RefuseCollisions(ModelScope scope, EnsembleSettings ensemble, IReadOnlyList<Named> observables)
    {
        Dictionary<string, string> taken = ensemble.Sweep.ToDictionary(swept => swept.Name, _ => "the swept parameter");
        foreach (Named observable in ensemble.Runs is null ? [] : observables)
        {
            taken[$"{observable.Name}_sd"] = $"the standard deviation of {observable.Name}";
            taken[$"{observable.Name}_se"] = $"the standard error of {observable.Name}";
        }

        foreach (
            ModelParameter parameter in scope.Parameters.Where(p => ensemble.KeepRuns && p.Distribution is not null)
        )
        {
            taken[parameter.Symbol.Name] = "the random parameter in runs.csv";
        }

        if (ensemble.KeepRuns)
        {
            taken["run"] = "the run number in runs.csv";
        }

        if (observables.FirstOrDefault(observable => taken.ContainsKey(observable.Name)) is { } clash)
        {
            throw new InputException(
                clash.Location,
                $"The column '{clash.Name}' is taken by {taken[clash.Name]}. Rename the observable."
            );
        }
    }
}
