using RDHpc.Diagnostics;
using RDHpc.Runs.Ensembles;
using RDHpc.Storage;

namespace RDHpc.Tests.Runs;

public class EnsembleTests : Sandbox
{
    private const string Draws = """
        parameters = { a = { distribution = "uniform", range = [0, 1] } }
        species = { u = { initial = "a" } }
        time = { end = 0 }
        observables = { value = "u" }
        ensemble = { runs = 4000 }
        """;

    private static readonly string Model = Repository.Example("random-diffusion");

    private static string[] Families => Repository.MpiFamilies;

    /// <summary>The bands are four sigma; that of the standard deviation holds for a kurtosis up to 9.</summary>
    [TestCase("'normal', mean=2, sd=3", 2, 3)]
    [TestCase("'normal', mean=0, sd=1, range=[0, inf]", 0.7978845608, 0.6028102750)]
    [TestCase("'normal', mean=0, sd=1, range=[10, inf]", 10.0980932340, 0.0971873337)]
    [TestCase("'lognormal', median=2, log_sd=0.4", 2.1665741353, 0.9024785)]
    [TestCase("'uniform', range=[-1, 2]", 0.5, 0.8660254038)]
    [TestCase("'beta', alpha=0.5, beta=0.5", 0.5, 0.3535533906)]
    [TestCase("'gamma', shape=4, scale=3", 12, 6)]
    [TestCase("'gamma', shape=1, rate=2, range=[1, inf]", 1.5, 0.5)]
    public void ALawHasItsMoments(string law, double mean, double sd)
    {
        Output run = Solve(Draws, $"parameters.a={{distribution={law}}}");

        Assert.That(run["value"][0], Is.EqualTo(mean).Within(4 * sd / Math.Sqrt(4000)));
        Assert.That(run["value_sd"][0], Is.EqualTo(sd).Within(4 * sd * Math.Sqrt(2.0 / 4000)));
    }

    [TestCase("latin-hypercube", 37)]
    [TestCase("sobol", 64)]
    public void AStratifiedDesignHasOneRunInEachStratum(string sampling, int runs) =>
        Assert.That(
            Column(Solve(Draws, $"ensemble={{runs={runs}, sampling='{sampling}', keep_runs=true}}"), "runs.csv", "a")
                .Select(a => (int)(a * runs)),
            Is.EquivalentTo(Enumerable.Range(0, runs))
        );

    [Test]
    public void SobolPointsAreThoseOfScipy()
    {
        const string script =
            "from scipy.stats import qmc; print(*(int(x * 2**32) for x in qmc.Sobol(32, scramble=False).random(1024).flat))";

        string expected = Child.Start([Repository.Python, "-c", script], Root).Wait().Succeeded();

        // SciPy lists them in Gray-code order.
        IEnumerable<uint> points = Enumerable
            .Range(0, 1024)
            .SelectMany(i => Enumerable.Range(0, 32).Select(d => Sobol.Point((uint)(i ^ (i >> 1)), d)));
        Assert.That(string.Join(' ', points), Is.EqualTo(expected.Trim()));
    }

    /// <summary>A run that is split, or left over, is not stepped in vector lanes.</summary>
    [Test]
    public void TheBitsDependNeitherOnRanksNorOnLanes([Values("euler", "rk4", "dormand-prince")] string stepper)
    {
        string[] keys =
        [
            $"solver.stepper={stepper}",
            "ensemble={runs=29, keep_runs=true}",
            "output.every=0.301",
            "species.u.initial=1 + random()",
        ];
        List<string> alone = Solve(Model, keys).Everything();

        foreach ((int ranks, int ranksPerRun) in new[] { (2, 1), (3, 1), (7, 1), (2, 2), (6, 3) })
        {
            Assert.That(
                Solve(Model, ranks, [.. keys, $"ensemble.ranks_per_run={ranksPerRun}"]).Everything(),
                Is.EqualTo(alone),
                $"{ranks} by {ranksPerRun}"
            );
        }
    }

    [TestCaseSource(nameof(Families))]
    public void GroupsOfRanksWorkUnderMpi(string family)
    {
        string model = Model.Replace("runs = 12800", "runs = 5\nranks_per_run = 2").Replace("end = 1", "end = 0.01");

        Child.Start([.. Repository.Mpiexec(family, 4), "run", Save(model), "--out", "mpi"], Root).Wait().Succeeded();

        Assert.That(new Output(At("mpi")).Everything(), Is.EqualTo(Solve(model, 2).Everything()));
    }

    [Test]
    public void FailedRunsAreCountedWithTheirParameters([Values(1, 3)] int ranks)
    {
        RunOptions options = NewFolder();

        string message = Assert
            .Throws<RunException>(() =>
                Solve(
                    Draws,
                    ranks,
                    options,
                    "species.u.source=sqrt(a - 0.25)",
                    "time={end=1, step=0.5}",
                    "ensemble={runs=40, sampling='latin-hypercube', keep_runs=true}"
                )
            )
            .Message;

        var run = new Output(options.Folder);
        Assert.That(message, Does.StartWith("10 of 40 runs failed"));
        Assert.That(Column(run, "failures.csv", "a"), Has.Length.EqualTo(10).And.All.LessThan(0.25));
        Assert.That(
            run["value"][^1],
            Is.EqualTo(Column(run, "runs.csv", "a").Average(a => a + Math.Sqrt(a - 0.25))).Within(1e-14)
        );
    }

