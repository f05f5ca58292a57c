using RDHpc.Diagnostics;
using RDHpc.Models.Sbml;

namespace RDHpc.Models.Files;

/// <summary>The text of a model and the overrides to apply to it: all that is needed to read it again.</summary>
/// <param name="Overrides">Each is KEY=VALUE, as after <c>--set</c>.</param>
internal sealed record ModelFile(string Path, string Text, IReadOnlyList<string> Overrides)
{
    private const long LargestSize = 4_000_000;

    /// <summary>The tables whose keys are the user's own names, which are case-sensitive.</summary>
    private static readonly string[] NameTables =
    [
        "parameters",
        "definitions",
        "species",
        "observables",
        "histograms",
        "surfaces",
        "residences",
        "profiles",
    ];

    public string Name => System.IO.Path.GetFileNameWithoutExtension(Path);

    /// <summary>The model as run, in TOML. Without overrides it keeps its comments.</summary>
    public string EffectiveText =>
        Overrides.Count == 0 && !SbmlReader.Recognises(Text)
            ? new TomlRepair(Text).Text
            : TomlWriter.Write(ReadSettings());

    public static ModelFile Load(string path) => new(path, TextFile.Read(path, LargestSize), []);

    public ModelFile With(params IEnumerable<string> overrides) =>
        this with
        {
            Overrides = [.. Overrides, .. overrides],
        };

    public Setting ReadSettings()
    {
        Setting root = SbmlReader.Recognises(Text)
            ? SbmlReader.Read(Text, Path)
            : TomlReader.Read(Text, new Location(Path, 1, 1));
        foreach (string assignment in Overrides)
        {
            Apply(root, assignment);
        }

        return root;
    }

    private static void Apply(Setting root, string assignment)
    {
        var place = new Location($"--set {assignment}");
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] dotted, [_, ..] value])
        {
            throw new InputException(place, "Write it as KEY=VALUE, as in --set time.end=50.");
        }

        // reactions[0].rate and reactions.0.rate both name the first reaction.
        string[] keys = [.. dotted.Replace('[', '.').Replace("]", "").Split('.').Select(key => key.Trim(' ', '"'))];
        Setting parent = root;
        foreach (string key in keys[..^1])
        {
            List<Setting> children = Locate(parent, key, place, out int index);
            if (children[index].Value is not (Table or Sequence))
            {
                children[index] = children[index] with { Value = Widen(children[index], place) };
            }

            parent = children[index];
        }

        List<Setting> siblings = Locate(parent, keys[^1], place, out int last);
        if (
            parent.Is("parameters")
            && siblings[last].KeyLocation == place
            && siblings.Count > 1
            && Wording.Nearest(keys[^1], siblings[..last].Select(sibling => sibling.Key)) is { } nearest
        )
        {
            throw new InputException(place, $"The model has no parameter '{keys[^1]}'. Did you mean '{nearest}'?");
        }

        siblings[last] = Rename(ParseValue(value, place), siblings[last].Key, siblings[last].Path);
    }

    /// <summary>Finds a key of a table, adding it if it is new, or an item of a list.</summary>
    private static List<Setting> Locate(Setting parent, string key, Location place, out int index)
    {
        if (parent.Value is Sequence { Items: var items })
        {
            if (int.TryParse(key, out index) && index >= 0 && index < items.Count)
            {
                return items;
            }

            throw new InputException(
                place,
                $"{parent.Path} is a list of {items.Count}. Name an item by its number from 0, as in {parent.Path}.0."
            );
        }

        List<Setting> entries = ((Table)parent.Value).Entries;
        bool isName =
            NameTables.Contains(parent.Path, StringComparer.OrdinalIgnoreCase)
            || parent.Path.Equals("ensemble.sweep", StringComparison.OrdinalIgnoreCase);
        index = entries.FindIndex(entry => isName ? entry.Key == key : entry.Is(key));
        if (index < 0)
        {
            index = entries.Count;
            entries.Add(new Setting(key, parent.Child(key), new Table(), place, place));
        }

        return entries;
    }

    /// <summary>
    /// Makes room for keys under a plain value. One word for all boundaries keeps serving the others.
    /// </summary>
    private static Table Widen(Setting plain, Location place)
    {
        bool isSide = plain.Path.Contains("boundary.", StringComparison.OrdinalIgnoreCase);
        bool isParameter = plain.Path.StartsWith("parameters.", StringComparison.OrdinalIgnoreCase);
        if (!plain.Is("boundary") && !isSide && !isParameter)
        {
            throw new InputException(place, $"{plain.Path} holds a value, not keys. Set {plain.Path} itself.");
        }

        var table = new Table();
        if (plain.Is("boundary"))
        {
            table.Entries.Add(Rename(plain, "all", plain.Child("all")));
        }

        return table;
    }

    /// <summary>A TOML value where the text is one, and otherwise the text itself.</summary>
    private static Setting ParseValue(string text, Location place)
    {
        try
        {
            if (TomlReader.Read($"value = {text}", place).Entries is [var only])
            {
                return only;
            }
        }
        catch (InputException) when (text[0] is not ('[' or '{' or '"' or '\'')) { }

        return new Setting("", "", text, place, place);
    }

    private static Setting Rename(Setting setting, string key, string path)
    {
        List<Setting> children = (setting.Value as Table)?.Entries ?? (setting.Value as Sequence)?.Items ?? [];
        for (int i = 0; i < children.Count; i++)
        {
            children[i] =
                setting.Value is Table
                    ? Rename(children[i], children[i].Key, $"{path}.{children[i].Key}")
                    : Rename(children[i], key, path);
        }

        return setting with
        {
            Key = key,
            Path = path,
        };
    }
}
