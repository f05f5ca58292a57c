using RDHpc.Diagnostics;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace RDHpc.Models.Files;

/// <summary>Turns TOML text into settings that remember their places.</summary>
internal sealed class TomlReader
{
    private const int DeepestNesting = 32;

    private readonly TomlRepair repair;
    private readonly string text;
    private readonly Location origin;

    private TomlReader(string original, Location origin)
    {
        repair = new TomlRepair(original);
        this.origin = origin;
        text = repair.Text;
    }

    /// <param name="origin">Where the text starts. With line 0, every setting gets this location.</param>
    public static Setting Read(string text, Location origin) => new TomlReader(text, origin).Document();

    private Setting Document()
    {
        DocumentSyntax document = Parse();
        var root = new Setting("", "", new Table(), origin, origin);
        AddAll(root, document.KeyValues);
        foreach (TableSyntaxBase header in document.Tables)
        {
            Setting parent = Descend(root, header.Name!, out string key, out Location place);
            Setting table = header is TableArraySyntax ? Append(parent, key, place) : Open(parent, key, place);
            AddAll(table, header.Items);
        }

        return root;
    }

    private DocumentSyntax Parse()
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text, new TomlSerializerOptions { MaxDepth = DeepestNesting }, "", true);
        }
        catch (TomlException error)
        {
            throw new InputException(origin, $"This is not valid TOML: {error.Message}");
        }

        if (document.Diagnostics.FirstOrDefault(d => d.Kind == DiagnosticMessageKind.Error) is { } first)
        {
            string line = text.Split('\n').ElementAtOrDefault(first.Span.Start.Line) ?? "";
            throw new InputException(At(first.Span), TomlAdvice.Explain(line, first.Message));
        }

        return document;
    }

    private void AddAll(Setting table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            Setting parent = Descend(table, pair.Key!, out string key, out Location place);
            if (parent.Entries.Any(entry => entry.Key == key))
            {
                throw new InputException(place, $"{parent.Child(key)} is given twice. Keep one.");
            }

            ((Table)parent.Value).Entries.Add(Convert(key, parent.Child(key), place, pair.Value!));
        }
    }

    private Setting Convert(string key, string path, Location place, ValueSyntax syntax)
    {
        var setting = new Setting(key, path, "", place, At(syntax.Span));
        switch (syntax)
        {
            case StringValueSyntax quoted:
                ReadOnlySpan<char> raw = quoted.Token!.Text;
                int opening = raw switch
                {
                    ['"', '"', '"', '\n', ..] or ['\'', '\'', '\'', '\n', ..] => 4,
                    ['"', '"', '"', ..] or ['\'', '\'', '\'', ..] => 3,
                    _ => 1,
                };
                return setting with { Value = quoted.Value!, Location = setting.Location.After(raw[..opening]) };
            case ArraySyntax array:
                var sequence = new Sequence();
                sequence.Items.AddRange(array.Items.Select(item => Convert(key, path, place, item.Value!)));
                return setting with { Value = sequence };
            case InlineTableSyntax inline:
                setting = setting with { Value = new Table() };
                AddAll(setting, inline.Items.Select(item => item.KeyValue!));
                return setting;
            default:
                return setting with
                {
                    Value = syntax switch
                    {
                        IntegerValueSyntax integer => (object)integer.Value,
                        FloatValueSyntax real => real.Value,
                        BooleanValueSyntax flag => flag.Value,
                        _ => throw setting.Error($"{path} reads as a date or a time. Write a number or quoted text."),
                    },
                };
        }
    }

    /// <summary>Follows a dotted key to the table that holds its last part.</summary>
    private Setting Descend(Setting table, KeySyntax dotted, out string key, out Location place)
    {
        BareKeyOrStringValueSyntax[] parts = [dotted.Key!, .. dotted.DotKeys.Select(part => part.Key!)];
        if (parts.Length > DeepestNesting)
        {
            throw new InputException(At(dotted.Span), $"Keys nest at most {DeepestNesting} deep. Shorten this one.");
        }

        foreach (BareKeyOrStringValueSyntax part in parts[..^1])
        {
            table = Open(table, Name(part), At(part.Span));
        }

        key = Name(parts[^1]);
        place = At(parts[^1].Span);
        return table;
    }

    private static string Name(BareKeyOrStringValueSyntax part) =>
        part is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)part).Value!;

    private static Setting Open(Setting parent, string key, Location place)
    {
        Setting child = FindOrAdd(parent, key, place, new Table());
        Setting? table = child.OneOrMany is [.., var last] ? last : null;
        if (table?.Value is Table)
        {
            return table;
        }

        throw child.WrongKind("a table of keys");
    }

    private static Setting Append(Setting parent, string key, Location place)
    {
        Setting list = FindOrAdd(parent, key, place, new Sequence());
        if (list.Value is not Sequence sequence)
        {
            throw list.WrongKind($"a list of [[{list.Path}]] tables");
        }

        var item = new Setting(key, list.Path, new Table(), place, place);
        sequence.Items.Add(item);
        return item;
    }

    private static Setting FindOrAdd(Setting parent, string key, Location place, object empty)
    {
        Setting? child = parent.Entries.FirstOrDefault(entry => entry.Key == key);
        if (child is null)
        {
            child = new Setting(key, parent.Child(key), empty, place, place);
            ((Table)parent.Value).Entries.Add(child);
        }

        return child;
    }

    private Location At(SourceSpan span) =>
        origin.Line == 0
            ? origin
            : origin with
            {
                Line = span.Start.Line + 1,
                Column = repair.OriginalColumn(span.Start.Line, span.Start.Column) + 1,
            };
}
