namespace RDHpc.Cli;

/// <summary>
/// The files that the program carries: the examples with their data, the schema, and the report's page.
/// </summary>
internal static class Resources
{
    /// <summary>The names in a folder, without it.</summary>
    public static IEnumerable<string> In(string folder) =>
        from name in typeof(Resources).Assembly.GetManifestResourceNames().Order(StringComparer.Ordinal)
        where name.StartsWith($"{folder}/", StringComparison.Ordinal)
        select name[(folder.Length + 1)..];

    public static string Text(string name)
    {
        using var reader = new StreamReader(typeof(Resources).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
