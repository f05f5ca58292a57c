using System.Numerics;
using CsCheck;
using RDHpc.Kernels;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Tests.Parallel;

public class SplitTests
{
    private const string Seed = "0000000000001";

    [Test]
    public void BlocksCoverTheGridOnce() =>
        Gen.Select(Gen.Int[1, 9], Gen.Int[1, 9], Gen.Int[1, 9], Gen.Int[1, 24])
            .Sample(
                (x, y, z, ranks) =>
                {
                    if (Partition.Choose(new(x, y, z), ranks, new(1, 1, 1)) is { } partition)
                    {
                        IEnumerable<long> points = Enumerable
                            .Range(0, ranks)
                            .Select(partition.BlockOf)
                            .SelectMany(block =>
                                Enumerable
                                    .Range(0, (int)block.Count)
                                    .Select(i => Box.OfSize(new(x, y, z)).Ordinal(block.Point(i)))
                            );
                        Assert.That(points.Order(), Is.EqualTo(Enumerable.Range(0, x * y * z)));
                    }
                },
                seed: Seed,
                iter: 300,
                threads: 1
            );

    [Test]
    public void IndicesHoldPastTwoBillionCells()
    {
        var points = new Index3(8191, 8192, 8193);
        Partition partition = Partition.Choose(points, 64, new(1, 1, 1));
        Box last = partition.BlockOf(63);
        Index3 corner = points - new Index3(1, 1, 1);
        var layout = new Layout(Box.OfSize(points), last, new Shape(partition.LargestBlock, new(1, 1, 1)));
        Strides strides = layout.Shape.StridesOf(RDHpc.Expressions.Dependence.Space);

        Assert.That(
            Enumerable.Range(0, 64).Sum(rank => partition.BlockOf(rank).Count),
            Is.EqualTo(8191L * 8192 * 8193)
        );
        Assert.That(layout.Whole.Ordinal(corner), Is.EqualTo(8191L * 8192 * 8193 - 1));
        Assert.That(layout.Whole.Point(layout.Whole.Count - 1), Is.EqualTo(corner));
        Assert.That(
            layout.PlaceOf(corner, strides),
            Is.InRange(last.Count, strides.Component).And.GreaterThan(uint.MaxValue)
        );
        Assert.That(last.Pieces(1 << 30).Sum(piece => piece.Count), Is.EqualTo(last.Count));
    }

    [Test]
    public void ALongMessageGoesInParts()
    {
        long[] sent = [.. Enumerable.Range(0, 1000).Select(i => (long)i * i)];
        long[] received = new long[1000];

        long messages = ThreadRanks.Run(2, ranks =>
        {
            ranks.LongestMessage = 3000;
            ranks.Send<long>(ranks.IsRoot ? sent : [], 1);
            ranks.Receive<long>(ranks.IsRoot ? [] : received, 0);
            return ranks.Traffic.Messages;
        });

        Assert.That(received, Is.EqualTo(sent));
        Assert.That(messages, Is.EqualTo(3));
    }

    [Test]
    public void AFailureOnOneRankReleasesTheOthers() =>
        Assert.That(
            () => ThreadRanks.Run(5, ranks => ranks.Rank == 3 ? throw new FormatException() : ranks.Sum(1)),
            Throws.TypeOf<FormatException>()
        );

    [Test]
    public void ASumIsTheCorrectlyRoundedExactOne() =>
        Gen.Select(Gen.Long[-(1L << 52), 1L << 52], Gen.Int[0, 200])
            .Array[1, 60]
            .Sample(
                terms =>
                {
                    BigInteger exact = terms.Aggregate(BigInteger.Zero, (sum, term) =>
                        sum + ((BigInteger)term.Item1 << term.Item2)
                    );
                    double total = ThreadRanks.Run(3, ranks =>
                    {
                        var totals = new Totals(Combine.Sum, 1);
                        totals.Add(
                            0,
                            [
                                .. terms
                                    .Where((_, i) => i % 3 == ranks.Rank)
                                    .Select(term => Math.ScaleB(term.Item1, term.Item2 - 100)),
                            ]
                        );
                        totals.AllReduce(ranks);
                        return totals[0];
                    });
                    return total == Math.ScaleB(double.Parse($"{exact}"), -100);
                },
                seed: Seed,
                iter: 100,
                threads: 1
            );
}
