using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;
using RDHpc.Runs.Ensembles;
using RDHpc.Runs.Folders;
using RDHpc.Runs.Sessions;
using RDHpc.Runs.Studies;

namespace RDHpc.Tests.Runs;

/// <summary>The parts of the Runs layer, each without a solver.</summary>
public class RunUnitTests
{
    [TestCase(0.1, 0.4, new[] { 0, 0.1, 0.2, 0.3, 0.4 }, false)]
    [TestCase(0.3, 0.7, new[] { 0, 0.3, 0.6, 0.7 }, true)]
    [TestCase(null, 2, new[] { 0.0, 2 }, true)]
    [TestCase(null, 0, new[] { 0.0 }, false)]
    public void OutputTimesAreTheDecimalsThatTheUserMeant(double? every, double end, double[] times, bool endIsExtra)
    {
        var series = new TimeSeries(every, end);

        Assert.That(Enumerable.Range(0, (int)series.Count).Select(i => series[i]), Is.EqualTo(times));
        Assert.That(series.Closing is not null, Is.EqualTo(endIsExtra));
    }

    [Test]
    public void FramesAndRowsAreMergedInOrder()
    {
        var schedule = new OutputSchedule(
            MethodCatalog.Read(Heat("time.end=0.7", "output={every=0.3, observe_every=0.2}"))
        );
        OutputTime[] all =
        [
            new(0, 0, 0),
            new(0.2, null, 1),
            new(0.3, 1, null),
            new(0.4, null, 2),
            new(0.6, 2, 3),
            new(0.7, 3, 4),
        ];

        Assert.That(schedule.All, Is.EqualTo(all));
        Assert.That(schedule.Regular(frames: 2, rows: 2), Is.EqualTo(all[3..5]));
        Assert.That(schedule.OutputTimeNear(3 * 0.2), Is.EqualTo(0.6));
        Assert.That(schedule.OutputTimeNear(0.5), Is.Null);
    }

    [Test]
    public void MomentsKeepTheirDigitsFarFromZero()
    {
        var moments = new Moments(1, new Dictionary<int, int>());
        foreach (double offset in new[] { 4, 7, 13, 16 })
        {
            moments.Add([1e9 + offset]);
        }

        Assert.That(moments.Mean(0), Is.EqualTo(1e9 + 10));
        Assert.That(moments.StandardError(0), Is.EqualTo(Math.Sqrt(30.0 / 4)).Within(1e-12));
    }

    [Test]
    public void TheMeanOfARatioIsTheRatioOfTheSums()
    {
        var moments = new Moments(2, new Dictionary<int, int> { [0] = 1 });
        moments.Add([2, 1]);
        moments.Add([double.NaN, 0]);
        moments.Add([6, 3]);

        Assert.That(moments.Mean(0), Is.EqualTo((2.0 * 1 + 6 * 3) / 4).Within(1e-14));
    }

    [Test]
    public void ASliceGrowsOnlyIfItWasFullAndOneRankCanStopAll()
    {
        (bool Early, bool Late, long Length) found = ThreadRanks.Run(3, ranks =>
        {
            using var stop = new CancellationTokenSource();
            var slices = new SliceTimer(ranks, DateTimeOffset.MaxValue, stop.Token);
            slices.EndSlice(wasFull: false);
            bool early = slices.MustStop;
            if (ranks.Rank == 2)
            {
                stop.Cancel();
            }

            slices.EndSlice(wasFull: false);
            return (early, slices.MustStop, slices.SliceLength);
        });

        Assert.That(found, Is.EqualTo((false, true, 1L)));
    }

    [TestCase("time.end=5", true)]
    [TestCase("species.u.initial='cos( pi * x )'", true)]
    [TestCase("species.u.diffusion=1.0", true)]
    [TestCase("species.u.diffusion=2", false)]
    [TestCase("seed=7", false)]
    public void AFingerprintIgnoresOnlyWhatAResumedRunMayChange(string key, bool isSame) =>
        Assert.That(ModelChange.Fingerprint(Heat(key)) == ModelChange.Fingerprint(Heat()), Is.EqualTo(isSame));

    [TestCase(FitKind.Line, new[] { 5.0, 8, 14 }, 2, 3)]
    [TestCase(FitKind.Power, new[] { 3.0, 12, 48 }, 3, 2)]
    [TestCase(FitKind.Exponential, new[] { 8.0, 4, 1 }, 16, 0.6931471805599453)]
    public void AFitRecoversAnExactLaw(FitKind kind, double[] y, double first, double second)
    {
        double[] results = CurveFit.Of(kind).Apply([1, 2, 4], y);

        Assert.That(results, Is.EqualTo(new[] { first, 0, second, 0 }).Within(1e-12));
    }

    [Test]
    public void ThePeakOfAParabolaIsExactOnUnevenPoints()
    {
        double[] x = [0, 1, 2.5, 3];

        Assert.That(
            CurveFit.Of(FitKind.Peak).Apply(x, [.. x.Select(at => 7 - (at - 1.3) * (at - 1.3))]),
            Is.EqualTo(new[] { 1.3, 7 }).Within(1e-12)
        );
    }

    [Test]
    public void ATableRoundsForTheScreenButNotForItsFile()
    {
        var table = new ResultTable("name", "x");
        table.Add("a", 1.0 / 3);
        table.Add("b", null);

        Assert.That(table.ToString(), Is.EqualTo("name         x\n   a  0.333333\n   b          \n"));
        Assert.That(table.ToCsv(), Is.EqualTo("name,x\na,0.3333333333333333\nb,\n"));
    }

    [Test]
    public void RankThreadsWorkTogetherAndGiveTheRootsResult()
    {
        using var threads = new RankThreads<Communicator>(3, (ranks, serve) => serve(ranks));

        Assert.That(threads.Run(ranks => (ranks.Rank, ranks.Sum(ranks.Rank + 1))), Is.EqualTo((0, 6L)));
    }

    [Test]
    public void AFailureOfOneRankThreadEndsAll([Values] bool othersWaitForIt)
    {
        using var threads = new RankThreads<Communicator>(3, (ranks, serve) => serve(ranks));

        Assert.That(() => threads.Run(FailOnOne), Throws.InvalidOperationException);
        Assert.That(() => threads.Run(ranks => ranks.Rank), Throws.InvalidOperationException);

        long FailOnOne(Communicator ranks)
        {
            if (ranks.Rank == 1)
            {
                throw new InvalidOperationException();
            }

            return othersWaitForIt ? ranks.Sum(1) : 0;
        }
    }

    [Test]
    public void OptionsRefuseWhatCannotBeRun()
    {
        Assert.That(() => new RunOptions(""), Throws.ArgumentException);
        Assert.That(
            () => new RunOptions("out") { Device = "gpu" },
            Throws.ArgumentException.With.Message.Contains("cuda")
        );
        Assert.That(() => new RunOptions("out") { Threads = -1 }, Throws.TypeOf<ArgumentOutOfRangeException>());
        Assert.That(new SimulationException(new RunException("")).IsBadInput, Is.False);
    }

    private static ModelFile Heat(params string[] keys) => new("model.toml", Specimens.Heat, keys);
}
