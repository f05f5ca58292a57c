namespace RDHpc.Tests.Runs;

/// <summary>The real program, with what happens to it on a cluster.</summary>
public class FaultTests : Sandbox
{
    private static readonly string[] Keys =
    [
        "domain.cells=[150,130]",
        "time.end=40000",
        "output.every=2000",
        "output.checkpoint_every=0.05",
    ];
    private static readonly string Model = Repository.Example("gray-scott");
    private static List<string> unbroken;

    private static string[] Transports => ["threads", .. Repository.MpiFamilies];

    private List<string> Unbroken => unbroken ??= Solve(Model, Keys).Everything();

    [Test]
    public void ASignalToOneRankStopsAllWithACheckpoint(
        [ValueSource(nameof(Transports))] string transport,
        [Values("TERM", "USR1", "INT")] string signal
    )
    {
        Child run = Start(transport).Until(() => File.Exists(At("run", "frames", "000000.h5")));

        Child.Signal(transport == "threads" ? run.Id : run.Ranks()[^1], signal);

        Assert.That(run.Wait().Status, Is.EqualTo(75));
        Assert.That(new Output(At("run")).Status, Is.EqualTo("stopped"));
        Assert.That(Finish(), Is.EqualTo(Unbroken));
    }

    [TestCase("--wall-limit")]
    [TestCase("SLURM_JOB_END_TIME")]
    public void ARunStopsBeforeItsTimeIsUp(string limit)
    {
        string[] command =
        [
            Repository.Program,
            "run",
            Save(Model),
            "--out",
            "run",
            "--set",
            "time.end=1e9",
            "--set",
            "output={}",
        ];

        Finished run =
            limit == "--wall-limit"
                ? Child.Start([.. command, limit, "00:00:02"], Root).Wait()
                : Child.Start(command, Root, $"{limit}={DateTimeOffset.UtcNow.ToUnixTimeSeconds() + 2}").Wait();

        Assert.That(run.Status, Is.EqualTo(75));
        Assert.That(At("run", "checkpoint.h5"), Does.Exist);
    }

    [Test]
    [Category("Slow")]
    public void KillsAtAnyMomentLoseNothing([ValueSource(nameof(Transports))] string transport)
    {
        var random = new Random(1);
        for (int kill = 0; kill < 8; kill++)
        {
            DateTime begun = DateTime.UtcNow;
            Child run = Start(transport).Until(() => File.GetLastWriteTimeUtc(At("run", "frames.xdmf")) > begun);
            int[] ranks = transport == "threads" ? [run.Id] : run.Ranks();
            if (kill % 2 == 0)
            {
                Thread.Sleep(random.Next(60));
            }
            else
            {
                Assert.That(SpinWait.SpinUntil(() => File.Exists(At("run", "checkpoint.h5.partial")), 60_000));
            }

            foreach (int rank in kill % 4 < 2 ? ranks : [ranks[random.Next(ranks.Length)]])
            {
                System.Diagnostics.Process.GetProcessById(rank).Kill();
            }

            Assert.That(run.Wait().Status, Is.Not.Zero);
            Assert.That(
                new Output(At("run")).Everything().Where(line => line.StartsWith("fields", StringComparison.Ordinal)),
                Is.SubsetOf(Unbroken)
            );
        }

        Assert.That(Finish(), Is.EqualTo(Unbroken));
    }

    [Test]
    public void ASecondRunIsKeptOutOfTheFolder([Values("--resume", "--overwrite", "--quiet")] string flag)
    {
        Child first = Start("threads").Until(() => File.Exists(At("run", "run.json")));
        Child.Signal(first.Id, "STOP");

        Finished second = Launch("run", "model.toml", "--out", "run", flag);

        Child.Signal(first.Id, "CONT");
        first.Wait().Succeeded();
        Assert.That(
            (second.Status, second.Errors),
            Is.EqualTo((2, "error: run is in use by another run. Wait for it to end, or choose another --out.\n"))
        );
        Assert.That(new Output(At("run")).Everything(), Is.EqualTo(Unbroken));
    }

    [TestCaseSource(nameof(Transports))]
    public void AFullDiskIsNamedAndTheRunGoesOnOnceThereIsRoom(string transport)
    {
        Finished full = OnMount("size=1500k", transport, afterwards: "cp -r run saved");

        Assert.That(full.Status, Is.EqualTo(1));
        Assert.That(full.Errors, Does.Contain("no space left").IgnoreCase.And.Not.Contain("   at "));
        Directory.Delete(At("run"));
        Directory.Move(At("saved"), At("run"));
        Assert.That(new Output(At("run")).Status, Is.EqualTo("failed"));
        Assert.That(Finish(), Is.EqualTo(Unbroken));
    }

    [TestCaseSource(nameof(Transports))]
    public void AReadOnlyFolderIsRefused(string transport)
    {
        Finished refused = OnMount("ro", transport, afterwards: "true");

        Assert.That(refused.Status, Is.EqualTo(2));
        Assert.That(refused.Errors, Does.Contain("Cannot write to run: Read-only file system"));
    }

    private string[] Command(string transport) =>
        [
            .. transport == "threads" ? [Repository.Program] : Repository.Mpiexec(transport, 2),
            "run",
            Save(Model),
            "--out",
            "run",
            "--resume",
            .. Keys.SelectMany(key => new[] { "--set", key }),
        ];

    private Child Start(string transport) => Child.Start(Command(transport), Root);

    private List<string> Finish() =>
        Solve(Model, 1, new RunOptions(At("run")) { Existing = ExistingRun.Resume }, Keys).Everything();

    /// <summary>Runs with a small file system as the folder, in a mount namespace of the test's own.</summary>
    private Finished OnMount(string options, string transport, string afterwards)
    {
        Repository.NeedNamespaces();
        string script =
            $"mkdir run && mount -t tmpfs -o {options} none run && \"$@\"; status=$?; {afterwards}; exit $status";
        return Child.Start(["unshare", "--mount", "bash", "-c", script, "bash", .. Command(transport)], Root).Wait();
    }
}
