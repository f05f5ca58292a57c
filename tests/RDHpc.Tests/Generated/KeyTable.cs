using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Models.Keys;

namespace RDHpc.Tests.Generated;

/// <summary>Writes a table of keys for the manual.</summary>
internal static class KeyTable
{
    /// <summary>The keys that a marker asks for.</summary>
    /// <param name="request">
    /// "top" for the top of the file; "table PATH" for a table; "method NAME" for a method's options, or with paths
    /// after it for some of them; or else some paths.
    /// </param>
    public static Key[] Select(string request) =>
        request.Split(' ') switch
        {
            ["top"] => [.. DeclaredKeys.Top],
            ["table", "solver"] => [.. SolverKeys.All],
            ["table", var table] => [.. DeclaredKeys.All.Where(key => key.Table == table)],
            ["method", var name] => [.. ReadBy(name).Where(key => key.Table.Length > 0).Except(DeclaredKeys.OfModel)],
            ["method", var name, .. var paths] => [.. paths.Select(path => Only(ReadBy(name), path))],
            var paths => [.. paths.Select(path => Only(DeclaredKeys.All, path))],
        };

    /// <param name="namesMethods">Adds which methods read each key, for a page that is not that of a method.</param>
    public static string Text(Key[] keys, bool namesMethods)
    {
        bool isOfOneTable = keys.DistinctBy(key => key.Table).Count() == 1;
        string first = isOfOneTable && keys[0].Table == "solver" ? "key of `[solver]`" : "key";
        return Markdown.Table(
            [first, "meaning", "values", "default"],
            [
                .. keys.Select(key =>
                    new[]
                    {
                        $"`{Heading(key, isOfOneTable)}`",
                        Meaning(key, namesMethods),
                        Values(DeclaredKeys.ShapeOf(key)),
                        Default(key),
                    }
                ),
            ]
        );
    }

    private static IReadOnlyList<Key> ReadBy(string method) => MethodCatalog.Named(method).Reads;

    private static Key Only(IEnumerable<Key> keys, string path)
    {
        Key[] found = [.. keys.Where(key => key.Path == path)];
        Assert.That(found, Has.Length.EqualTo(1), $"A marker must name one declaration of {path}.");
        return found[0];
    }

    private static string Heading(Key key, bool isOfOneTable) =>
        (key.Table, key.Shape) switch
        {
            ("", NamedEntriesShape { Entry: TableShape }) => $"[{key.Name}.NAME]",
            ("", ListShape) => $"[[{key.Name}]]",
            ("", TableShape or NamedEntriesShape) => $"[{key.Name}]",
            _ when isOfOneTable => key.Name,
            ("species", _) => $"species.NAME.{key.Name}",
            _ => key.Path,
        };

    private static string Meaning(Key key, bool namesMethods)
    {
        string[] readers = DeclaredKeys.Readers(key);
        if (!namesMethods || readers.Length == 0)
        {
            return key.Description;
        }

        return $"{key.Description} It is read by {Wording.List(readers.Select(name => $"`{name}`"))}.";
    }

    private static string Values(ValueShape shape) =>
        shape switch
        {
            ChoiceShape choice => string.Join(", ", choice.Words.Select(word => $"`\"{word}\"`")),
            AnyOfShape { Alternatives: [ChoiceShape choice, ListShape] } => Values(choice),
            FlagShape => "`true`, `false`",
            _ => shape.Range ?? "",
        };

    private static string Default(Key key)
    {
        if (key.IsRequired)
        {
            return "required";
        }

        return key.DefaultText is { } text ? $"`{text}`" : "";
    }
}
