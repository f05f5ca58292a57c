using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RDHpc.Numerics.Polynomials;

/// <summary>A matrix in native or pinned memory, by rows.</summary>
internal readonly unsafe struct Rows(double* data, long pitch)
{
    public double* Data => data;

    public long Pitch => pitch;
}

/// <summary>
/// C = A·B. Every entry is summed in the order of k with fused steps, wherever it lies in a vector or a block, so that
/// the split over ranks changes no bit. A BLAS does not promise that.
/// </summary>
internal sealed unsafe class MatrixProduct(int inner)
{
    // Twelve accumulators, two vectors of B and one of A fit the sixteen registers of AVX2.
    private const int BlockRows = 6;
    private const int WidestPanel = 16;

    private readonly double[] panel = GC.AllocateArray<double>((inner + BlockRows + 1) * WidestPanel, pinned: true);

    private interface ILanes<T>
    {
        static abstract T Splat(double value);

        static abstract T MultiplyAdd(T a, T b, T sum);
    }

    public void Run(Rows a, Rows b, Rows c, long rows, long columns)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Run<Vector512<double>, Wide>(a, b, c, rows, columns);
        }
        else
        {
            Run<Vector<double>, Usual>(a, b, c, rows, columns);
        }
    }

    /// <summary>
    /// Two vectors' worth of B's columns are packed, and stay in the nearest cache while A streams past.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<T, TLanes>(Rows a, Rows b, Rows c, long rows, long columns)
        where T : unmanaged
        where TLanes : struct, ILanes<T>
    {
        var packed = (T*)(((nint)Unsafe.AsPointer(ref panel[0]) + 63) & ~63);
        T* sums = packed + 2 * inner;
        int width = 2 * sizeof(T) / sizeof(double);
        for (long column = 0; column < columns; column += width)
        {
            int used = (int)Math.Min(width, columns - column);
            for (int k = 0; k < inner; k++)
            {
                Copy((T*)(b.Data + k * b.Pitch + column), packed + 2 * k, used);
            }

            for (long row = 0; row < rows; row += BlockRows)
            {
                long count = Math.Min(BlockRows, rows - row);
                Block<T, TLanes>(a.Data + row * a.Pitch, a.Pitch, count - 1, packed, inner, sums);
                for (int i = 0; i < count; i++)
                {
                    Copy(sums + 2 * i, (T*)(c.Data + (row + i) * c.Pitch + column), used);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy<T>(T* from, T* to, int values)
        where T : unmanaged
    {
        if (values * sizeof(double) == 2 * sizeof(T))
        {
            to[0] = from[0];
            to[1] = from[1];
            return;
        }

        for (int i = 0; i < values; i++)
        {
            ((double*)to)[i] = ((double*)from)[i];
        }
    }

    /// <param name="last">Rows past this one repeat it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Block<T, TLanes>(double* a0, long pitch, long last, T* b, nint inner, T* sums)
        where T : unmanaged
        where TLanes : struct, ILanes<T>
    {
        double* a1 = a0 + Math.Min(1, last) * pitch;
        double* a2 = a0 + Math.Min(2, last) * pitch;
        double* a3 = a0 + Math.Min(3, last) * pitch;
        double* a4 = a0 + Math.Min(4, last) * pitch;
        double* a5 = a0 + last * pitch;
        T l0 = default;
        T r0 = default;
        T l1 = default;
        T r1 = default;
        T l2 = default;
        T r2 = default;
        T l3 = default;
        T r3 = default;
        T l4 = default;
        T r4 = default;
        T l5 = default;
        T r5 = default;
        for (nint k = 0; k < inner; k++, b += 2)
        {
            T left = b[0];
            T right = b[1];
            Step<T, TLanes>(a0[k], left, right, ref l0, ref r0);
            Step<T, TLanes>(a1[k], left, right, ref l1, ref r1);
            Step<T, TLanes>(a2[k], left, right, ref l2, ref r2);
            Step<T, TLanes>(a3[k], left, right, ref l3, ref r3);
            Step<T, TLanes>(a4[k], left, right, ref l4, ref r4);
            Step<T, TLanes>(a5[k], left, right, ref l5, ref r5);
        }

        sums[0] = l0;
        sums[1] = r0;
        sums[2] = l1;
        sums[3] = r1;
        sums[4] = l2;
        sums[5] = r2;
        sums[6] = l3;
        sums[7] = r3;
        sums[8] = l4;
        sums[9] = r4;
        sums[10] = l5;
        sums[11] = r5;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<T, TLanes>(double a, T left, T right, ref T leftSum, ref T rightSum)
        where TLanes : struct, ILanes<T>
    {
        T factor = TLanes.Splat(a);
        leftSum = TLanes.MultiplyAdd(factor, left, leftSum);
        rightSum = TLanes.MultiplyAdd(factor, right, rightSum);
    }

    private readonly struct Usual : ILanes<Vector<double>>
    {
        public static Vector<double> Splat(double value) => new(value);

        public static Vector<double> MultiplyAdd(Vector<double> a, Vector<double> b, Vector<double> sum) =>
            Vector.MultiplyAddEstimate(a, b, sum);
    }

    private readonly struct Wide : ILanes<Vector512<double>>
    {
        public static Vector512<double> Splat(double value) => Vector512.Create(value);

        public static Vector512<double> MultiplyAdd(Vector512<double> a, Vector512<double> b, Vector512<double> sum) =>
            Vector512.MultiplyAddEstimate(a, b, sum);
    }
}
