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
        return magnitude > InfinityBits ? long.MaxValue
            : bits < 0 ? -magnitude
            : magnitude;
    }

    public static double ToDouble(long ordered) =>
        ordered == long.MinValue ? double.NegativeInfinity
        : ordered == long.MaxValue ? double.NaN
        : Math.CopySign(BitConverter.Int64BitsToDouble(Math.Abs(ordered)), ordered);
}
