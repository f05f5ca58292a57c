using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RDHpc.Kernels.Sampling;

/// <summary>
/// The sums that <see cref="Binomial"/> would add up for one probability, kept for each number of trials as it comes
/// up, with a guide into them (Chen and Asau 1974). It is only a cache: every draw is the same without it, so threads
/// share it with no lock, and at worst do some work twice.
/// </summary>
internal sealed class BinomialTable
{
    private const int MostTrials = 1 << 13;
    private const int GuideBits = 8;
    private const int GuideLength = (sizeof(ushort) << GuideBits) / sizeof(double);
    private const int HashBits = 8;
    private const int MostKept = 64;

    private static readonly BinomialTable?[] Known = new BinomialTable?[1 << HashBits];

    private readonly double probability;
    private readonly double least;

    // Each row holds its guide, and then its sums.
    private readonly double[]?[] rows = new double[]?[MostTrials];

    private BinomialTable(double probability)
    {
        this.probability = probability;
        least = probability > 0.5 ? 1 - probability : probability;
    }

    /// <summary>Replaces each number of trials by a draw. Neighbours mostly share their probability.</summary>
    /// <remarks>
    /// The loop makes no call, so that all of it stays in registers. It leaves at the first draw that is new.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static unsafe void Draw(double* trials, double* probabilities, ulong* bits, int count)
    {
        nint lane = 0;
        if (Known[Hash(probabilities[0])] is { } table)
        {
            long probability = BitConverter.DoubleToInt64Bits(table.probability);
            long mirror = table.probability > 0.5 ? -1 : 0;
            ref double[]? rows = ref MemoryMarshal.GetArrayDataReference(table.rows);
            for (; lane < count && ((long*)probabilities)[lane] == probability; lane++)
            {
                long n = double.ConvertToIntegerNative<long>(trials[lane]);
                if ((ulong)n >= MostTrials || Unsafe.Add(ref rows, (nint)n) is not { } row)
                {
                    break;
                }

                trials[lane] = (LookUp(row, bits[lane]) ^ mirror) + (mirror & (n + 1));
            }
        }

        if (lane < count)
        {
            DrawAndLearn(trials + lane, probabilities + lane, bits + lane, count - (int)lane);
        }
    }

    /// <summary>The last sum is 1, so the search ends within the row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint LookUp(double[] row, ulong bits)
    {
        ref double start = ref MemoryMarshal.GetArrayDataReference(row);
        double u = Binomial.Uniform(bits);
        nint k = Unsafe.Add(ref Unsafe.As<double, ushort>(ref start), (nint)(bits >> (64 - GuideBits)));

        // One step is often needed and a second seldom, so the first is taken without a branch.
        k += u > Unsafe.Add(ref start, GuideLength + k) ? 1 : 0;
        while (u > Unsafe.Add(ref start, GuideLength + k))
        {
            k++;
        }

        return k;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static unsafe void DrawAndLearn(double* trials, double* probabilities, ulong* bits, int count)
    {
        for (int lane = 0; lane < count; lane++)
        {
            double n = Math.Floor(trials[lane]);
            double p = probabilities[lane];
            if (n is >= 0 and < MostTrials && p is >= 0 and <= 1 && n * Math.Min(p, 1 - p) < Binomial.LargestTabledMean)
            {
                BinomialTable table = For(p);
                double[]? row = table.rows[(int)n];
                if (row is null)
                {
                    row = table.Tabulate(n);
                    table.rows[(int)n] = row;
                }

                long k = LookUp(row, bits[lane]);
                trials[lane] = p > 0.5 ? n - k : k;
            }
            else
            {
                trials[lane] = Binomial.Draw(n, p, bits[lane], Binomial.LargestTabledMean);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Hash(double probability) =>
        (int)(BitConverter.DoubleToUInt64Bits(probability) * 0x9E37_79B9_7F4A_7C15 >> (64 - HashBits));

    /// <summary>Probes on from the hash. When there are too many tables, all are dropped.</summary>
    private static BinomialTable For(double probability)
    {
        int place = Hash(probability);
        for (; Known[place] is { } table; place = (place + 1) % Known.Length)
        {
            if (BitConverter.DoubleToInt64Bits(table.probability) == BitConverter.DoubleToInt64Bits(probability))
            {
                return table;
            }
        }

        lock (Known)
        {
            if (Known.Count(table => table is not null) >= MostKept)
            {
                Array.Clear(Known);
            }

            var created = new BinomialTable(probability);
            Known[place] = created;
            return created;
        }
    }

    private double[] Tabulate(double n)
    {
        double term = Binomial.NoneProbability(n, least);
        double odds = least / (1 - least);
        List<double> sums = [term];
        term *= Binomial.Ratio(n, odds, 0);
        while (term + sums[^1] > sums[^1])
        {
            sums.Add(sums[^1] + term);
            term *= Binomial.Ratio(n, odds, sums.Count - 1);
        }

        sums[^1] = 1;
        double[] row = [.. new double[GuideLength], .. sums];
        Span<ushort> guide = MemoryMarshal.Cast<double, ushort>(row.AsSpan(0, GuideLength));
        int k = 0;
        for (int part = 0; part < guide.Length; part++)
        {
            while (sums[k] * guide.Length < part)
            {
                k++;
            }

            guide[part] = (ushort)k;
        }

        return row;
    }
}
