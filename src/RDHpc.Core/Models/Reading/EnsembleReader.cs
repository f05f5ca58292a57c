using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads [ensemble].</summary>
internal static class EnsembleReader
{
    private const int MostSweepPoints = 100_000;

    public static EnsembleSettings Read(Section root, IReadOnlyList<Named> observables)
    {
        ModelScope scope = root.Scope;
        Section table = root.Open(root.Setting.Section(ModelKeys.Ensemble.Name), EnsembleKeys.All);
        Key[] needRuns = [EnsembleKeys.Sampling, EnsembleKeys.StandardError, EnsembleKeys.KeepRuns];
        if (needRuns.Any(table.Has) || (table.Has(EnsembleKeys.RanksPerRun) && !table.Has(EnsembleKeys.Sweep)))
        {
            table.Require(EnsembleKeys.Runs);
        }

        var ensemble = new EnsembleSettings(
            table.Find(EnsembleKeys.Runs)?.Value,
            (int)table.Get(EnsembleKeys.RanksPerRun),
            table.Get(EnsembleKeys.Sampling),
            StandardErrors(scope, table.SettingOf(EnsembleKeys.StandardError), observables),
            table.Get(EnsembleKeys.KeepRuns),
            [.. table.EntriesOf(EnsembleKeys.Sweep).Select(entry => Swept(scope, entry))]
        );
        if (ensemble.Sweep.Aggregate(1.0, (points, swept) => points * swept.Values.Count) > MostSweepPoints)
        {
            throw table
                .Require(EnsembleKeys.Sweep)
                .Error($"The sweep has more than {MostSweepPoints:N0} points. Use fewer values.");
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
        if (setting is null)
        {
            return [];
        }

        if (names.Length == 0)
        {
            throw setting.Error(
                "standard_error is a target for observables, and the model has none. Add one under [observables]."
            );
        }

        if (setting.Value is not Table)
        {
            return names.ToDictionary(name => name, _ => scope.Positive(setting));
        }

        if (setting.Entries.FirstOrDefault(entry => !names.Contains(entry.Key)) is { } unknown)
        {
            throw new InputException(
                unknown.KeyLocation,
                $"There is no observable '{unknown.Key}'. {Wording.Suggest(unknown.Key, names)}"
            );
        }

        return setting.Entries.ToDictionary(entry => entry.Key, scope.Positive);
    }

    private static void RefuseCollisions(ModelScope scope, EnsembleSettings ensemble, IReadOnlyList<Named> observables)
    {
        Dictionary<string, string> taken = ensemble.Sweep.ToDictionary(swept => swept.Name, _ => "the swept parameter");
        foreach (Named observable in ensemble.Runs is null ? [] : observables)
        {
            taken[$"{observable.Name}_sd"] = $"the standard deviation of {observable.Name}";
            taken[$"{observable.Name}_se"] = $"the standard error of {observable.Name}";
        }

        if (ensemble.KeepRuns)
        {
            foreach (ModelParameter parameter in scope.Parameters.Where(one => one.Distribution is not null))
            {
                taken[parameter.Symbol.Name] = "the random parameter in runs.csv";
            }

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
