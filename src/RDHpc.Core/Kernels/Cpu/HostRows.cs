using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Cpu;

/// <summary>
/// The owned rows of fields on the CPU as spans, and arithmetic on them that rounds alike in body and tail.
/// </summary>
internal sealed unsafe class HostRows
{
    private readonly long[] places;

    public HostRows(Layout layout, int components)
    {
        Strides strides = layout.Shape.StridesOf(Dependence.Space);
        Box starts = layout.Block.With(0, layout.Block.Start.X, layout.Block.Start.X + 1);
        Length = checked((int)layout.Block.Size.X);
        places = new long[components * starts.Count];
        for (int row = 0; row < places.Length; row++)
        {
            places[row] =
                row / starts.Count * strides.Component + layout.PlaceOf(starts.Point(row % starts.Count), strides);
        }
    }

    /// <summary>Rows are numbered along y, then z, then through the components.</summary>
    public int Count => places.Length;

    public int Length { get; }

    public Span<double> this[Field field, int row] => new(((HostArray)field.Array).Data + places[row], Length);

    /// <summary>to ← weight·from</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(ReadOnlySpan<double> from, double weight, Span<double> to)
    {
        ReadOnlySpan<Vector<double>> source = MemoryMarshal.Cast<double, Vector<double>>(from);
        Span<Vector<double>> target = MemoryMarshal.Cast<double, Vector<double>>(to);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = source[i] * weight;
        }

        for (int i = target.Length * Vector<double>.Count; i < to.Length; i++)
        {
            to[i] = from[i] * weight;
        }
    }

    /// <summary>y ← a·x + y</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Axpy(double a, ReadOnlySpan<double> x, Span<double> y)
    {
        ReadOnlySpan<Vector<double>> source = MemoryMarshal.Cast<double, Vector<double>>(x);
        Span<Vector<double>> target = MemoryMarshal.Cast<double, Vector<double>>(y);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] += source[i] * a;
        }

        for (int i = target.Length * Vector<double>.Count; i < y.Length; i++)
        {
            y[i] += x[i] * a;
        }
    }

    /// <summary>y ← a·x + b·y</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Axpby(double a, ReadOnlySpan<double> x, double b, Span<double> y)
    {
        ReadOnlySpan<Vector<double>> source = MemoryMarshal.Cast<double, Vector<double>>(x);
        Span<Vector<double>> target = MemoryMarshal.Cast<double, Vector<double>>(y);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = target[i] * b + source[i] * a;
        }

        for (int i = target.Length * Vector<double>.Count; i < y.Length; i++)
        {
            y[i] = y[i] * b + x[i] * a;
        }
    }

    /// <summary>The bits of the largest magnitude, among which NaN is the largest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long LargestBits(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<Vector<long>> vectors = MemoryMarshal.Cast<double, Vector<long>>(values);
        Vector<long> lanes = default;
        foreach (Vector<long> vector in vectors)
        {
            lanes = Vector.Max(lanes, vector & new Vector<long>(long.MaxValue));
        }

        long largest = 0;
        for (int lane = 0; lane < Vector<long>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        foreach (double value in values[(vectors.Length * Vector<long>.Count)..])
        {
            largest = Math.Max(largest, BitConverter.DoubleToInt64Bits(value) & long.MaxValue);
        }

        return largest;
    }
}
