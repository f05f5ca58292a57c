using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RDHpc.Parallel;

/// <summary>
/// A sum of products that has the same bits in any order, and needs one all-reduce (the binned summation of Demmel and
/// Nguyen 2015). It is several times faster than <see cref="ExactSum"/>, because it runs in vector registers.
/// </summary>
/// <remarks>
/// The range of doubles is cut into fixed bins of 40 bits. Each product is sliced along the bins, and each bin adds its
/// slices as integers. The result is made of the bin of the largest product and the two below it, so it drops only what
/// lies over 80 bits below that product. Sums from different ranks merge by adding their cells.
/// </remarks>
internal static class BinnedSum
{
    /// <summary>The integers that one sum takes. The last counts products that are too large or not finite.</summary>
    public const int Cells = CellsPerBin * Bins + 1;

    /// <summary>So many slices of 40 bits fit in a 64-bit integer with room to spare.</summary>
    public const int MostTermsAtOnce = 1 << 20;

    private const int Bins = 50;
    private const int BinWidth = 40;
    private const int KeptBins = 3;
    private const int LowestExponent = -1000;
    private const long ExponentMask = 0x7FF0_0000_0000_0000;

    // A bin has a low and a high word, and counts how often it was the leading one.
    private const int CellsPerBin = 3;
    private const int LowWord = 0;
    private const int HighWord = 1;
    private const int TimesLeading = 2;

    /// <summary>Adds Σ x[i]·y[i] to a sum whose cells started as zeros.</summary>
    /// <param name="leading">The leading bin of the sum so far, which is 0 before its first terms.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<long> cells, ref int leading)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(x.Length, MostTermsAtOnce);

        // The leading bin seldom rises, so the terms are sliced before it is known to suit them.
        if (leading == 0)
        {
            leading = FirstGuess(x, y);
        }

        Slices slices = SumSlices(x, y, leading);
        int needed = LeadingBin(slices.LargestExponent);
        if (needed >= Bins)
        {
            cells[Cells - 1]++;
            return;
        }

        if (needed > leading)
        {
            leading = needed;
            slices = SumSlices(x, y, leading);
        }

        cells[CellsPerBin * leading + TimesLeading]++;
        Deposit(slices.First, leading, cells);
        Deposit(slices.Second, leading - 1, cells);
        Deposit(slices.Third, leading - 2, cells);
    }

    /// <summary>The sum as a double. It is NaN if a product was not finite, or above about 1e300.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Round(ReadOnlySpan<long> cells)
    {
        if (cells[Cells - 1] != 0)
        {
            return double.NaN;
        }

        int leading = Bins - 1;
        while (leading >= KeptBins && cells[CellsPerBin * leading + TimesLeading] == 0)
        {
            leading--;
        }

        Int128 lowest = Total(cells, leading - 2);
        Int128 upper = (Total(cells, leading) << BinWidth) + Total(cells, leading - 1) + (lowest >> BinWidth);
        long rest = (long)(lowest & ((1L << BinWidth) - 1));
        return ((double)upper * (1L << BinWidth) + rest) * Unit(leading - 2);
    }

    /// <summary>
    /// The lowest bin for which a product is below half a unit of the next. With the exponent e the product is below
    /// 2^(e + 1), so the condition is 2^(e + 2) ≤ Unit(bin + 1).
    /// </summary>
    /// <param name="exponentBits">Those of the product, in their place.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LeadingBin(long exponentBits)
    {
        int bits = (int)(exponentBits >> 52) - 1023 + 2 - LowestExponent;
        return Math.Max((bits + BinWidth - 1) / BinWidth - 1, KeptBins - 1);
    }

    /// <summary>The bin of the middle product, which cannot be above that of the largest.</summary>
    private static int FirstGuess(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double product = x.IsEmpty ? 0 : x[x.Length / 2] * y[x.Length / 2];
        return Math.Min(LeadingBin(BitConverter.DoubleToInt64Bits(product) & ExponentMask), Bins - 1);
    }

    /// <summary>
    /// Adding 1.5·2⁵² units of a bin rounds a value to whole units, and leaves their number in the low bits of the sum.
    /// The integer sums may wrap round, which taking the offsets away again undoes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static Slices SumSlices(ReadOnlySpan<double> x, ReadOnlySpan<double> y, int leading)
    {
        ReadOnlySpan<Vector<double>> left = MemoryMarshal.Cast<double, Vector<double>>(x);
        ReadOnlySpan<Vector<double>> right = MemoryMarshal.Cast<double, Vector<double>>(y)[..left.Length];
        var offset1 = new Vector<double>(Offset(leading));
        var offset2 = new Vector<double>(Offset(leading - 1));
        var offset3 = new Vector<double>(Offset(leading - 2));
        Vector<long> sums1 = default;
        Vector<long> sums2 = default;
        Vector<long> sums3 = default;

        // An exponent lies within 32 bits, whose maximum is one instruction.
        var mask = new Vector<long>(ExponentMask);
        Vector<int> exponents = default;
        for (int i = 0; i < left.Length; i++)
        {
            Vector<double> value = left[i] * right[i];
            exponents = Vector.Max(exponents, Vector.AsVectorInt32(Vector.AsVectorInt64(value) & mask));
            Vector<double> rounded = value + offset1;
            sums1 += Vector.AsVectorInt64(rounded);
            value -= rounded - offset1;
            rounded = value + offset2;
            sums2 += Vector.AsVectorInt64(rounded);
            value -= rounded - offset2;
            sums3 += Vector.AsVectorInt64(value + offset3);
        }

        long first = Vector.Sum(sums1);
        long second = Vector.Sum(sums2);
        long third = Vector.Sum(sums3);
        long largest = LargestLane(Vector.AsVectorInt64(exponents));
        for (int i = left.Length * Vector<double>.Count; i < x.Length; i++)
        {
            double value = x[i] * y[i];
            largest = Math.Max(largest, BitConverter.DoubleToInt64Bits(value) & ExponentMask);
            double rounded = value + offset1[0];
            first += BitConverter.DoubleToInt64Bits(rounded);
            value -= rounded - offset1[0];
            rounded = value + offset2[0];
            second += BitConverter.DoubleToInt64Bits(rounded);
            value -= rounded - offset2[0];
            third += BitConverter.DoubleToInt64Bits(value + offset3[0]);
        }

        first -= x.Length * BitConverter.DoubleToInt64Bits(offset1[0]);
        second -= x.Length * BitConverter.DoubleToInt64Bits(offset2[0]);
        third -= x.Length * BitConverter.DoubleToInt64Bits(offset3[0]);
        return new Slices(first, second, third, largest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long LargestLane(Vector<long> lanes)
    {
        long largest = 0;
        for (int lane = 0; lane < Vector<long>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Unit(int bin) =>
        BitConverter.Int64BitsToDouble((long)(LowestExponent + BinWidth * bin + 1023) << 52);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Offset(int bin) => 1.5 * (1L << 52) * Unit(bin);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Deposit(long units, int bin, Span<long> cells)
    {
        cells[CellsPerBin * bin + LowWord] += units & uint.MaxValue;
        cells[CellsPerBin * bin + HighWord] += units >> 32;
    }

    private static Int128 Total(ReadOnlySpan<long> cells, int bin) =>
        ((Int128)cells[CellsPerBin * bin + HighWord] << 32) + cells[CellsPerBin * bin + LowWord];

    /// <summary>The sums of the slices in the leading bin and the two below it, each in units of its bin.</summary>
    private readonly record struct Slices(long First, long Second, long Third, long LargestExponent);
}
