using System.Runtime.CompilerServices;
using RDHpc.Kernels.Cpu;
using RDHpc.Kernels.Gpu;

namespace RDHpc.Kernels;

/// <summary>Opens the device that the user named.</summary>
internal static class Devices
{
    public static IReadOnlyList<string> Kinds { get; } = ["cpu", "cuda", "opencl", "emulator"];

    /// <summary>About nine tenths of the machine's memory, or of the job's limit where it has one.</summary>
    public static long HostMemory => GC.GetGCMemoryInfo().HighMemoryLoadThresholdBytes;

    /// <param name="localRank">The rank's number among the <paramref name="localRanks"/> of its node.</param>
    /// <param name="bytes">The memory that each of them will take.</param>
    public static Device Open(string kind, int localRank = 0, int localRanks = 1, double bytes = 0) =>
        kind == "cpu" ? new CpuDevice() : OpenGpu(kind, localRank, localRanks, bytes);

    // Apart, so that a run on the CPU does not load ILGPU.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static GpuDevice OpenGpu(string kind, int localRank, int localRanks, double bytes) =>
        GpuCatalog.Open(kind, localRank, localRanks, bytes);
}
