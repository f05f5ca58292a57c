using System.Text.RegularExpressions;
using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Tests.Cli;

/// <summary>The examples, the manual, the schema and the packages, tried as a new user would.</summary>
public class ExampleTests : Sandbox
{
    private static IEnumerable<string> Examples =>
        Directory.GetFiles(Repository.At("examples"), "*.toml").Select(Path.GetFileNameWithoutExtension).Order();

    /// <summary>The commands that pages show with an example, and those in the examples' own comments.</summary>
    private static IEnumerable<string> Pages =>
        from file in Directory
            .GetFiles(Repository.At("docs"), "*.md")
            .Concat(Directory.GetFiles(Repository.At("examples"), "*.toml"))
            .Order()
        where
            Shown(File.ReadAllText(file)).Any(command => command.Contains("examples/") && command.Split(' ').Length > 3)
        select Path.GetRelativePath(Repository.Root, file);

    /// <summary>Those whose first block of TOML is a whole model that needs no other file.</summary>
    private static IEnumerable<string> PagesWithModels =>
        from file in Directory.GetFiles(Repository.At("docs"), "*.md").Order()
        let model = FirstModel(file)
        where
            model.Contains("[species")
            && model.Contains("[time]")
            && !Regex.IsMatch(model, "^(mesh|graph) = \"", RegexOptions.Multiline)
        select Path.GetFileName(file);

    [TestCaseSource(nameof(PagesWithModels))]
    public void TheModelThatOpensAPageIsAccepted(string page)
    {
        var remarks = new Remarks();

        Planner.Plan(MethodCatalog.Read(new ModelFile(page, FirstModel(Repository.At("docs", page)), [])), remarks);

        Assert.That(remarks.All, Has.None.StartWith("warning").And.None.Contain("has no effect"));
    }

    [TestCaseSource(nameof(Examples))]
    public void AnExampleRunsWithoutAWarning(string name)
    {
        string model = Repository.Example(name);

        Output run = Solve(model, Shortened(model));

        Assert.That((run.Status, run.Warnings), Is.EqualTo(("finished", "[]")));
        Assert.That(
            Regex.IsMatch(model, @"(?i)takes[^.]*\b(s|seconds?|minutes?)\b"),
            "It should say how long it takes."
        );
    }

    [Test]
    public void AnExampleIsWrittenOutWithItsDataAndReplacesNothing()
    {
        Assert.That(Launch("new").Succeeded().Split('\n').Select(line => line.Split(' ')[0]), Is.SupersetOf(Examples));
        Assert.That(Launch("new", "cell-signal").Succeeded(), Does.Contain("Next: rdhpc run cell-signal.toml"));
        Assert.That(
            Launch("run", "cell-signal.toml", "--set", "time.end=0.1").Succeeded(),
            Does.Contain("At the end, ").And.EndWith("Next: rdhpc plot out/cell-signal\n")
        );

        Save("mine", "cell-signal.toml");
        Assert.That(Launch("new", "cell-signal").Errors, Does.Contain("exists already"));
        Assert.That(File.ReadAllText(At("cell-signal.toml")), Is.EqualTo("mine"));
        Assert.That(Launch("new", "grey-scott").Errors, Does.Contain("Did you mean 'gray-scott'?"));
    }

    /// <summary>Some 2,000 particles of C are made, so 4σ is below 9 %.</summary>
    [Test]
    [Category("Slow")]
    public void OneModelGivesOneAnswerThreeWays([Values("multiparticle", "brownian")] string method) =>
        Assert.That(
            Solve(Repository.Example("three-ways"), $"solver.method={method}", "solver.system_size=1000")
                .Final("product"),
            Is.EqualTo(Solve(Repository.Example("three-ways")).Final("product")).Within(9).Percent
        );

    [TestCase("README.md", "front.toml", "The runs are identical.")]
    [TestCase("docs/tutorial.md", "hunt.toml", "The results are in animals.")]
    [Category("Slow")]
    public void APagesCommandsWork(string page, string model, string last)
    {
        string text = File.ReadAllText(Repository.At(page));
        Save(Blocks("toml").First(), model);

        Assert.That(
            Shell(string.Concat(Blocks("sh").Where(block => !block.Contains("cmake-free-build")))),
            Does.Contain(last)
        );

        IEnumerable<string> Blocks(string language) =>
            Regex
                .Matches(text, $"```{language}\n(.*?)```", RegexOptions.Singleline)
                .Select(block => block.Groups[1].Value);
    }

