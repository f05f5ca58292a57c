using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Runs;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Tests.Runs;

public class RestartTests : Sandbox
{
    /// <summary>What each method is restarted on. A method that is not listed fails the test below.</summary>
    private static readonly Dictionary<string, (string Model, string[] Keys)[]> Trials = new()
    {
        ["finite-element"] =
        [
            (Specimens.Tissue, []),
            (Specimens.Tissue, ["solver.stepper=shifted-bdf2", "time.step=0.03", "solver.elements=simplex"]),
            (
                Specimens.Tissue,
                [
                    "species.u.order=1.5",
                    "species.u.boundary={x='periodic', y='absorbing'}",
                    "time.step=0.1",
                    "solver.stepper=etd2rk",
                ]
            ),
        ],
        ["graph"] =
        [
            (Specimens.Epidemic, []),
            (Specimens.Epidemic, ["species.I.order=1", "time.step=0.1"]),
            (Specimens.Epidemic, ["species.I.order=1", "reactions=[]"]),
        ],
        ["finite-difference"] =
        [
            .. from stepper in Specimens.Steppers
            from step in new[] { "", ", step = 0.003" }
            select (Specimens.Tangle, new[] { $"solver.stepper={stepper}", $"time={{end = 0.5{step}}}" }),
            .. from stepper in SchemeReader
                .Names.Except(Specimens.Steppers)
                .Where(name =>
                    !name.StartsWith("etd", StringComparison.Ordinal)
                    && !name.StartsWith("if", StringComparison.Ordinal)
                )
            select (Specimens.Tangle, new[] { $"solver.stepper={stepper}", "time.step=0.03", "domain.cells=[5,8,4]" }),
            (Repository.Example("nonlocal-fisher-kpp"), ["time.end=0.5", "output.every=0.2"]),
            (
                Repository.Example("caputo-fabrizio-enzyme"),
                ["domain.cells=[40, 50]", "time={end=0.5, step=0.03}", "output.every=0.2"]
            ),
            (
                Specimens.Heat,
                ["solver.stepper=etd2ab", "species.u.source=u^2", "time={end=0.5, step=0.0001}", "output.every=0.2"]
            ),
            (Specimens.Tangle, ["species.c.time_order=0.6", "time.step=0.03", "domain.cells=[5,8,4]"]),
            (Specimens.Heat, ["domain.cells=300", "time.end=0.5", "output.every=0.2"]),
            (Specimens.Heat, ["species.u.noise=u", "time={end=0.5, step=0.003}", "output.every=0.2"]),
        ],
        ["spectral"] =
        [
            (Repository.Example("subdiffusion"), ["time={end=0.5, step=0.003}", "output={every=0.2}"]),
            .. from stepper in new[] { "etdrk4", "etd2ab", "imex-euler" }
            select (
                Repository.Example("gray-scott"),
                new[]
                {
                    $"solver.stepper={stepper}",
                    "domain.cells=[12,9]",
                    "species.v.initial=random()",
                    "species.v.noise=0.01*v",
                    "time={end=0.5, step=0.0001}",
                    "output={every=0.2}",
                }
            ),
        ],
        ["green"] =
        [
            (Repository.Example("one-sided-diffusion"), ["time.end=0.5", "output.every=0.2"]),
            (
                Repository.Example("one-sided-diffusion"),
                ["time={end=0.5, step=0.03}", "solver.weights=product", "solver.stepper=crank-nicolson"]
            ),
        ],
        ["grunwald"] =
        [
            (
                Repository.Example("riesz-front"),
                [
                    "domain.cells=[210, 12]",
                    "time={end=0.5, step=0.03}",
                    "output.every=0.2",
                    "solver.stepper=implicit-euler",
                ]
            ),
        ],
        ["mixed-galerkin"] =
        [
            (Repository.Example("nonlocal-bar"), ["species.v={order=1.8, sides=[1, 2], source='x'}"]),
        ],
        ["spectrum-doubling"] =
        [
            .. from solver in new[] { "direct", "gmres" }
            select (
                Repository.Example("half-diffusion"),
                new[]
                {
                    $"solver.linear_solver={solver}",
                    "domain.cells=15",
                    "time={end=0.5, step=0.0001}",
                    "solver.window=0.07",
                    "output.every=0.2",
                    "species.u.source=sin(x + t)",
                }
            ),
        ],
        ["legendre"] =
        [
            .. from history in new[] { "exponentials", "full" }
            select (
                Repository.Example("thermistor"),
                new[] { "time={end=0.5, step=0.003}", $"solver.history={history}" }
            ),
            (
                Repository.Example("fractional-spiral"),
                ["solver.degree=[12, 9]", "time={end=0.5, step=0.03}", "output.every=0.2"]
            ),
        ],
        ["bernstein"] = [(Repository.Example("bernstein-logistic"), ["time={end=0.5}", "output.every=0.2"])],
        ["gillespie"] =
        [
            (
                Repository.Example("gene-expression"),
                [
                    "ensemble={}",
                    "time.end=0.5",
                    "solver.system_size=50",
                    "parameters.on=50",
                    "output={every=0.2}",
                    "events.0.when=t > 0.25",
                ]
            ),
            (
                Repository.Example("gene-expression"),
                [
                    "ensemble={}",
                    "time.end=0.5",
                    "output={every=0.2}",
                    "reactions=[{equation = '-> protein', rate = '900*sin(9*t)^2'}]",
                ]
            ),
        ],
        ["multiparticle"] = [(Specimens.Counts, []), (Specimens.Counts, ["solver.mode=mean"])],
        ["lattice-walk"] =
        [
            .. from mode in new[] { "counts", "walkers", "mean" }
            from scheme in new[] { "product", "compact" }
            select (Specimens.Counts, (string[])[.. Specimens.Walk, $"solver.mode={mode}", $"solver.scheme={scheme}"]),
        ],
        ["brownian"] =
        [
            (Specimens.Particles, Specimens.Scheme("detailed-balance")),
            (Specimens.Particles, ["time.step=0.0001", "species.A.initial=0.3", "species.B.count=100"]),
        ],
        ["surface"] =
        [
            (Specimens.Membranes, []),
            (Specimens.Membranes, ["reactions=[{equation='R -> 2 R', rate=1}]", "histograms={}"]),
        ],
        ["condiff-dpd"] =
        [
            (Specimens.Electrolyte, []),
            (Specimens.Electrolyte, ["species={water={friction=4, initial=3}}", "observables={}"]),
        ],
        ["lattice-gas"] =
        [
            .. from capacity in new[] { 1, 3 }
            select (
                Repository.Example("lattice-predator-prey"),
                new[]
                {
                    $"solver.capacity={capacity}",
                    "domain={x = [0, 21], y = [0, 17], cells = [21, 17], boundary = {x = 'periodic'}, inside = 'x + y - 4'}",
                    "time.end=50",
                    "output={every = 20, observe_every = 7}",
                }
            ),
        ],
    };

