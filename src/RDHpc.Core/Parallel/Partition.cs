namespace RDHpc.Parallel;

/// <summary>A grid cut into one block per rank. Blocks along an axis differ by at most one point.</summary>
/// <param name="Blocks">The number of blocks along each axis; ranks are numbered with x running fastest.</param>
internal sealed record Partition(Index3 Points, Index3 Blocks)
{
    // A face across x is gathered one value per cache line, so it costs several times a contiguous one.
    private const double StridedFaceCost = 4;

    public int Ranks => (int)Box.OfSize(Blocks).Count;

    public Index3 LargestBlock => Index3.From(axis => (Points[axis] + Blocks[axis] - 1) / Blocks[axis]);

    /// <summary>
    /// The cut with the least halo traffic whose blocks are at least as thick as the halo, or null if there is none.
    /// </summary>
    public static Partition? Choose(Index3 points, int ranks, Index3 halo) =>
        (
            from x in Divisors(ranks)
            from y in Divisors(ranks / x)
            let candidate = new Partition(points, new Index3(x, y, ranks / x / y))
            where Enumerable.Range(0, 3).All(axis => candidate.IsThickEnough(axis, halo[axis]))
            select candidate
        ).MinBy(candidate => candidate.CutArea());

    public Box BlockOf(int rank)
    {
        Index3 position = PositionOf(rank);
        return new Box(
            Index3.From(axis => Cut(axis, position[axis])),
            Index3.From(axis => Cut(axis, position[axis] + 1))
        );
    }

    /// <summary>Empty for the ranks that the partition leaves out.</summary>
    public Box BlockOrEmpty(int rank) => rank < Ranks ? BlockOf(rank) : default;

    public Index3 PositionOf(int rank) => Box.OfSize(Blocks).Point(rank);

    public int RankAt(Index3 position) => (int)Box.OfSize(Blocks).Ordinal(position);

    public int OwnerOf(Index3 point) => RankAt(new(BlockAt(0, point.X), BlockAt(1, point.Y), BlockAt(2, point.Z)));

    private static IEnumerable<int> Divisors(int number) => Enumerable.Range(1, number).Where(d => number % d == 0);

    private long Cut(int axis, long block) =>
        block * (Points[axis] / Blocks[axis]) + Math.Min(block, Points[axis] % Blocks[axis]);

    /// <summary>The first blocks have one point more than the others.</summary>
    private long BlockAt(int axis, long index)
    {
        (long length, long longer) = Math.DivRem(Points[axis], Blocks[axis]);
        return Math.Max(index / (length + 1), (index - longer) / length);
    }

    private bool IsThickEnough(int axis, long halo) =>
        Blocks[axis] == 1 || Points[axis] / Blocks[axis] >= Math.Max(halo, 1);

    private double CutArea() =>
        Enumerable.Range(0, 3).Sum(axis => (Blocks[axis] - 1.0) / Points[axis] * (axis == 0 ? StridedFaceCost : 1));
}
