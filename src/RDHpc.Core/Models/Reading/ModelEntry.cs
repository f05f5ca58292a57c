using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>One value of a model file, in a form by which two files can be compared. Comments, spaces and layout do not count.</summary>
internal sealed class ModelEntry
{
    // Checkpoints hold a hash of the paths, so this list may not grow.
    private static readonly string[] CaseSensitiveTables =
    [
        "parameters",
        "definitions",
        "species",
        "observables",
        "ensemble.sweep",
    ];

    private readonly Setting setting;

    private ModelEntry(Setting setting, string canonical)
    {
        this.setting = setting;
        Canonical = canonical;
    }

    /// <summary>The same for all spellings of one value.</summary>
    public string Canonical { get; }

    public Location Location => setting.Location;

    /// <summary>By dotted path, with the items of lists numbered from 0.</summary>
    public static Dictionary<string, ModelEntry> AllIn(ModelFile file)
    {
        Dictionary<string, ModelEntry> entries = [];
        Add(entries, "", file.ReadSettings());
        return entries;
    }

    /// <summary>Its value with the parameters of a model.</summary>
    public double NumberIn(Model model) => model.Section.Scope.Number(setting);

    /// <summary>As one would write it.</summary>
    public override string ToString() => setting.Value is Table ? Canonical : TomlWriter.Inline(setting);

    private static void Add(Dictionary<string, ModelEntry> entries, string path, Setting setting)
    {
        IEnumerable<(string Key, Setting Child)> children = setting.Value switch
        {
            Table table when CaseSensitiveTables.Contains(path) => table.Entries.Select(entry => (entry.Key, entry)),
            Table table => table.Entries.Select(entry => (entry.Key.ToLowerInvariant(), entry)),
            Sequence list => list.Items.Select((item, index) => ($"{index}", item)),
            _ => [],
        };
        foreach ((string key, Setting child) in children)
        {
            Add(entries, path.Length == 0 ? key : $"{path}.{key}", child);
        }

        // The order of these decides that of columns, components and sweep points.
        if (path is "species" or "observables" or "ensemble.sweep" && setting.Entries.Count > 0)
        {
            entries[path] = new(setting, string.Join(", ", setting.Entries.Select(entry => entry.Key)));
        }
        else if (setting.Value is not (Table or Sequence))
        {
            entries[path] = new(setting, path == "seed" ? $"{setting.Value}" : CanonicalValue(setting.Value));
        }
    }

    private static string CanonicalValue(object value)
    {
        string text = value is long or double ? Wording.Tidy(Convert.ToDouble(value)) : $"{value}";
        return string.Concat(text.Where(c => !char.IsWhiteSpace(c)));
    }
}
