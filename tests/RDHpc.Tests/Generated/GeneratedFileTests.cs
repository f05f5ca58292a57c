using System.Text.RegularExpressions;
using RDHpc.Catalog;
using RDHpc.Models.Keys;

namespace RDHpc.Tests.Generated;

/// <summary>
/// The schema, and the tables of the manual between markers, follow from declarations in the source. To rewrite them:
/// <c>RDHPC_REGENERATE=1 dotnet test tests/RDHpc.Tests --filter GeneratedFileTests</c>.
/// </summary>
[NonParallelizable]
public partial class GeneratedFileTests
{
    private static IEnumerable<string> Pages =>
        Directory
            .GetFiles(Repository.At("docs"), "*.md")
            .Where(page => Block().IsMatch(File.ReadAllText(page)))
            .Select(Path.GetFileName)
            .Order();

    [Test]
    public void TheSchemaIsCurrent() => RequireCurrent(Repository.At("rdhpc.schema.json"), JsonSchema.Text());

    [TestCaseSource(nameof(Pages))]
    public void TheTablesOfAPageAreCurrent(string page)
    {
        string path = Repository.At("docs", page);
        string expected = Block()
            .Replace(File.ReadAllText(path), block =>
            {
                string kind = block.Groups["kind"].Value;
                string request = block.Groups["request"].Value;
                string table =
                    kind == "keys"
                        ? KeyTable.Text(KeyTable.Select(request), namesMethods: page == "model-file.md")
                        : FeatureTable.Text(request);
                return $"<!-- {kind}: {request} -->\n\n{table}\n<!-- end {kind} -->";
            });

        RequireCurrent(path, expected);
    }

    /// <summary>The keys of a small inline table may be left to the sentence of the key that holds it.</summary>
    [Test]
    public void EveryKeyIsInATableOfTheManual()
    {
        HashSet<Key> shown = [.. Requests("keys").SelectMany(KeyTable.Select)];

        Assert.That(
            DeclaredKeys.All.Where(key => !key.Table.Contains('.') && !shown.Contains(key)).Select(key => key.Path),
            Is.Empty
        );
    }

    [Test]
    public void EveryMethodIsInATableOfFeatures() =>
        Assert.That(
            Requests("features").SelectMany(request => request.Split(' ')),
            Is.EquivalentTo(MethodCatalog.All.Select(method => method.Name))
        );

    private static IEnumerable<string> Requests(string kind) =>
        from page in Pages
        from block in Block().Matches(File.ReadAllText(Repository.At("docs", page)))
        where block.Groups["kind"].Value == kind
        select block.Groups["request"].Value;

    private static void RequireCurrent(string path, string expected)
    {
        if (Environment.GetEnvironmentVariable("RDHPC_REGENERATE") is not null)
        {
            File.WriteAllText(path, expected);
        }

        Assert.That(
            File.ReadAllText(path),
            Is.EqualTo(expected),
            "Run this test with RDHPC_REGENERATE=1 to rewrite the file."
        );
    }

    [GeneratedRegex(
        @"^<!-- (?<kind>keys|features): (?<request>[^\n]+) -->$.*?^<!-- end \k<kind> -->",
        RegexOptions.Singleline | RegexOptions.Multiline
    )]
    private static partial Regex Block();
}
