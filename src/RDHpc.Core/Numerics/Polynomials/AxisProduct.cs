using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Polynomials;

/// <summary>
/// Multiplies each line along one axis by a dense matrix, which need not be square. If that axis is split, the array is
/// transposed there and back.
/// </summary>
internal sealed unsafe class AxisProduct
{
    private readonly int axis;
    private readonly double[] entries;
    private readonly MatrixProduct product;
    private readonly (Redistribution Move, Tile Lines)? gather;
    private readonly (Redistribution Move, Tile Lines)? scatter;

    /// <param name="from">
    /// The split of the input, and <paramref name="to"/> of the output. Either may leave ranks out.
    /// </param>
    public AxisProduct(Workspace owner, Communicator ranks, int axis, Partition from, Partition to)
    {
        this.axis = axis;
        product = new MatrixProduct((int)from.Points[axis]);
        entries = GC.AllocateArray<double>((int)(from.Points[axis] * to.Points[axis]), pinned: true);
        Partition before = from.Blocks[axis] == 1 ? from : Transpose.Along(axis, from.Points, ranks.Size);
        Partition after = before with { Points = to.Points };
        gather = before == from ? null : (Move(from, before), Lines(before));
        scatter = after == to ? null : (Move(after, to), Lines(after));

        Redistribution Move(Partition held, Partition wanted) =>
            new(owner, ranks, rank => held.BlockOrEmpty(rank), rank => wanted.BlockOrEmpty(rank), [default]);

        Tile Lines(Partition split) => Tile.Allocate(owner, split.BlockOrEmpty(ranks.Rank), 0, 1, 1);
    }

    /// <summary>Along x the array's rows are multiplied from the right, by the transpose.</summary>
    public void Load(Matrix<double> matrix) =>
        (axis == 0 ? matrix.ToColumnMajorArray() : matrix.ToRowMajorArray()).CopyTo(entries, 0);

    /// <summary>Collective.</summary>
    public void Apply(in Tile input, in Tile output)
    {
        Tile from = gather?.Lines ?? input;
        Tile to = scatter?.Lines ?? output;
        gather?.Move.Run(input, from);
        var matrix = (double*)Unsafe.AsPointer(ref entries[0]);
        Index3 size = to.Box.Size;
        int outer = axis == 2 ? 1 : 2;
        for (long plane = 0; plane < size[outer] && !to.Box.IsEmpty; plane++)
        {
            if (axis == 0)
            {
                product.Run(Plane(from, plane), new(matrix, size.X), Plane(to, plane), size.Y, size.X);
            }
            else
            {
                product.Run(new(matrix, from.Box.Size[axis]), Plane(from, plane), Plane(to, plane), size[axis], size.X);
            }
        }

        scatter?.Move.Run(to, output);
    }

    private Rows Plane(in Tile tile, long plane) =>
        axis == 2
            ? new(tile.Component(0) + plane * tile.Strides.Y, tile.Strides.Z)
            : new(tile.Component(0) + plane * tile.Strides.Z, tile.Strides.Y);
}
