using System.Runtime.CompilerServices;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Cpu;

/// <summary>Works through a field in segments of its rows, which stay in the nearest cache between two passes.</summary>
internal sealed class CpuVectorKernels(Layout layout, int components) : VectorKernels
{
    private const int SegmentLength = 1024;

    private readonly HostRows rows = new(layout, components);

    public override int CellsPerProduct => BinnedSum.Cells;

    public override void Zero(Field y)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            rows[y, row].Clear();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Axpby(double a, Field x, double b, Field y)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            if (b == 0)
            {
                HostRows.Scale(rows[x, row], a, rows[y, row]);
            }
            else if (b == 1)
            {
                HostRows.Axpy(a, rows[x, row], rows[y, row]);
            }
            else
            {
                HostRows.Axpby(a, rows[x, row], b, rows[y, row]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void MultiAxpy(ReadOnlySpan<double> a, ReadOnlySpan<Field> x, Field y)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            for (int start = 0; start < rows.Length; start += SegmentLength)
            {
                Span<double> sum = Segment(y, row, start);
                for (int j = 0; j < a.Length; j++)
                {
                    HostRows.Axpy(a[j], Segment(x[j], row, start), sum);
                }
            }
        }
    }

    public override void LargestMagnitudes(Field x, Span<long> bits)
    {
        int rowsPerComponent = rows.Count / components;
        bits.Clear();
        for (int row = 0; row < rows.Count; row++)
        {
            int component = row / rowsPerComponent;
            bits[component] = Math.Max(bits[component], HostRows.LargestBits(rows[x, row]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void MultiDot(Field x, ReadOnlySpan<Field> y, Span<long> cells)
    {
        cells.Clear();
        for (int row = 0; row < rows.Count; row++)
        {
            for (int start = 0; start < rows.Length; start += SegmentLength)
            {
                Span<double> shared = Segment(x, row, start);
                for (int j = 0; j < y.Length; j++)
                {
                    Span<long> sum = cells.Slice(j * BinnedSum.Cells, BinnedSum.Cells);
                    BinnedSum.AddProducts(shared, Segment(y[j], row, start), sum);
                }
            }
        }
    }

    public override double Round(ReadOnlySpan<long> cells) => BinnedSum.Round(cells);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Segment(Field field, int row, int start) =>
        rows[field, row].Slice(start, Math.Min(SegmentLength, rows.Length - start));
}
