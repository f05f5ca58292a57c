using System.Text.RegularExpressions;
using RDHpc.Catalog;
using RDHpc.Numerics.Integrators;

namespace RDHpc.Tests.Cli;

/// <summary>The models with which the pages of the manual open, saved and run as a reader would.</summary>
public class ManualTests : Sandbox
{
    private static readonly string[] PagesWithModels =
    [
        "brownian",
        "electrolytes",
        "ensembles",
        "finite-differences",
        "finite-elements",
        "fractional",
        "gillespie",
        "graphs",
        "lattice-gas",
        "lattice-walks",
        "memory",
        "mixed-galerkin",
        "multiparticle",
        "noise",
        "nonlocal",
        "polynomials",
        "spectral",
        "spectrum-doubling",
        "steppers",
        "stiff-problems",
        "surfaces",
    ];

    [TestCaseSource(nameof(PagesWithModels))]
    public void ManualPageOpensWithAModelThatRunsWithoutAWarning(string page)
    {
        Output run = RunFirstModel(page);

        Assert.That((run.Status, run.Warnings), Is.EqualTo(("finished", "[]")));
    }

    [Test]
    public void ManualPagesThatAreRunNameEveryMethod()
    {
        string text = string.Concat(PagesWithModels.Select(Read));

        IEnumerable<string> missing = MethodCatalog
            .All.Select(method => method.Name)
            .Where(name => !text.Contains($"`{name}`") && !text.Contains($"method = \"{name}\""));

        Assert.That(missing, Is.Empty);
    }

    [Test]
    public void ManualTableOfSteppersListsEveryRegisteredOne()
    {
        string section = Read("steppers")
            .Split("\n## ")
            .Single(part => part.StartsWith("The steppers\n", StringComparison.Ordinal));

        IEnumerable<string> listed =
            from firstCell in Regex.Matches(section, @"^\|[^|]*", RegexOptions.Multiline)
            from name in Regex.Matches(firstCell.Value, @"`([\w-]+)`")
            select name.Groups[1].Value;

        Assert.That(listed, Is.EquivalentTo(TimeSchemes.Names));
    }

    private static string Read(string page) => File.ReadAllText(Repository.At("docs", $"{page}.md"));

    private Output RunFirstModel(string page)
    {
        string model = Regex.Match(Read(page), "```toml\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;
        Directory.CreateSymbolicLink(At("data"), Repository.At("examples", "data"));

        Launch("run", Save(model), "--out", At("out")).Succeeded();

        return new Output(At("out"));
    }
}
