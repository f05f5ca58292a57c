using System.Runtime.CompilerServices;

namespace RDHpc.Kernels.Sampling;

/// <summary>
/// The sums that <see cref="Binomial"/> would add up for one probability, kept for each number of trials as it comes
/// up, with a guide into them (Chen and Asau 1974). It is only a cache: every draw is the same without it.
/// </summary>
internal sealed class BinomialTable
{
    private const int MostTrials = 1 << 13,
        GuideBits = 8,
        Kept = 32;

    [ThreadStatic]
    private static List<BinomialTable>? recent;

    private readonly double probability;
    private readonly bool isMirrored;
    private readonly double least;
    private Row[] rows = [];

    private BinomialTable(double probability) =>
        (this.probability, isMirrored, least) = (probability, probability > 0.5, probability > 0.5 ? 1 - probability : probability);

    /// <summary>One of this thread's tables. The one that has waited longest makes room for a new one.</summary>
    public static BinomialTable For(double probability)
    {
        List<BinomialTable> tables = recent ??= [];
        for (int i = tables.Count - 1; i >= 0; i--)
        {
            if (tables[i].probability.Equals(probability))
            {
                return tables[i];
            }
        }

        tables.RemoveRange(0, tables.Count == Kept ? 1 : 0);
        tables.Add(new BinomialTable(probability));
        return tables[^1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Draw(double n, ulong bits)
    {
        long trials = double.ConvertToIntegerNative<long>(n);
        Row[] known = rows;
        if ((ulong)trials >= (ulong)known.Length || known[trials] is not { Sums: { } sums, Guide: var guide })
        {
            return DrawAndLearn(n, bits);
        }

        double u = Binomial.Uniform(bits);
        int k = guide[bits >> (64 - GuideBits)];

        // One step is often needed and a second seldom, so the first is taken without a branch.
        k += sums[k] < u ? 1 : 0;
        while (sums[k] < u)
        {
            k++;
        }

        return isMirrored ? trials - k : k;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double DrawAndLearn(double n, ulong bits)
    {
        if (n is >= 0 and < MostTrials && least >= 0 && n * least < Binomial.LargestTabledMean)
        {
            Array.Resize(ref rows, Math.Max(rows.Length, (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)n + 1)));
            rows[(int)n] = Tabulate(Math.Floor(n));
        }

        return Binomial.Draw(n, probability, bits, Binomial.LargestTabledMean);
    }

    private Row Tabulate(double n)
    {
        double term = Binomial.NoneProbability(n, least),
            odds = least / (1 - least);
        List<double> sums = [term];
        while ((term *= Binomial.Ratio(n, odds, sums.Count - 1)) + sums[^1] > sums[^1])
        {
            sums.Add(sums[^1] + term);
        }

        sums[^1] = 1;
        ushort[] guide = new ushort[1 << GuideBits];
        for (int part = 0, k = 0; part < guide.Length; guide[part++] = (ushort)k)
        {
            while (sums[k] * guide.Length < part)
            {
                k++;
            }
        }

        return new Row([.. sums], guide);
    }

    private readonly record struct Row(double[]? Sums, ushort[] Guide);
}
