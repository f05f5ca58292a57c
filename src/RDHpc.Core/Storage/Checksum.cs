using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Storage;

/// <summary>A sum, modulo 2⁶⁴, of a hash of each value with its name and place. Parts add up in any order.</summary>
internal static class Checksum
{
    public static long Of(GlobalArray array, Box piece, ReadOnlySpan<double> values)
    {
        ulong sum = 0,
            name = Mix(StableHash.Of(array.Path));
        int length = (int)piece.Size.X;
        for (int start = 0; start < piece.Count; start += length)
        {
            ulong place = name + (ulong)array.Whole.Ordinal(piece.Point(start));
            foreach (double value in values.Slice(start, length))
            {
                sum += Mix(Mix(place++) ^ BitConverter.DoubleToUInt64Bits(value));
            }
        }

        return (long)sum;
    }

    public static long Of(IEnumerable<KeyValuePair<string, object>> attributes) =>
        attributes.Aggregate(0L, (sum, attribute) => sum
            + (long)Mix(
                Mix(StableHash.Of(attribute.Key))
                    ^ attribute.Value switch
                    {
                        double real => BitConverter.DoubleToUInt64Bits(real),
                        long whole => (ulong)whole,
                        var text => StableHash.Of((string)text),
                    }
            ));

    /// <summary>Collective. MPI does not promise that a sum wraps round, so the halves are added apart.</summary>
    public static long Total(Communicator ranks, long part) =>
        (ranks.Sum(part >>> 32) << 32) + ranks.Sum(part & uint.MaxValue);

    /// <summary>The output function of SplitMix64 (Steele, Lea and Flood 2014).</summary>
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58_476D_1CE4_E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D0_49BB_1331_11EB;
        return bits ^ (bits >> 31);
    }
}
