namespace RDHpc.Kernels.Sampling;

/// <summary>SplitMix64 (Steele, Lea and Flood 2014). Integers only, so that GPU kernels can share it.</summary>
internal static class SplitMix
{
    /// <summary>The output function. The checksums in files depend on it.</summary>
    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58_476D_1CE4_E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D0_49BB_1331_11EB;
        return bits ^ (bits >> 31);
    }
}
