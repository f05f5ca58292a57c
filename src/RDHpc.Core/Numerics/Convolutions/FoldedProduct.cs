using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// A long line, cut into rows, is convolved as a plane (Agarwal and Burrus 1974): the weight from one row to another
/// depends only on how far they are apart. So the line is never whole on any rank, and each transform fits the cache.
/// </summary>
internal sealed class FoldedProduct : IProduct
{
    private const int Row = 4096,
        LongestWholeLine = 4 * Row;

    private readonly Tile values,
        results;
    private readonly Redistribution fold,
        unfold;
    private readonly FourierProduct plane;

    /// <summary>Collective.</summary>
    public FoldedProduct(Workspace owner, GridBlock block, Weights weights)
    {
        long points = block.Grid.Whole.Count,
            rows = (points + Row - 1) / Row;
        Partition split = Transpose.Along(0, new(Row, rows, 1), block.Ranks.Size);
        Box own = Transpose.BlockOf(split, block.Ranks.Rank),
            stretch = new(new(own.Start.Y * Row, 0, 0), new(own.End.Y * Row, 1, 1));
        (values, results) = (Allocate(), Allocate());
        fold = new Redistribution(owner, block.Ranks, block.Partition.BlockOf, Stretch, [default]);
        unfold = new Redistribution(owner, block.Ranks, Stretch, block.Partition.BlockOf, [default]);
        bool periodic = block.Grid.Periodic[0];
        (long below, long above) = periodic ? (points, points) : (-weights.Support.Start.X, weights.Support.End.X);
        var support = new Box(
            new(1 - Row, -Math.Min(below / Row + 1, rows - 1), 0),
            new(Row, Math.Min(above / Row + 2, rows), 1)
        );
        plane = new FourierProduct(
            owner,
            block.Ranks,
            split,
            [false, false, false],
            new Weights(support, offset =>
                offset.Y * Row + offset.X is var m && periodic ? At(m - points) + At(m) + At(m + points) : At(m)
            )
        );

        Tile Allocate() => Tile.Allocate(owner, stretch, 0, 1, 1) with { Box = own, Strides = new(1, Row, 0, 0, 0, 0) };

        Box Stretch(int rank) =>
            Transpose.BlockOf(split, rank) is var box && box.IsEmpty
                ? default
                : block.Grid.Whole.With(0, box.Start.Y * Row, Math.Min(box.End.Y * Row, points));

        double At(long offset) => weights.Support.Holds(new(offset, 0, 0)) ? weights.At(new(offset, 0, 0)) : 0;
    }

    public static bool Suits(Grid grid) => grid.Whole.End.X > LongestWholeLine && grid.Whole.Count == grid.Whole.End.X;

    public void Apply(in Tile input, in Tile output)
    {
        fold.Run(input, AsLine(values));
        plane.Apply(values, results);
        unfold.Run(AsLine(results), output);
    }

    private static Tile AsLine(in Tile rows) =>
        rows with
        {
            Box = new(new(rows.Box.Start.Y * Row, 0, 0), new(rows.Box.End.Y * Row, 1, 1)),
        };
}
