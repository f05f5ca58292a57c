using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [[events]] tables.</summary>
internal static class EventReader
{
    /// <summary>The names that events set, which must be known before any expression is read.</summary>
    public static HashSet<string> Targets(Section root)
    {
        IReadOnlyList<Setting> tables = root.SettingOf(EventKeys.Events)?.OneOrMany ?? [];
        return [.. tables.SelectMany(table => table.Section(EventKeys.Set.Name).Entries, (_, entry) => entry.Key)];
    }

    public static Event Read(Section table) =>
        new(
            table.Get(EventKeys.When),
            table.Get(EventKeys.Set),
            table.Get(EventKeys.AtStart),
            table.Get(EventKeys.Persistent),
            table.Get(EventKeys.FreshValues),
            table
        );

    public static IReadOnlyList<Change> ReadChanges(Section table, Setting changes) =>
        [.. changes.Entries.Select(entry => ReadChange(table.Scope, entry))];

    private static Change ReadChange(ModelScope scope, Setting entry)
    {
        Symbol[] settable = [.. scope.Species, .. scope.Parameters.Select(parameter => parameter.Symbol)];
        if (settable.FirstOrDefault(symbol => $"{symbol}" == entry.Key) is not { } target)
        {
            string mend = Wording.Suggest(entry.Key, settable.Select(symbol => $"{symbol}"));
            throw new InputException(
                entry.KeyLocation,
                $"An event sets species and parameters, and '{entry.Key}' is neither. {mend}"
            );
        }

        return new Change(target, scope.Expression(entry, Uses.State), entry.Location);
    }
}
