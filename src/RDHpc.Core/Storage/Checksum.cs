using RDHpc.Expressions;
using RDHpc.Parallel;
using static RDHpc.Kernels.Sampling.SplitMix;

namespace RDHpc.Storage;

/// <summary>A sum, modulo 2⁶⁴, of a hash of each value with its name and place. Parts add up in any order.</summary>
internal static class Checksum
{
    public static long Of(GlobalArray array, Box piece, ReadOnlySpan<double> values)
    {
        ulong sum = 0;
        ulong name = Mix(StableHash.Of(array.Path));
        int length = (int)piece.Size.X;
        for (int start = 0; start < piece.Count; start += length)
        {
            ulong place = name + (ulong)array.Whole.Ordinal(piece.Point(start));
            foreach (double value in values.Slice(start, length))
            {
                sum += Mix(Mix(place) ^ BitConverter.DoubleToUInt64Bits(value));
                place++;
            }
        }

        return (long)sum;
    }

    public static long Of(IEnumerable<KeyValuePair<string, object>> attributes)
    {
        ulong sum = 0;
        foreach ((string key, object value) in attributes)
        {
            ulong bits = value switch
            {
                double real => BitConverter.DoubleToUInt64Bits(real),
                long whole => (ulong)whole,
                _ => StableHash.Of((string)value),
            };
            sum += Mix(Mix(StableHash.Of(key)) ^ bits);
        }

        return (long)sum;
    }

    /// <summary>Collective. MPI does not promise that a sum wraps round, so the halves are added apart.</summary>
    public static long Total(Communicator ranks, long part) =>
        (ranks.Sum(part >>> 32) << 32) + ranks.Sum(part & uint.MaxValue);
}
