namespace RDHpc.Parallel;

/// <summary>
/// Adds doubles without rounding, in a fixed-point number wide enough for all of them (Kulisch's long accumulator).
/// Its limbs are integers, so sums from different ranks merge by plain addition, in any order, to the same bits.
/// </summary>
internal static class ExactSum
{
    /// <summary>The digits, then the counts of +∞, −∞ and NaN.</summary>
    public const int Limbs = Digits + 3;

    // Each limb holds a 32-bit digit in 64 bits, so 2³¹ terms fit between two carries.
    private const int Digits = 68;
    private const long DigitMask = 0xFFFF_FFFF;
    private const int LowestExponent = -1074;

    /// <summary>
    /// Splits a double, given by its bits, into what it adds to three limbs in a row, and returns the first of these.
    /// Integer arithmetic only, so that GPU kernels can share it.
    /// </summary>
    public static int Split(long bits, out long low, out long middle, out long high)
    {
        int exponent = (int)(bits >> 52) & 0x7FF;
        long fraction = bits & 0x000F_FFFF_FFFF_FFFF;
        if (exponent == 0x7FF)
        {
            high = fraction != 0 ? 1 : 0;
            middle = fraction == 0 && bits < 0 ? 1 : 0;
            low = 1 - high - middle;
            return Digits;
        }

        int position = exponent == 0 ? 0 : exponent - 1;
        long magnitude = exponent == 0 ? fraction : fraction | (1L << 52);
        long mantissa = (magnitude ^ (bits >> 63)) - (bits >> 63);
        int shift = position & 31;
        long upper = mantissa >> (32 - shift);
        low = (mantissa << shift) & DigitMask;
        middle = upper & DigitMask;
        high = upper >> 32;
        return position >> 5;
    }

    public static void Add(Span<long> limbs, ReadOnlySpan<double> terms)
    {
        // Neighbouring terms mostly meet the same limbs, which then stay in registers.
        int open = 0;
        long first = 0;
        long second = 0;
        long third = 0;
        foreach (double term in terms)
        {
            int limb = Split(BitConverter.DoubleToInt64Bits(term), out long low, out long middle, out long high);
            if (limb != open)
            {
                Deposit(limbs[open..], first, second, third);
                open = limb;
                first = 0;
                second = 0;
                third = 0;
            }

            first += low;
            second += middle;
            third += high;
        }

        Deposit(limbs[open..], first, second, third);
    }

    /// <summary>Makes room for 2³¹ more terms, or for the sums of as many ranks.</summary>
    public static void Carry(Span<long> limbs)
    {
        for (int i = 0; i < Digits - 1; i++)
        {
            limbs[i + 1] += limbs[i] >> 32;
            limbs[i] &= DigitMask;
        }
    }

    /// <summary>The double nearest to the sum.</summary>
    public static double Round(ReadOnlySpan<long> limbs)
    {
        long above = limbs[Digits];
        long below = limbs[Digits + 1];
        long undefined = limbs[Digits + 2];
        if ((above | below | undefined) != 0)
        {
            if (undefined != 0 || (above != 0 && below != 0))
            {
                return double.NaN;
            }

            if (above != 0)
            {
                return double.PositiveInfinity;
            }

            return double.NegativeInfinity;
        }

        Span<long> digits = stackalloc long[Digits];
        limbs[..Digits].CopyTo(digits);
        Carry(digits);
        int sign = digits[^1] < 0 ? -1 : 1;
        foreach (ref long digit in digits)
        {
            digit *= sign;
        }

        Carry(digits);
        int top = Math.Max(digits.LastIndexOfAnyExcept(0), 2);
        UInt128 leading = ((UInt128)digits[top] << 64) | ((UInt128)digits[top - 1] << 32) | (UInt128)digits[top - 2];

        // Keep 62 bits and note in the last whether any below is set: the conversion then rounds correctly.
        int dropped = Math.Max(0, 66 - (int)UInt128.LeadingZeroCount(leading));
        bool inexact = leading >> dropped << dropped != leading || digits[..(top - 2)].ContainsAnyExcept(0);
        long kept = (long)(leading >> dropped) | (inexact ? 1L : 0L);
        return sign * Math.ScaleB(kept, 32 * (top - 2) + dropped + LowestExponent);
    }

    private static void Deposit(Span<long> limbs, long first, long second, long third)
    {
        limbs[0] += first;
        limbs[1] += second;
        limbs[2] += third;
    }
}
