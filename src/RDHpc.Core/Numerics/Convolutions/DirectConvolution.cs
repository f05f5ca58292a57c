using System.Numerics;
using System.Runtime.CompilerServices;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>Sums a few weights directly, over a halo that may be wider than the neighbours' blocks.</summary>
internal sealed unsafe class DirectConvolution : IDiscreteConvolution
{
    private const int Unrolled = 4;

    private readonly Tile padded;
    private readonly Redistribution halo;
    private (long Step, double Weight)[] taps = [];

    /// <summary>Collective.</summary>
    public DirectConvolution(Workspace owner, GridBlock block, Weights weights)
    {
        // Rows are summed in whole vectors, which read past their ends.
        Box wanted = Around(block.Ranks.Rank);
        padded = Tile.Allocate(owner, wanted with { End = wanted.End + new Index3(Chunk, 0, 0) }, 0, 1, 1) with
        {
            Box = wanted,
        };
        Box images = new(
            Index3.From(axis => block.Grid.Periodic[axis] ? -1 : 0),
            Index3.From(axis => block.Grid.Periodic[axis] ? 2 : 1)
        );
        Index3[] shifts =
        [
            .. images.Points.Select(image => Index3.From(axis => image[axis] * block.Grid.Whole.End[axis])),
        ];
        halo = new Redistribution(owner, block.Ranks, block.Partition.BlockOf, Around, shifts);
        block.Ranks.FailTogether(() =>
        {
            taps =
            [
                .. weights
                    .Support.Points.Select(offset => (-padded.Strides.Of(offset), Weight: weights.At(offset)))
                    .Where(tap => tap.Weight != 0),
            ];
        });

        Box Around(int rank) =>
            new(
                block.Partition.BlockOf(rank).Start - weights.Support.End + new Index3(1, 1, 1),
                block.Partition.BlockOf(rank).End - weights.Support.Start
            );
    }

    private static int Chunk => Unrolled * Vector<double>.Count;

    public void Apply(in Tile input, in Tile output)
    {
        halo.Run(input, padded);
        Box starts = output.Box.With(0, output.Box.Start.X, output.Box.Start.X + 1);
        for (long row = 0; row < starts.Count; row++)
        {
            Index3 start = starts.Point(row);
            SumRow(padded.At(0, start), output.At(0, start), output.Box.Size.X);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumRow(double* from, double* to, long length)
    {
        double* tail = stackalloc double[Chunk];
        for (long i = 0; i < length; i += Chunk)
        {
            Vector<double> a = default;
            Vector<double> b = default;
            Vector<double> c = default;
            Vector<double> d = default;
            foreach ((long step, double weight) in taps)
            {
                var values = (Vector<double>*)(from + i + step);
                var factor = new Vector<double>(weight);
                a += factor * values[0];
                b += factor * values[1];
                c += factor * values[2];
                d += factor * values[3];
            }

            var sums = (Vector<double>*)(i + Chunk <= length ? to + i : tail);
            sums[0] = a;
            sums[1] = b;
            sums[2] = c;
            sums[3] = d;
        }

        int rest = (int)(length % Chunk);
        new Span<double>(tail, rest).CopyTo(new(to + length - rest, rest));
    }
}
