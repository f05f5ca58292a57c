using RDHpc.Parallel;

namespace RDHpc.Tests.Parallel;

public class HaloPlanTests
{
    private static readonly Partition Cut = new(new Index3(11, 7, 4), new Index3(3, 2, 1));

    private static IEnumerable<int> Ranks => Enumerable.Range(0, Cut.Ranks);

    [Test]
    public void EachPointIsOwnedByTheRankWhoseBlockHoldsIt()
    {
        foreach (int rank in Ranks)
        {
            Assert.That(Cut.BlockOf(rank).Points.Select(Cut.OwnerOf), Has.All.EqualTo(rank));
        }
    }

    [Test]
    public void ABoxWithoutAHoleHasEveryOtherPointOnce()
    {
        var box = Box.OfSize(new Index3(4, 5, 3));
        var hole = new Box(new(1, 2, -1), new(3, 9, 2));

        Assert.That(box.Without(hole).SelectMany(part => part.Points), Is.EquivalentTo(box.Points.Except(hole.Points)));
    }

    [Test]
    public void TheGhostsAreThePointsThatTheStencilReads([Values] bool periodic, [Values] bool hasCorners)
    {
        Index3[] stencil = Stencil(hasCorners);
        foreach (int rank in Ranks)
        {
            Box block = Cut.BlockOf(rank);
            IEnumerable<Index3> read = block
                .Points.SelectMany(point => stencil.Select(offset => point + offset))
                .Except(block.Points)
                .Where(point => periodic || Box.OfSize(Cut.Points).Holds(point));

            HaloPlan plan = HaloPlan.For(Cut, rank, [periodic, periodic, periodic], stencil);

            IEnumerable<Box> received = plan.Receives.Select(receive => receive.Box);
            IEnumerable<Box> wrapped = plan.Wraps.Select(wrap => wrap.From.Shift(wrap.Shift));
            Assert.That(received.Concat(wrapped).SelectMany(box => box.Points), Is.EquivalentTo(read), $"rank {rank}");
        }
    }

    [Test]
    public void EachRankSendsWhatTheOtherExpectsInTheSameOrder([Values] bool periodic, [Values] bool hasCorners)
    {
        HaloPlan[] plans =
        [
            .. Ranks.Select(rank => HaloPlan.For(Cut, rank, [periodic, periodic, periodic], Stencil(hasCorners))),
        ];

        foreach (int sender in Ranks)
        {
            foreach (int receiver in Ranks)
            {
                IEnumerable<Index3> sent = PointsOf(plans[sender].Sends, receiver);
                IEnumerable<Index3> expected = PointsOf(plans[receiver].Receives, sender).Select(Wrapped);
                Assert.That(sent, Is.EqualTo(expected), $"from {sender} to {receiver}");
            }
        }
    }

    /// <summary>All 26 neighbours, or a cross that reaches two points to one side along x.</summary>
    private static Index3[] Stencil(bool hasCorners) =>
        hasCorners
            ? [.. Box.Directions.Points]
            : [new(-2, 0, 0), new(-1, 0, 0), new(0, 1, 0), new(0, -1, 0), new(0, 0, 1)];

    private static IEnumerable<Index3> PointsOf(IEnumerable<Transfer> transfers, int rank) =>
        transfers.Where(transfer => transfer.Rank == rank).SelectMany(transfer => transfer.Box.Points);

    private static Index3 Wrapped(Index3 point) =>
        Index3.From(axis => (point[axis] + Cut.Points[axis]) % Cut.Points[axis]);
}
