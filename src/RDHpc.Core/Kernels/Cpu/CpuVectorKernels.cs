using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
                int j = 0;
                for (; j + 3 <= a.Length; j += 3)
                {
                    Span<double> first = Segment(x[j], row, start);
                    AddThree(a[j..], first, Segment(x[j + 1], row, start), Segment(x[j + 2], row, start), sum);
                }

                for (; j < a.Length; j++)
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
        Span<int> leadingBins = y.Length <= 256 ? stackalloc int[y.Length] : new int[y.Length];
        for (int row = 0; row < rows.Count; row++)
        {
            for (int start = 0; start < rows.Length; start += SegmentLength)
            {
                Span<double> shared = Segment(x, row, start);
                for (int j = 0; j < y.Length; j++)
                {
                    Span<long> sum = cells.Slice(j * BinnedSum.Cells, BinnedSum.Cells);
                    BinnedSum.AddProducts(shared, Segment(y[j], row, start), sum, ref leadingBins[j]);
                }
            }
        }
    }

    public override double Round(ReadOnlySpan<long> cells) => BinnedSum.Round(cells);

    /// <summary>Three axpys with one load and one store of y. It rounds as they would one after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddThree(
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> x0,
        ReadOnlySpan<double> x1,
        ReadOnlySpan<double> x2,
        Span<double> y
    )
    {
        Span<Vector<double>> sum = MemoryMarshal.Cast<double, Vector<double>>(y);
        ReadOnlySpan<Vector<double>> first = MemoryMarshal.Cast<double, Vector<double>>(x0)[..sum.Length];
        ReadOnlySpan<Vector<double>> second = MemoryMarshal.Cast<double, Vector<double>>(x1)[..sum.Length];
        ReadOnlySpan<Vector<double>> third = MemoryMarshal.Cast<double, Vector<double>>(x2)[..sum.Length];
        var a0 = new Vector<double>(a[0]);
        var a1 = new Vector<double>(a[1]);
        var a2 = new Vector<double>(a[2]);
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] = sum[i] + first[i] * a0 + second[i] * a1 + third[i] * a2;
        }

        for (int i = sum.Length * Vector<double>.Count; i < y.Length; i++)
        {
            y[i] = y[i] + x0[i] * a[0] + x1[i] * a[1] + x2[i] * a[2];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Segment(Field field, int row, int start) =>
        rows[field, row].Slice(start, Math.Min(SegmentLength, rows.Length - start));
}
