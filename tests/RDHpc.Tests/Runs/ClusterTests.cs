namespace RDHpc.Tests.Runs;

public class ClusterTests : Sandbox
{
    [TestCase("slurm.sh", "All job scripts ran.")]
    [TestCase("two-hosts.sh", "ran mpich on two hosts")]
    [Category("Slow")]
    [NonParallelizable]
    public void TheScriptSucceeds(string script, string lastWords)
    {
        Repository.NeedNamespaces();

        Assert.That(
            Child.Start([Repository.At("tests", "cluster", script)], Root).Wait(patienceSeconds: 1200).Succeeded(),
            Does.Contain(lastWords)
        );
    }

    /// <summary>
    /// The counts behind the projection in docs/scaling.md: each sweep sends one message per cut face.
    /// </summary>
    /// <param name="blocks">Along each axis that is cut.</param>
    [TestCase(2, "euler", 1, new[] { 4, 16 })]
    [TestCase(3, "rk4", 4, new[] { 8, 8 })]
    public void MessagesAndBytesOnSixtyFourRanksAreThoseOfTheModel(
        int dimensions,
        string stepper,
        int sweeps,
        int[] blocks
    )
    {
        const int cells = 32;
        const int steps = 5;
        const int species = 2;
        string[] keys =
        [
            $"domain.cells={cells}",
            $"time.end={steps}",
            $"solver.stepper={stepper}",
            .. dimensions == 3 ? ["domain.z=[0,2.5]"] : Array.Empty<string>(),
        ];
        double blockPoints = Math.Pow(cells, dimensions) / 64;

        var counts = Solve(Repository.Example("gray-scott"), 64, keys).Record.GetProperty("solver");

        Assert.That(counts.GetProperty("messages").GetDouble(), Is.EqualTo(64 * steps * sweeps * 2 * blocks.Length));
        Assert.That(
            counts.GetProperty("bytes_sent").GetDouble(),
            Is.EqualTo(
                64 * steps * sweeps * blocks.Sum(count => 2 * blockPoints / (cells / count)) * species * sizeof(double)
            )
        );
    }

    /// <summary>Two arrays of two species at 4096² are 537 MB.</summary>
    [Test]
    [Category("Slow")]
    public void ARankTakesLittleMoreThanItsShareOfTheArrays([Values(1, 2)] int ranks)
    {
        string[] mpiexec = Repository.Mpiexec("openmpi", ranks);
        string[] measured =
        [
            Repository.Require("/usr/bin/time"),
            "--append",
            "--output=peaks",
            "--format=%M",
            Repository.Program,
        ];

        Child
            .Start(
                [
                    .. mpiexec[..^1],
                    .. measured,
                    "run",
                    Repository.At("benchmarks", "baselines", "gray-scott-2d.toml"),
                    "--set",
                    "time.end=2",
                    "--set",
                    "output.frames=true",
                ],
                Root
            )
            .Wait()
            .Succeeded();

        Assert.That(
            File.ReadAllLines(At("peaks")).Select(kilobytes => 1024 * double.Parse(kilobytes)),
            Is.All.LessThan(1.25 * 4 * 8 * 4096 * 4096 / ranks + 100e6)
        );
    }
}
