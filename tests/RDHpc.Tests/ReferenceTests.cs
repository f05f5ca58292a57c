using System.Text.Json;
using System.Text.RegularExpressions;

namespace RDHpc.Tests;

/// <summary>
/// Tests list their expected values in place. These tie the lists to the scripts in tests/references, by way of the
/// JSON file that each script has printed.
/// </summary>
public partial class ReferenceTests
{
    private const double RoundingError = 1e-11;

    private static readonly string Folder = Repository.At("tests", "references");

    private static IEnumerable<string> Scripts =>
        Directory
            .GetFiles(Folder, "*.py")
            .Select(Path.GetFileNameWithoutExtension)
            .Where(name => name != "common")
            .Order();

    [TestCaseSource(nameof(Scripts))]
    public void TheTestsListTheStoredValues(string script) => AssertListed(Stored(script));

    /// <summary>The digits past those that tests list may differ between machines, so only the listed ones count.</summary>
    [TestCaseSource(nameof(Scripts))]
    [Category("Slow")]
    public void TheScriptStillGivesThem(string script)
    {
        if (script == "public_data")
        {
            Repository.Data("graphs");
            Repository.Data("meshes");
        }

        Child python = Child.Start([Repository.Python, "-B", $"{script}.py"], Folder, "OPENBLAS_NUM_THREADS=1");
        JsonElement printed = JsonElement.Parse(python.Wait().Succeeded());

        Assert.That(Outline(printed), Is.EqualTo(Outline(Stored(script))));
        AssertListed(printed);

        static IEnumerable<(string, int)> Outline(JsonElement tests) =>
            tests.EnumerateObject().Select(test => (test.Name, test.Value.GetArrayLength()));
    }

    private static JsonElement Stored(string script) =>
        JsonElement.Parse(File.ReadAllText(Path.Combine(Folder, $"{script}.json")));

    /// <summary>Each value must stand in its test's source, in order, rounded to the digits given there, with a little slack for a tie.</summary>
    private static void AssertListed(JsonElement tests)
    {
        foreach (JsonProperty test in tests.EnumerateObject())
        {
            List<(double Value, double Unit)> listed = [.. Number().Matches(SourceOf(test.Name)).Select(Parse)];
            int next = 0;
            foreach (JsonElement entry in test.Value.EnumerateArray())
            {
                bool isEstimate = entry.ValueKind == JsonValueKind.Object;
                double value = (isEstimate ? entry.GetProperty("value") : entry).GetDouble();
                double spread = isEstimate ? entry.GetProperty("within").GetDouble() : RoundingError * Math.Abs(value);
                int found = listed.FindIndex(next, number =>
                    Math.Abs(number.Value - value) <= 0.6 * number.Unit + spread
                );
                Assert.That(found, Is.Not.Negative, $"{test.Name} does not list {value} in its place");
                next = found + 1;
            }
        }
    }

    /// <summary>The attributes and the body of a test, which is named as Fixture.Method.</summary>
    private static string SourceOf(string test)
    {
        string[] names = test.Split('.');
        string file = Directory
            .GetFiles(Repository.At("tests", "RDHpc.Tests"), $"{names[0]}.cs", SearchOption.AllDirectories)
            .Single();
        string[] members = StartOfMember().Split(File.ReadAllText(file));
        string source = members.SingleOrDefault(member => member.Contains($" void {names[1]}("));
        Assert.That(
            source,
            Is.Not.Null,
            $"There is no test {test}. If it was renamed, rename it in tests/references too."
        );
        return source;
    }

    private static (double Value, double Unit) Parse(Match number)
    {
        int exponent = number.Groups["exponent"].Success ? int.Parse(number.Groups["exponent"].Value) : 0;
        return (double.Parse(number.Value), Math.Pow(10, exponent - number.Groups["decimals"].Length));
    }

    /// <summary>A decimal number. One such as 0.5 or 1.5, with a last digit so coarse that much would match it, is left out.</summary>
    [GeneratedRegex(@"(?<![\w.])-?(?!\d\.\d(?![\de])|0\.0*[1-9](?!\d))\d+\.(?<decimals>\d+)(e(?<exponent>-?\d+))?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\n\n(?=    \S)")]
    private static partial Regex StartOfMember();
}
