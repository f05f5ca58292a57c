using RDHpc.Diagnostics;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Tests.Parallel;

public class CollectiveTests
{
    private static readonly int[] Sizes = [1, 2, 3, 5, 8];

    [TestCaseSource(nameof(Sizes))]
    public void EveryRankGetsTheSumAndTheExtremes(int size)
    {
        var found = OnEachRank(size, ranks =>
            (ranks.Sum(1L << ranks.Rank), ranks.Min(ranks.Rank - 4L), ranks.Max(-0.5 - ranks.Rank))
        );

        Assert.That(found, Has.All.EqualTo(((1L << size) - 1, -4L, -0.5)));
    }

    [TestCaseSource(nameof(Sizes))]
    public void AnyRankCanBroadcast(int size)
    {
        string[] found = OnEachRank(size, ranks =>
            string.Concat(Enumerable.Range(0, size).Select(root => ranks.BroadcastValue($"{ranks.Rank}", root)))
        );

        Assert.That(found, Has.All.EqualTo(string.Concat(Enumerable.Range(0, size))));
    }

    [Test]
    public void AGroupThatIsSplitOffReducesByItself()
    {
        var found = OnEachRank(5, ranks =>
        {
            using Communicator group = ranks.Split(ranks.Rank % 2);
            return (group.Rank, group.Sum(ranks.Rank));
        });

        Assert.That(found, Is.EqualTo(new[] { (0, 6L), (0, 4L), (1, 6L), (1, 4L), (2, 6L) }));
    }

    [Test]
    public void AllRanksThrowTheFailureOfTheLowest()
    {
        string[] found = OnEachRank(4, ranks =>
        {
            try
            {
                ranks.FailTogether(() =>
                {
                    if (ranks.Rank >= 2)
                    {
                        throw new InputException($"rank {ranks.Rank}");
                    }
                });
                return "no failure";
            }
            catch (InputException error)
            {
                return error.Message;
            }
        });

        Assert.That(found, Has.All.EqualTo("rank 2"));
    }

    [Test]
    public void ARouterReachesNeighboursAndOtherRanks([Values(1, 2)] int distance)
    {
        int[][] found = OnEachRank(5, ranks =>
        {
            var router = new Router<int>(ranks, [(ranks.Rank + 1) % 5, (ranks.Rank + 4) % 5]);
            router.Post((ranks.Rank + distance) % 5, ranks.Rank).Fill(ranks.Rank);
            return router.Deliver().ToArray();
        });

        for (int sender = 0; sender < 5; sender++)
        {
            Assert.That(found[(sender + distance) % 5], Is.EqualTo(Enumerable.Repeat(sender, sender)));
        }
    }

    [TestCase(new[] { 1e308, 1e308, 5e-324, -1e308, -1e308 }, 5e-324)]
    [TestCase(new[] { 9007199254740992.0, 1 }, 9007199254740992.0)]
    [TestCase(new[] { 9007199254740992.0, 1, 1e-300 }, 9007199254740994.0)]
    [TestCase(new[] { -1e308, -1e308 }, double.NegativeInfinity)]
    [TestCase(new[] { 1, double.PositiveInfinity }, double.PositiveInfinity)]
    [TestCase(new[] { double.NegativeInfinity, double.PositiveInfinity }, double.NaN)]
    [TestCase(new[] { 1, double.NaN }, double.NaN)]
    public void AnExactSumIsRoundedOnceByTheRulesOfIeee754(double[] terms, double expected)
    {
        long[] limbs = new long[ExactSum.Limbs];

        ExactSum.Add(limbs, terms);

        Assert.That(ExactSum.Round(limbs), Is.EqualTo(expected));
    }

    [Test]
    public void OrderedBitsKeepTheOrderOfDoubles()
    {
        double[] rising = [double.NegativeInfinity, -2, -5e-324, 0, 5e-324, 1, double.PositiveInfinity, double.NaN];

        long[] bits = [.. rising.Select(OrderedBits.From)];

        Assert.That(bits, Is.Ordered.And.Unique);
        Assert.That(bits.Select(OrderedBits.ToDouble), Is.EqualTo(rising));
    }

    private static T[] OnEachRank<T>(int size, Func<Communicator, T> work)
    {
        var results = new T[size];
        return ThreadRanks.Run(size, ranks =>
        {
            results[ranks.Rank] = work(ranks);
            return results;
        });
    }
}
