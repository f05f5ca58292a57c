namespace RDHpc.Kernels.Sampling;

/// <summary>SplitMix64 (Steele, Lea and Flood 2014). Integers only, so that GPU kernels can share it.</summary>
internal static class SplitMix
{
    /// <summary>What the state advances by for each number: 2⁶⁴ over the golden ratio.</summary>
    public const ulong Increment = 0x9E37_79B9_7F4A_7C15;

    /// <summary>The output function. The checksums in files depend on it.</summary>
    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58_476D_1CE4_E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D0_49BB_1331_11EB;
        return bits ^ (bits >> 31);
    }
}
