using RDHpc.Diagnostics;

namespace RDHpc.Models.Files;

/// <summary>A key of a model file with its value, and where both stand.</summary>
/// <param name="Key">The key as the user spelt it.</param>
/// <param name="Path">The dotted key from the top of the file, for messages.</param>
/// <param name="Value">A string, long, double, bool, <see cref="Table"/> or <see cref="Sequence"/>.</param>
/// <param name="Location">Where the value starts; for a string, its first character.</param>
internal sealed record Setting(string Key, string Path, object Value, Location KeyLocation, Location Location)
{
    /// <summary>The items of a list, or else this one value.</summary>
    public IReadOnlyList<Setting> OneOrMany => Value is Sequence sequence ? sequence.Items : [this];

    /// <summary>The entries of a table, in the order of the file.</summary>
    public IReadOnlyList<Setting> Entries
    {
        get
        {
            if (Value is not Table table)
            {
                throw WrongKind("a table of keys");
            }

            return table.Entries;
        }
    }

    /// <summary>The entry of a table under a key of the interface, in any letter case.</summary>
    public Setting? this[string key] => Entries.FirstOrDefault(entry => entry.Is(key));

    public bool Is(string key) => string.Equals(Key, key, StringComparison.OrdinalIgnoreCase);

    public string Child(string key) => Path.Length == 0 ? key : $"{Path}.{key}";

    /// <summary>The table under a key, or an empty one in its place.</summary>
    public Setting Section(string key) => this[key] ?? new Setting(key, Child(key), new Table(), Location, Location);

    /// <summary>Refuses any other key, and any that is given twice.</summary>
    public Setting Only(params IReadOnlyList<string> keys)
    {
        foreach (Setting entry in Entries)
        {
            if (!keys.Any(entry.Is))
            {
                string place = Path.Length == 0 ? "at the top of the file" : $"in {Path}";
                throw new InputException(
                    entry.KeyLocation,
                    $"Unknown key '{entry.Key}' {place}. {Wording.Suggest(entry.Key, keys)}"
                );
            }

            if (this[entry.Key] is { } first && !ReferenceEquals(first, entry))
            {
                throw new InputException(entry.KeyLocation, $"{entry.Path} is given twice. Keep one.");
            }
        }

        return this;
    }

    public string Text() => Value as string ?? throw WrongKind("text in quotes");

    public bool Flag() => Value as bool? ?? throw WrongKind("true or false");

    /// <summary>One of some words, returned in the spelling given here.</summary>
    public string Choice(params IReadOnlyList<string> choices)
    {
        string text = Value as string ?? throw WrongKind(Wording.List(choices.Select(word => $"\"{word}\""), "or"));
        return choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw Error($"'{text}' is not a choice for {Path}. {Wording.Suggest(text, choices)}");
    }

    public InputException Error(string message) => new(Location, message);

    public InputException WrongKind(string expected) => Error($"{Path} must be {expected}, not {Describe()}.");

    private string Describe() =>
        Value switch
        {
            Table => "a table",
            Sequence sequence => $"a list of {sequence.Items.Count}",
            _ => TomlWriter.Inline(this),
        };
}

internal sealed class Table
{
    public List<Setting> Entries { get; } = [];
}

internal sealed class Sequence
{
    public List<Setting> Items { get; } = [];
}
