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
internal sealed class FourStepConvolution : IDiscreteConvolution
{
    private const int LongestWholeLine = 1 << 14;

    private readonly long width;
    private readonly Tile values;
    private readonly Tile results;
    private readonly (Box Piece, Redistribution Fold, Redistribution Unfold)[] moves;
    private readonly FourierConvolution plane;

    /// <summary>Collective.</summary>
    public FourStepConvolution(Workspace owner, GridBlock block, Weights weights)
    {
        long points = block.Grid.Whole.Count;
        Communicator ranks = block.Ranks;
        width = (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Sqrt(points));
        Partition split = Transpose.Along(1, new(width, (points + width - 1) / width, 1), ranks.Size);
        values = Tile.Allocate(owner, Columns(ranks.Rank), 0, 1, 1);
        results = Tile.Allocate(owner, Columns(ranks.Rank), 0, 1, 1);
        moves =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(part => (Func<int, Box>)(rank => Pieces(block.Partition.BlockOf(rank))[part]))
                .Select(piece =>
                    (
                        piece(ranks.Rank),
                        new Redistribution(owner, ranks, piece, Columns, [default]),
                        new Redistribution(owner, ranks, Columns, piece, [default])
                    )
                ),
        ];

        // A sum of columns may carry into one more row.
        bool periodic = block.Grid.Periodic[0];
        long below = periodic ? points - 1 : -weights.Support.Start.X;
        long above = periodic ? points - 1 : weights.Support.End.X - 1;
        var support = new Box(new(0, -((below + width - 1) / width), 0), new(width, above / width + 2, 1));
        plane = new FourierConvolution(
            owner,
            ranks,
            split,
            [true, false, false],
            new Weights(support, Folded),
            isOneLine: true
        );

        Box Columns(int rank) => split.BlockOrEmpty(rank);

        double Folded(Index3 offset)
        {
            long m = offset.Y * width + offset.X;
            return periodic ? At(m - points) + At(m) + At(m + points) : At(m);
        }

        double At(long offset) => weights.Support.Holds(new(offset, 0, 0)) ? weights.At(new(offset, 0, 0)) : 0;
    }

    public static bool Suits(Grid grid) => grid.Whole.End.X > LongestWholeLine && grid.Whole.Count == grid.Whole.End.X;

    public void Apply(in Tile input, in Tile output)
    {
        foreach ((Box piece, Redistribution fold, _) in moves)
        {
            fold.Run(AsRows(input, piece), values);
        }

        plane.Apply(values, results);
        foreach ((Box piece, _, Redistribution unfold) in moves)
        {
            unfold.Run(results, AsRows(output, piece));
        }
    }

    /// <summary>A stretch of the line as the end of one row, some whole rows, and the start of another.</summary>
    private Box[] Pieces(Box stretch)
    {
        (long first, long from) = Math.DivRem(stretch.Start.X, width);
        (long last, long to) = Math.DivRem(stretch.End.X, width);
        return
        [
            new(new(from, first, 0), new(first == last ? to : width, first + 1, 1)),
            new(new(0, first + 1, 0), new(width, last, 1)),
            new(new(0, last, 0), new(first == last ? 0 : to, last + 1, 1)),
        ];
    }

    private unsafe Tile AsRows(in Tile line, Box piece) =>
        new(
            piece,
            0,
            1,
            1,
            (nint)line.At(0, new(piece.Start.Y * width + piece.Start.X, 0, 0)),
            new(1, width, 0, 0, 0, 0)
        );
}
