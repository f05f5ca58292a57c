using RDHpc.Diagnostics;

namespace RDHpc.Tests.Runs;

public class RestartTests : Sandbox
{
    private static RunOptions Stopping(RunOptions options) =>
        options with
        {
            Existing = ExistingRun.Resume,
            Cancellation = new CancellationToken(canceled: true),
        };

    private static RunOptions Resuming(RunOptions options) => options with { Existing = ExistingRun.Resume };

    [TestCaseSource(typeof(MethodTrials), nameof(MethodTrials.EveryMethod))]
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

    /// <summary>
    /// The first release also wrote these. Their checkpoints hold more than the solution: a history, a spectrum, or the
    /// fingerprint of data files.
    /// </summary>
    [Test]
    public void AVersionOneRunGoesOnAsAnUnbrokenOneDoes(
        [Values("memory", "two-step", "spectrum", "elements", "files")] string kind
    )
    {
        Child
            .Start(["cp", "-r", Repository.At("tests", "stored", "version-1", kind), At("old")], Root)
            .Wait()
            .Succeeded();
        string[] command = ["run", At("old", "model.toml"), "--set", "time.end=0.16", "--threads", "2"];

        Launch([.. command, "--out", "unbroken"]).Succeeded();
        Launch([.. command, "--out", "old", "--resume"]).Succeeded();

        var resumed = new Output(At("old"));
        Assert.That(resumed.Record.TryGetProperty("resumed_from", out _));
        Assert.That(resumed.Final("amount"), Is.EqualTo(new Output(At("unbroken")).Final("amount")).Within(1e-9));
    }
}
