namespace RDHpc.Parallel;

/// <summary>
/// Maps doubles to integers of the same order, so that an integer maximum finds theirs. NaN is largest.
/// </summary>
internal static class OrderedBits
{
    private const long InfinityBits = 0x7FF0_0000_0000_0000;

    public static long From(double value) => FromBits(BitConverter.DoubleToInt64Bits(value));

    /// <summary>Integer arithmetic only, so that GPU kernels can share it.</summary>
    public static long FromBits(long bits)
    {
        long magnitude = bits & long.MaxValue;
        if (magnitude > InfinityBits)
        {
            return long.MaxValue;
        }

        if (bits < 0)
        {
            return -magnitude;
        }

        return magnitude;
    }

    public static double ToDouble(long ordered)
    {
        if (ordered == long.MinValue)
        {
            return double.NegativeInfinity;
        }

        if (ordered == long.MaxValue)
        {
            return double.NaN;
        }

        return Math.CopySign(BitConverter.Int64BitsToDouble(Math.Abs(ordered)), ordered);
    }
}