    /// <summary>A uniform number has a variance of 1/12, so 0.01 takes about 833 runs; four sigma is 12 %.</summary>
    [Test]
    public void AnEnsembleEndsAtTheWantedStandardError()
    {
        Output run = Solve(Draws, 3, "ensemble.standard_error=0.01");

        Assert.That(run.Record.GetProperty("ensemble").GetProperty("runs").GetInt32(), Is.InRange(730, 940 + 32));
        Assert.That(run["value_se"][0], Is.LessThanOrEqualTo(0.01));
        Assert.That(run.Everything(), Is.EqualTo(Solve(Draws, "ensemble.standard_error={value=0.01}").Everything()));
        Assert.That(Solve(Draws, "ensemble.standard_error=1e-4").Warnings, Does.Contain("not reached"));
    }

    [Test]
    public void AKilledEnsembleGoesOnFromItsFinishedBatches()
    {
        string model = Model.Replace("runs = 12800", "runs = 30000\nkeep_runs = true");
        Child killed = Child
            .Start([Repository.Program, "run", Save(model), "--out", "run", "--threads", "1"], Root)
            .Until(() => File.Exists(At("run", "checkpoint.h5")));
        Child.Signal(killed.Id, "KILL");
        Assert.That(killed.Wait().Status, Is.Not.Zero);

        Output resumed = Solve(model, 2, new RunOptions(At("run")) { Existing = ExistingRun.Resume });

        Assert.That(resumed.Record.GetProperty("resumed_from").GetString(), Does.Match("^run [1-9]"));
        Assert.That(resumed.Everything(), Is.EqualTo(Solve(model, 2).Everything()));
    }

    [Test]
    public void RunsCanBeAddedLater()
    {
        RunOptions options = NewFolder();
        Solve(Model, 4, options, "ensemble={runs=9, ranks_per_run=2}");

        Output more = Solve(Model, 3, options with { Existing = ExistingRun.Resume }, "ensemble.runs=21");

        Assert.That(more.Everything(), Is.EqualTo(Solve(Model, "ensemble.runs=21").Everything()));
    }

    [Test]
    public void ASweepGathersItsPoints([Values(1, 4)] int ranks, [Values("", "runs=3,")] string runs)
    {
        RunOptions options = NewFolder();
        string[] keys =
        [
            "parameters={a=0, b=0, c='a*b'}",
            "species.u.initial=c",
            $"ensemble={{{runs} sweep={{a=[1,2], b=[3,5,7]}}}}",
        ];

        Output run = Solve(Draws, ranks, options, keys);

        Assert.That(File.ReadLines(Path.Combine(run.Folder, "observables.csv")).First(), Does.StartWith("a,b,t,value"));
        Assert.That(run["value"], Is.EqualTo(new[] { 3, 5, 7, 6, 10, 14 }));
        Assert.That(new Output(Path.Combine(run.Folder, "sweep", "0004")).Last("fields/u"), Is.EqualTo(new[] { 10 }));
        Assert.That(
            Solve(File.ReadAllText(Path.Combine(run.Folder, "sweep", "0004", "model.toml")))["value"],
            Is.EqualTo(new[] { 10 })
        );
    }

    [Test]
    public void AStoppedSweepGoesOn()
    {
        RunOptions options = NewFolder() with { Existing = ExistingRun.Resume };
        string[] keys = ["parameters.d=1", "species.u.diffusion=d", "ensemble.sweep.d=[1,2,3]"];

        Assert.That(
            Solve(
                Specimens.Heat,
                2,
                options with
                {
                    Cancellation = new CancellationToken(canceled: true),
                },
                keys
            ).Status,
            Is.EqualTo("stopped")
        );
        Assert.That(
            Solve(Specimens.Heat, 1, options, keys).Everything(),
            Is.EqualTo(Solve(Specimens.Heat, keys).Everything())
        );
    }

    [Test]
    public void ABadPointOfASweepIsRefusedBeforeAnyRuns() =>
        Assert.That(
            Refusal(
                Specimens.Heat,
                2,
                "parameters.d=1",
                "species.u.diffusion=d",
                "time.step=0.001",
                "ensemble.sweep.d=[1,50]"
            ),
            Does.Contain("stability limit").And.Contain("d = 50")
        );

    private static double[] Column(Output run, string file, string name)
    {
        string[][] lines = [.. Csv.Lines(Path.Combine(run.Folder, file)).Select(Csv.Cells)];
        return [.. lines[1..].Select(cells => double.Parse(cells[Array.IndexOf(lines[0], name)]))];
    }
}