    private static IEnumerable<TestCaseData> EveryMethod =>
        from method in MethodCatalog.All
        from trial in Trials[method.Name]
        select new TestCaseData(
            trial.Model,
            trial.Keys.Append($"solver.method={method.Name}").ToArray()
        ).SetArgDisplayNames([method.Name, .. trial.Keys]);

    private static RunOptions Stopping(RunOptions options) =>
        options with
        {
            Existing = ExistingRun.Resume,
            Cancellation = new CancellationToken(canceled: true),
        };

    private static RunOptions Resuming(RunOptions options) => options with { Existing = ExistingRun.Resume };

    [TestCaseSource(nameof(EveryMethod))]
    public void ARunThatIsStoppedMovedAndExtendedEqualsAnUnbrokenOne(string model, string[] keys)
    {
        RunOptions options = NewFolder();
        string early = keys.Contains("solver.method=lattice-gas") ? "31" : "0.3111";
        bool isSteady = model.Contains("steady = true");
        string[] shorter = isSteady ? keys : [.. keys, $"time.end={early}"];

        Assert.That(Solve(model, 2, Stopping(options), shorter).Status, Is.EqualTo("stopped"));
        Assert.That(Solve(model, 3, Resuming(options), shorter).Status, Is.EqualTo("finished"));
        Assert.That(Solve(model, 1, Stopping(options), keys).Status, Is.EqualTo(isSteady ? "finished" : "stopped"));
        Output resumed = Solve(model, 4, Resuming(options), keys);

        Assert.That(resumed.Everything(), Is.EqualTo(Solve(model, keys).Everything()));
        Assert.That(
            File.Exists(Path.Combine(options.Folder, "superseded", $"until-{early}.h5")),
            Is.Not.EqualTo(isSteady)
        );
    }

    [Test]
    public void WithoutACheckpointARunStartsAgain()
    {
        RunOptions options = NewFolder();
        Solve(Specimens.Tangle, 1, options, "time.end=0.3");
        File.Delete(Path.Combine(options.Folder, "checkpoint.h5"));

        Assert.That(
            Solve(Specimens.Tangle, 1, Resuming(options)).Everything(),
            Is.EqualTo(Solve(Specimens.Tangle).Everything())
        );
    }

