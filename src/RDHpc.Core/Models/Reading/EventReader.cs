using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [[events]] tables.</summary>
internal static class EventReader
{
    /// <summary>The names that events set, which must be known before any expression is read.</summary>
    public static HashSet<string> Targets(Setting root) =>
        [.. Tables(root).SelectMany(table => table.Section("set").Entries, (_, entry) => entry.Key)];

    public static Event[] Read(ModelScope scope, Setting root) =>
        [
            .. Tables(root)
                .Select(table => new Event(
                    scope.Expression(
                        table
                            .Only("when", "set", "at_start", "persistent", "fresh_values")
                            .Require("when", "when = \"t >= 10\""),
                        Uses.State
                    ),
                    [.. table.Require("set", "set = { A = 100 }").Entries.Select(entry => ReadChange(scope, entry))],
                    table["at_start"]?.Flag() ?? true,
                    table["persistent"]?.Flag() ?? true,
                    table["fresh_values"]?.Flag() ?? false,
                    table
                )),
        ];

    private static IReadOnlyList<Setting> Tables(Setting root) => root["events"]?.OneOrMany ?? [];

    private static Change ReadChange(ModelScope scope, Setting entry)
    {
        Symbol[] settable = [.. scope.Species, .. scope.Parameters.Select(parameter => parameter.Symbol)];
        return new(
            settable.FirstOrDefault(symbol => $"{symbol}" == entry.Key)
                ?? throw new InputException(
                    entry.KeyLocation,
                    $"An event sets species and parameters, and '{entry.Key}' is neither. {Wording.Suggest(entry.Key, settable.Select(symbol => $"{symbol}"))}"
                ),
            scope.Expression(entry, Uses.State),
            entry
        );
    }
}
