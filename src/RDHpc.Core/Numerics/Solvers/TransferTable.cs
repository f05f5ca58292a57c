using System.Runtime.CompilerServices;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// The <see cref="TransferWeights"/> of one axis for one block. A tap is one source value with its weight. Each target
/// has equally many, padded with zero weights, so that a row is done without branches.
/// </summary>
internal sealed class TransferTable
{
    /// <summary>A coarser axis has at least half the cells, so a window holds no more than this.</summary>
    public const int MostTaps = 4;

    private readonly double[] weights;
    private readonly int width;

    /// <param name="taps">Null for an axis that the grid lacks.</param>
    /// <param name="needed">The box of the source that indices count from.</param>
    public TransferTable(TransferWeights? taps, Box owned, Box needed, int axis)
    {
        int length = (int)owned.Size[axis];
        Firsts = new int[length];
        Counts = new int[length];
        width = taps?.Transposed == true ? MostTaps : 2;
        weights = new double[length * width];
        for (int i = 0; i < length; i++)
        {
            (long start, long end) = taps?.Window(owned.Start[axis] + i) ?? (0, 1);
            Firsts[i] = (int)(start - needed.Start[axis]);
            Counts[i] = (int)Math.Min(end - start, width);
            for (int tap = 0; tap < Counts[i]; tap++)
            {
                weights[i * width + tap] = taps?.Weight(owned.Start[axis] + i, start + tap) ?? 1;
            }
        }
    }

    /// <summary>For each target index, the first source index.</summary>
    public int[] Firsts { get; }

    public int[] Counts { get; }

    public double Weight(int index, int tap) => weights[index * width + tap];

    /// <param name="from">Must have room for <see cref="MostTaps"/> finite values past its end.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Apply(double[] from, Span<double> to, bool add)
    {
        fixed (int* firsts = Firsts)
        fixed (
            double* table = weights,
                values = from
        )
        {
            int stride = width;
            double* w = table;
            for (int i = 0; i < to.Length; i++, w += stride)
            {
                double* v = values + firsts[i];
                double sum = w[0] * v[0] + w[1] * v[1];
                if (stride != 2)
                {
                    sum += w[2] * v[2] + w[3] * v[3];
                }

                to[i] = add ? to[i] + sum : sum;
            }
        }
    }
}
