using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RDHpc.Kernels.Cpu;

namespace RDHpc.Numerics.Sparse;

/// <summary>
/// The distributed sparse matrix-vector product (SpMV) with one rank's rows of a matrix, or of a sum of two with one
/// pattern. The layout is SELL-C-σ (Kreutzer et al. 2014): rows of like length share a vector, one in each lane, so
/// each is summed in its own order on any split.
/// </summary>
internal sealed unsafe class DistributedSparseMatrix
{
    private const int Lanes = 4;
    private const int SortedTogether = 512;

    private readonly GhostExchange ghosts;
    private readonly int[] rows;
    private readonly int[] starts;
    private readonly int[] columns;
    private readonly double[] baseValues;
    private readonly double[] values;
    private readonly double[] extended;
    private readonly double[]? shiftValues;
    private readonly int owned;
    private readonly int height;

    /// <summary>Collective.</summary>
    public DistributedSparseMatrix(IndexMap from, IndexMap to, CsrMatrix matrix, CsrMatrix? shifting = null)
    {
        owned = from.Own.Length;
        height = to.Own.Length;
        rows =
        [
            .. Enumerable.Range(0, height).Chunk(SortedTogether).SelectMany(some => some.OrderByDescending(Length)),
        ];
        starts = new int[(height + Lanes - 1) / Lanes + 1];
        for (int slice = 1; slice < starts.Length; slice++)
        {
            starts[slice] = starts[slice - 1] + Lanes * Length(rows[Lanes * (slice - 1)]);
        }

        // Padding reads a 0 that stands before all entries.
        columns = new int[starts[^1]];
        baseValues = new double[starts[^1]];
        shiftValues = shifting is null ? null : new double[starts[^1]];
        Dictionary<int, int> ghostSlots = [];
        for (int i = 0; i < height; i++)
        {
            int row = to.Own[rows[i]];
            for (int place = matrix.Starts[row]; place < matrix.Starts[row + 1]; place++)
            {
                int slot = starts[i / Lanes] + i % Lanes + Lanes * (place - matrix.Starts[row]);
                int column = matrix.Columns[place];
                bool isOwn = from.Owners[column] == from.Ranks.Rank;
                if (!isOwn)
                {
                    ghostSlots.TryAdd(column, owned + ghostSlots.Count);
                }

                columns[slot] = 1 + (isOwn ? from.Places[column] : ghostSlots[column]);
                baseValues[slot] = matrix.Values[place];
                shiftValues?[slot] = shifting!.Values[place];
            }
        }

        ghosts = new GhostExchange(from, [.. ghostSlots.Keys]);
        extended = new double[1 + owned + ghostSlots.Count];
        values = shiftValues is null ? baseValues : [.. baseValues];

        int Length(int place) => matrix.Starts[to.Own[place] + 1] - matrix.Starts[to.Own[place]];
    }

    /// <summary>Takes the first matrix plus a multiple of the second from now on.</summary>
    public void Shift(double multiple)
    {
        baseValues.CopyTo(values, 0);
        HostRows.Axpy(multiple, shiftValues, values);
    }

    /// <summary>Collective. The two may be the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        input.CopyTo(extended.AsSpan(1));
        ghosts.Fetch(input, extended.AsSpan(1 + owned));
        fixed (
            double* x = extended,
                a = values
        )
        fixed (int* j = columns)
        {
            for (int slice = 0, i = 0; i < height; slice++)
            {
                Vector256<double> sum = default;
                for (nint slot = starts[slice], end = starts[slice + 1]; slot < end; slot += Lanes)
                {
                    sum +=
                        Vector256.Load(a + slot)
                        * Vector256.Create(x[j[slot]], x[j[slot + 1]], x[j[slot + 2]], x[j[slot + 3]]);
                }

                for (int lane = 0; lane < Lanes && i < height; lane++, i++)
                {
                    output[rows[i]] = sum[lane];
                }
            }
        }
    }

    /// <summary>For each row, its diagonal entry and the sum of its magnitudes.</summary>
    public void GetDiagonalAndRowSums(Span<double> diagonal, Span<double> magnitudes)
    {
        for (int i = 0; i < height; i++)
        {
            double own = 0;
            double sum = 0;
            for (int slot = starts[i / Lanes] + i % Lanes; slot < starts[i / Lanes + 1]; slot += Lanes)
            {
                if (columns[slot] == rows[i] + 1)
                {
                    own = values[slot];
                }

                sum += Math.Abs(values[slot]);
            }

            diagonal[rows[i]] = own;
            magnitudes[rows[i]] = sum;
        }
    }
}