    [TestCaseSource(nameof(Pages))]
    [Category("Slow")]
    public void TheCommandsThatAreShownWithExamplesWork(string page)
    {
        Directory.CreateSymbolicLink(At("examples"), Repository.At("examples"));
        IEnumerable<string> commands = Shown(File.ReadAllText(Repository.At(page)))
            .Select(command =>
                Regex.Match(command, @"^rdhpc (?:run|converge) examples/([\w-]+)\.toml") is { Success: true } run
                    ? $"{command} --overwrite --set {Shortened(Repository.Example(run.Groups[1].Value))}"
                    : command
            );

        Assert.That(Shell(string.Join('\n', commands.Where(command => !command.Contains("MODEL")))), Is.Not.Empty);
    }

    [Test]
    public void TheSchemaTakesEveryExampleAndRefusesASlip() =>
        NumPy.Run(
            Repository.Root,
            """
            import glob, json, jsonschema, tomllib
            schema = json.load(open("rdhpc.schema.json"))
            jsonschema.Draft7Validator.check_schema(schema)
            judge = jsonschema.Draft7Validator(schema)
            for path in glob.glob("examples/*.toml") + glob.glob("benchmarks/baselines/*.toml"):
                judge.validate(tomllib.load(open(path, "rb")))
            assert not judge.is_valid({"species": {"u": {"difusion": 1}}})
            """
        );

    [Test]
    public void EveryLinkOfTheManualLeadsSomewhere() =>
        Assert.That(
            from page in Directory.GetFiles(Repository.At("docs"), "*.md").Append(Repository.At("README.md"))
            from link in Regex.Matches(File.ReadAllText(page), @"\]\((?!http)([^)#]*)#?([^)]*)\)")
            let target = link.Groups[1].Value is ""
                ? page
                : Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value)
            where
                !File.Exists(target)
                || (
                    link.Groups[2].Value is not "" and var anchor
                    && !File.ReadLines(target)
                        .Any(line =>
                            line.StartsWith('#')
                            && Regex.Replace(line.ToLowerInvariant(), @"[^\w -]", "").Trim().Replace(' ', '-') == anchor
                        )
                )
            select $"{page}: {link}",
            Is.Empty
        );

    /// <summary>A front of Fisher's equation moves at 2√r, which it nears slowly from below.</summary>
    [Test]
    [Category("Slow")]
    [NonParallelizable]
    public void ACloneAndEachPackageWorkOutsideTheCheckout()
    {
        Repository.Require("/usr/share/modules/init/bash");

        Assert.That(
            Child.Start([Repository.At("tests", "packaging.sh")], Root).Wait(patienceSeconds: 1200).Succeeded(),
            Does.Contain("clone works")
                .And.Contain("tool works")
                .And.Contain("tarball works")
                .And.Match(@"with r = 4, its last speed is (3\.9\d|4\.00)")
        );
    }

    private static string FirstModel(string page) =>
        Regex.Match(File.ReadAllText(page), "```toml\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;

    private static IEnumerable<string> Shown(string text) =>
        Regex.Matches(text, @"^(?:    |#   )(rdhpc .*)", RegexOptions.Multiline).Select(line => line.Groups[1].Value);

    /// <summary>Twenty steps, where they are given.</summary>
    private static string Shortened(string model)
    {
        if (model.Contains("steady = true"))
        {
            return "seed=0";
        }

        if (Regex.Match(model, @"^step = ([\d.e-]+)", RegexOptions.Multiline) is { Success: true } step)
        {
            return $"time.end=20*{step.Groups[1].Value}";
        }

        return "time.end=1";
    }

    private string Shell(string script) =>
        Child
            .Start(
                [
                    "/bin/bash",
                    "-euc",
                    $"set -f; mpiexec() {{ {string.Join(' ', Repository.Mpiexec("openmpi", 2)[..^3])} \"$@\"; }}\n{script}",
                ],
                Root,
                $"PATH={Path.GetDirectoryName(Repository.Program)}:{Environment.GetEnvironmentVariable("PATH")}"
            )
            .Wait()
            .Succeeded();
}
