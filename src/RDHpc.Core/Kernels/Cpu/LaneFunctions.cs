using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using RDHpc.Expressions;
using RDHpc.Kernels.Sampling;

namespace RDHpc.Kernels.Cpu;

/// <summary>The operations that .NET's portable vectors lack. Compiled kernels call them by name.</summary>
internal static unsafe class LaneFunctions
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<ulong> IntegerMultiply(Vector512<ulong> a, Vector512<ulong> b) =>
        Avx512F.Multiply(a.AsUInt32(), b.AsUInt32());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<ulong> IntegerMultiply(Vector256<ulong> a, Vector256<ulong> b) =>
        Avx2.Multiply(a.AsUInt32(), b.AsUInt32());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<ulong> IntegerMultiply(Vector128<ulong> a, Vector128<ulong> b) =>
        (a & Vector128.Create<ulong>(uint.MaxValue)) * (b & Vector128.Create<ulong>(uint.MaxValue));

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static T Binomial<T>(T trials, T probabilities, T bits)
        where T : unmanaged
    {
        double* n = (double*)&trials;
        double* p = (double*)&probabilities;
        for (int lane = 0; lane < sizeof(T) / sizeof(double); lane++)
        {
            n[lane] = Sampling.Binomial.Draw(
                n[lane],
                p[lane],
                ((ulong*)&bits)[lane],
                Sampling.Binomial.LargestInvertedMean
            );
        }

        return trials;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static T Lookup<T>(T indices, T table)
        where T : unmanaged
    {
        double* values = (double*)&indices;
        for (int lane = 0; lane < sizeof(T) / sizeof(double); lane++)
        {
            values[lane] = LookupTables.At(values[lane], *(double*)&table);
        }

        return indices;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T TabledBinomial<T>(T trials, T probabilities, T bits)
        where T : unmanaged
    {
        BinomialTable.Draw((double*)&trials, (double*)&probabilities, (ulong*)&bits, sizeof(T) / sizeof(double));
        return trials;
    }
}
