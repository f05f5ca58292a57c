using System.Text.RegularExpressions;

namespace RDHpc.Tests.Cli;

public class PlotTests : Sandbox
{
    private const string Ramp = """
        domain = { x = [0, 2], y = [0, 2], cells = 8 }
        species.u = { initial = "x + 2*y", source = 0 }
        time.end = 1
        observables."<b>{{times}}</b>" = "mean(u)"
        output.every = 0.5
        """;

    /// <summary>Viridis runs from purple through teal to yellow. The ramp is least at the lower left.</summary>
    [TestCase("u")]
    [TestCase("u", "domain.stretch.x='2*s^1.3'")]
    [TestCase("u", "solver.method=finite-element")]
    [TestCase(
        "u",
        "solver={method='finite-element', elements='simplex', degree=2}",
        "domain.z=[0,1]",
        "domain.cells=2"
    )]
    [TestCase("u-xy", "domain.z=[0,1]")]
    public void AMapShowsTheFieldTheRightWayUp(string name, params string[] keys)
    {
        Output run = Solve(Ramp, keys);
        Plot(run);
        using var picture = SkiaSharp.SKBitmap.Decode(Path.Combine(run.Folder, "plots", $"{name}.png"));

        var low = picture.GetPixel(125, 410);
        var middle = picture.GetPixel(300, 232);
        var right = picture.GetPixel(480, 410);
        var high = picture.GetPixel(480, 50);
        Assert.That(new[] { low, right, middle, high }.Select(pixel => pixel.Green), Is.Ordered.And.Unique);
        Assert.That((low.Green < 40, high.Red > 220), Is.EqualTo((true, true)));
        Assert.That(
            Enumerable
                .Range(150, 300)
                .SelectMany(_ => Enumerable.Range(8, 25), picture.GetPixel)
                .Count(pixel => pixel.Red < 100),
            Is.GreaterThan(50),
            "The title"
        );
    }

    [TestCase("random-diffusion", "u observable-middle", "ensemble.runs=8")]
    [TestCase("network-epidemic", "S I R", "time.end=2")]
    [TestCase(
        "predator-prey",
        "observable-one sweep-one",
        "time.end=1",
        "parameters.p=1",
        "ensemble.sweep.p=[1,2]",
        "observables={one='p'}"
    )]
    [TestCase("t-cell-contact", "particles-xy particles-xz stays", "time.end=0.1")]
    [TestCase("striped-walls", "particles-xz water-yz section_potential", "time.end=0.02", "profiles.section.from=0")]
    public void EveryKindOfResultIsDrawn(string example, string pictures, params string[] keys)
    {
        Output run = Solve(Repository.Example(example), keys);
        Plot(run);

        Assert.That(
            Directory.GetFiles(Path.Combine(run.Folder, "plots")).Select(Path.GetFileNameWithoutExtension),
            Is.SupersetOf(pictures.Split(' '))
        );
    }

    [Test]
    public void StudiesAreDrawn()
    {
        Launch("converge", Save(Specimens.Heat), "--levels", "3", "--out", "orders").Succeeded();
        Launch("scale", At("model.toml"), "--ranks", "1,2", "--out", "speed").Succeeded();

        Array.ForEach(["orders", "speed"], folder => Launch("plot", folder).Succeeded());

        Assert.That(
            new[] { At("orders", "plots", "convergence.png"), At("speed", "plots", "scaling.png") },
            Has.All.Exist
        );
    }

    [Test]
    public void TheReportStandsAloneKeepsNamesAsTextAndGoesWithItsRun()
    {
        Output run = Solve(Ramp);
        Plot(run);
        string page = File.ReadAllText(Path.Combine(run.Folder, "report.html"));
        string mine = Save("mine", Path.Combine(run.Folder, "plots", "best.png"));

        Assert.That(
            page,
            Does.Contain("data-times=\"0 0.5 1\"")
                .And.Contain("&lt;b&gt;{{times}}")
                .And.Not.Contain("<b>")
                .And.Not.Match("(src|href)=\"(?!data:)")
        );
        Solve(Ramp, 1, new RunOptions(run.Folder) { Existing = ExistingRun.Overwrite });
        Assert.That(
            Directory
                .GetFiles(run.Folder, "*", SearchOption.AllDirectories)
                .Where(file =>
                    file.EndsWith("png", StringComparison.Ordinal) || file.EndsWith("html", StringComparison.Ordinal)
                ),
            Is.EqualTo(new[] { mine })
        );

        Save("mine", Path.Combine(run.Folder, "report.html"));
        Assert.That(Launch("plot", run.Folder).Errors, Does.Contain("report.html is in the way"));
    }

    [Test]
    [Category("Slow")]
    public void TheSliderShowsAnotherFrameInABrowser()
    {
        Output run = Solve(Ramp);
        Plot(run);
        string page = Save(
            File.ReadAllText(Path.Combine(run.Folder, "report.html"))
                + "<script>slider.value = 1; slider.dispatchEvent(new Event('input'))</script>",
            "page.html"
        );
        string[] quiet =
        [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ];

        string shown = Child
            .Start(
                [
                    Repository.Require("/usr/bin/chromium"),
                    .. quiet,
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                    $"--user-data-dir={At("profile")}",
                    "--dump-dom",
                    $"file://{page}",
                ],
                Root
            )
            .Wait()
            .Succeeded();

        Assert.That(shown, Does.Contain("<output>t = 0.5</output>"));
        Assert.That(
            Regex.Matches(shown, "<img alt=\"u\"[^>]*>").Select(image => image.Value.Contains(" hidden")),
            Is.EqualTo(new[] { true, false, true })
        );
    }

    [Test]
    public void ATerminalGetsABarAndALogNone()
    {
        string command =
            $"{Repository.Program} run {Repository.At("examples", "gray-scott.toml")} --set time.end=1e9 --wall-limit 00:00:05 --overwrite";

        Assert.That(
            Child
                .Start(
                    [Repository.Require("/usr/bin/script"), "--quiet", "--command", command, "/dev/null"],
                    Root,
                    "TERM=xterm"
                )
                .Wait()
                .Output,
            Does.Match(@"\r░+ 0 %  t = \d+  [\d.e-]+ %/h  [\d.:]+ left")
        );
        Assert.That(Launch("run", Save(Specimens.Heat)).Succeeded(), Does.Not.Contain("\e"));
    }

    /// <summary>With no display, and no font that fontconfig could find.</summary>
    private void Plot(Output run) =>
        Child
            .Start(
                [Repository.Program, "plot", run.Folder],
                Root,
                "DISPLAY=",
                $"FONTCONFIG_FILE={Save("<fontconfig/>", "fonts.conf")}"
            )
            .Wait()
            .Succeeded();
}
