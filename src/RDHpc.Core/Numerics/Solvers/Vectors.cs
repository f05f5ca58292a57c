using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Linear algebra on fields in the host's memory. Inner products are collective, and have the same bits on any split.
/// </summary>
/// <remarks>
/// Each product is cut into two parts on fixed binary scales (Rump, Ogita and Oishi 2008). Parts on one scale add up
/// without rounding, and so in any order.
/// </remarks>
internal sealed class Vectors(GridBlock block, int components)
{
    private readonly HostRows rows = new(block.Workspace.Layout, components);
    private readonly int headroom = BitOperations.Log2((ulong)(block.Grid.Whole.Count * components)) + 4;
    private long[] parts = new long[2];

    public Field Create() => block.Workspace.Allocate(components);

    /// <summary>A vector of a list that grows by one when the place after its last is asked for.</summary>
    public Field GetOrCreate(List<Field> list, int index)
    {
        if (index == list.Count)
        {
            list.Add(Create());
        }

        return list[index];
    }

    /// <summary>target ← keep·target + weight·source. With keep = 0 the old target is not read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Blend(Field target, double keep, double weight, Field source)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            Span<double> to = rows[target, row];
            if (keep != 1)
            {
                HostRows.Scale(keep == 0 ? rows[source, row] : to, keep == 0 ? weight : keep, to);
            }

            if (keep != 0)
            {
                HostRows.AddScaled(rows[source, row], weight, to);
            }
        }
    }

    public void Clear(Field vector)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            rows[vector, row].Clear();
        }
    }

    /// <summary>Collective. The largest magnitude, among which NaN is the largest.</summary>
    public double Largest(Field vector)
    {
        long largest = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            largest = Math.Max(largest, HostRows.LargestBits(rows[vector, row]));
        }

        return BitConverter.Int64BitsToDouble(block.Ranks.Max(largest));
    }

    /// <summary>Collective. NaN if a value is not finite.</summary>
    public double Norm(Field vector)
    {
        double scale = ScaleOf(vector);
        return Math.Sqrt(Dot(vector, scale, vector, scale)) / scale;
    }

    /// <summary>Collective.</summary>
    public double Dot(Field a, Field b)
    {
        double first = ScaleOf(a);
        double second = ScaleOf(b);
        return Dot(a, first, b, second) / first / second;
    }

    /// <summary>
    /// Collective. The products of a vector with the first few of some unit vectors, in one reduction.
    /// </summary>
    public void Project(Field vector, List<Field> units, Span<double> products)
    {
        double scale = ScaleOf(vector);
        parts = parts.Length < 2 * products.Length ? new long[2 * products.Length] : parts;
        for (int i = 0; i < products.Length; i++)
        {
            (parts[2 * i], parts[2 * i + 1]) = Parts(units[i], 1, vector, scale);
        }

        block.Ranks.AllReduce(parts.AsSpan(0, 2 * products.Length), Combine.Sum);
        for (int i = 0; i < products.Length; i++)
        {
            products[i] = Join(i) / scale;
        }
    }

    private double Dot(Field a, double scaleA, Field b, double scaleB)
    {
        (parts[0], parts[1]) = Parts(a, scaleA, b, scaleB);
        block.Ranks.AllReduce(parts.AsSpan(0, 2), Combine.Sum);
        return Join(0);
    }

    private double Join(int product) =>
        Math.ScaleB(parts[2 * product], headroom - 52) + Math.ScaleB(parts[2 * product + 1], 2 * (headroom - 52));

    /// <summary>Collective. The power of two that brings the largest magnitude near 1.</summary>
    private double ScaleOf(Field vector)
    {
        double magnitude = Largest(vector);
        return double.IsFinite(magnitude) ? Math.ScaleB(1, -Math.ILogB(Math.Max(magnitude, 1e-300))) : double.NaN;
    }

    private (long High, long Low) Parts(Field a, double scaleA, Field b, double scaleB)
    {
        double upper = Math.ScaleB(1.5, headroom);
        double lower = Math.ScaleB(upper, headroom - 52);
        double high = 0;
        double low = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            (double head, double tail) = Cut(rows[a, row], scaleA, rows[b, row], scaleB, upper, lower);
            high = high + head;
            low = low + tail;
        }

        return ((long)Math.ScaleB(high, 52 - headroom), (long)Math.ScaleB(low, 2 * (52 - headroom)));
    }

    /// <summary>Adding a large number and taking it away again rounds a product to that number's last place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static (double High, double Low) Cut(
        ReadOnlySpan<double> a,
        double scaleA,
        ReadOnlySpan<double> b,
        double scaleB,
        double upper,
        double lower
    )
    {
        ReadOnlySpan<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(a);
        ReadOnlySpan<Vector<double>> y = MemoryMarshal.Cast<double, Vector<double>>(b)[..x.Length];
        Vector<double> first = new(scaleA);
        Vector<double> second = new(scaleB);
        Vector<double> upperCut = new(upper);
        Vector<double> lowerCut = new(lower);
        Vector<double> highs = default;
        Vector<double> lows = default;
        for (int i = 0; i < x.Length; i++)
        {
            Vector<double> product = x[i] * first * (y[i] * second);
            Vector<double> head = product + upperCut - upperCut;
            highs += head;
            lows += product - head + lowerCut - lowerCut;
        }

        double high = Vector.Sum(highs);
        double low = Vector.Sum(lows);
        for (int i = x.Length * Vector<double>.Count; i < a.Length; i++)
        {
            double product = a[i] * scaleA * (b[i] * scaleB);
            double head = product + upper - upper;
            high = high + head;
            low = low + (product - head + lower - lower);
        }

        return (high, low);
    }
}