    [TestCase("parameters.chi=0.02", "parameters.chi was 0.01, and is now 0.02")]
    [TestCase("seed=4", "seed was 3")]
    [TestCase("time.end=0.01", "may only go further")]
    public void AChangedModelIsRefusedAndNothingIsLost(string change, string cause)
    {
        RunOptions options = NewFolder();
        List<string> before = Solve(Specimens.Tangle, 1, options).Everything();

        Assert.That(
            () => Solve(Specimens.Tangle, 2, Resuming(options), change),
            Throws.TypeOf<InputException>().With.Message.Contain(cause)
        );
        Assert.That(new Output(options.Folder).Everything(), Is.EqualTo(before));
        Assert.That(new Output(options.Folder).Status, Is.EqualTo("finished"));
    }

    [Test]
    public void ADamagedCheckpointIsRefusedOrHarmless()
    {
        RunOptions options = NewFolder();
        string[] keys = ["domain.cells=100", "time.step=2e-5", "time.end=0.001"];
        List<string> expected = Solve(Specimens.Heat, [.. keys, "time.end=0.002"]).Everything();
        Solve(Specimens.Heat, 1, options, keys);
        string path = Path.Combine(options.Folder, "checkpoint.h5");
        byte[] whole = File.ReadAllBytes(path);
        IEnumerable<byte[]> truncated = new[] { 0, 7, whole.Length / 2, whole.Length - 20 }.Select(length =>
            whole[..length]
        );
        IEnumerable<byte[]> flipped = Enumerable
            .Range(0, whole.Length / 13)
            .Select(i => whole.Select((b, at) => (byte)(at == 13 * i ? b ^ 0x10 : b)).ToArray());
        int refused = 0;

        foreach (byte[] damaged in truncated.Concat(flipped))
        {
            File.WriteAllBytes(path, damaged);
            try
            {
                Assert.That(
                    Solve(Specimens.Heat, 1, Resuming(options), [.. keys, "time.end=0.002"]).Everything(),
                    Is.EqualTo(expected)
                );
                Solve(Specimens.Heat, 1, options with { Existing = ExistingRun.Overwrite }, keys);
            }
            catch (InputException error)
            {
                Assert.That(error.Message, Does.Contain("checkpoint.h5"));
                refused++;
            }
        }

        Assert.That(refused, Is.GreaterThan(100 * sizeof(double) / 13), "Every change to a value must be caught.");
    }

    [Test]
    public void OverwritingDeletesOnlyWhatARunWrote()
    {
        RunOptions options = NewFolder();
        Solve(Specimens.Heat, 1, options, "output.every=0.02");
        string[] own = [Save("mine", "run-0/notes.txt"), Save("mine", "run-0/frames/best.h5")];

        Assert.That(
            () => Solve(Specimens.Heat, 1, options),
            Throws.TypeOf<InputException>().With.Message.Contain("--resume")
        );
        Assert.That(
            Solve(Specimens.Heat, 1, options with { Existing = ExistingRun.Overwrite }).FrameTimes,
            Has.Length.EqualTo(2)
        );
        Assert.That(own, Has.All.Exist);
    }

    [Test]
    public void TheUsersOwnModelFileIsNeverReplaced()
    {
        Save(Specimens.Heat);

        Assert.That(
            () => Solve(Specimens.Heat, 1, new RunOptions(Root) { Existing = ExistingRun.Overwrite }),
            Throws.TypeOf<InputException>().With.Message.Contain("model.toml is in the way")
        );
    }

    /// <summary>These folders were written by the first release, and must never be written again.</summary>
    [Test]
    public void AVersionOneRunCanBeReadAndResumed([Values("managed", "parallel", "ensemble")] string kind)
    {
        Child
            .Start(["cp", "-r", Repository.At("tests", "stored", "version-1", kind), At("old")], Root)
            .Wait()
            .Succeeded();
        string model = File.ReadAllText(At("old", "model.toml"));
        Assert.That(new Output(At("old")).Last("fields/u"), Has.Length.EqualTo(10));

        Output resumed = Solve(
            model,
            2,
            Resuming(new RunOptions(At("old"))),
            kind == "ensemble" ? "ensemble.runs=20" : "time.end=0.2"
        );

        Assert.That(resumed.Record.TryGetProperty("resumed_from", out _));
        Assert.That(
            resumed["amplitude"],
            Is.EqualTo(resumed["t"].Select(t => Math.Exp(-t * Specimens.HeatRate))).Within(1e-6)
        );
    }
}
