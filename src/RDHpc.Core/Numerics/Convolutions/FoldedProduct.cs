using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// A long line is cut into rows. Its transform is then one down the columns, a turn of each value's phase, and one
/// along the rows (Bailey 1990). So the line is never whole on any rank, and each transform fits the cache.
/// </summary>
internal sealed unsafe class FoldedProduct : IProduct
{
    private const int LongestWholeLine = 1 << 14;

    private readonly long width,
        end;
    private readonly Tile rows,
        line;
    private readonly Redistribution fold,
        unfold;
    private readonly FourierProduct plane;

    /// <summary>Collective.</summary>
    public FoldedProduct(Workspace owner, GridBlock block, Weights weights)
    {
        long points = block.Grid.Whole.Count;
        width = (long)BitOperations.RoundUpToPowerOf2((ulong)(Math.Sqrt(points)));
        Partition split = Transpose.Along(0, new(width, (points + width - 1) / width, 1), block.Ranks.Size);
        Box own = Transpose.BlockOf(split, block.Ranks.Rank);
        line = Tile.Allocate(owner, new(new(own.Start.Y * width, 0, 0), new(own.End.Y * width, 1, 1)), 0, 1, 1);
        rows = line with { Box = own, Strides = new(1, width, 0, 0, 0, 0) };
        fold = new Redistribution(owner, block.Ranks, block.Partition.BlockOf, Stretch, [default]);
        unfold = new Redistribution(owner, block.Ranks, Stretch, block.Partition.BlockOf, [default]);
        end = Math.Min(points, line.Box.End.X);

        // A sum of columns may carry into one more row.
        bool periodic = block.Grid.Periodic[0];
        (long below, long above) = periodic
            ? (points - 1, points - 1)
            : (-weights.Support.Start.X, weights.Support.End.X - 1);
        var support = new Box(new(0, -((below + width - 1) / width), 0), new(width, above / width + 2, 1));
        plane = new FourierProduct(
            owner,
            block.Ranks,
            split,
            [true, false, false],
            new Weights(support, Folded),
            isOneLine: true
        );

        Box Stretch(int rank) =>
            Transpose.BlockOf(split, rank) is var box && box.IsEmpty
                ? default
                : block.Grid.Whole.With(0, box.Start.Y * width, Math.Min(box.End.Y * width, points));

        double Folded(Index3 offset) =>
            offset.Y * width + offset.X is var m && periodic ? At(m - points) + At(m) + At(m + points) : At(m);

        double At(long offset) => weights.Support.Holds(new(offset, 0, 0)) ? weights.At(new(offset, 0, 0)) : 0;
    }

    public static bool Suits(Grid grid) => grid.Whole.End.X > LongestWholeLine && grid.Whole.Count == grid.Whole.End.X;

    public void Apply(in Tile input, in Tile output)
    {
        new Span<double>(line.At(0, new(end, 0, 0)), (int)(line.Box.End.X - end)).Clear();
        fold.Run(input, line);
        plane.Apply(rows, rows);
        unfold.Run(line, output);
    }
}
