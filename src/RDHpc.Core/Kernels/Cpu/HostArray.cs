using System.Runtime.InteropServices;
using RDHpc.Diagnostics;

namespace RDHpc.Kernels.Cpu;

/// <summary>Native memory, aligned for vectors and, when it is large, for huge pages.</summary>
internal sealed unsafe partial class HostArray : DeviceArray
{
    private const nuint CacheLine = 64;
    private const nuint SmallPage = 4 << 10;
    private const nuint HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    private void* allocation;

    public HostArray(long length, long gap)
    {
        // Arrays shorter than a page are packed, so that a long history of them does not take a page each.
        bool isShort = (nuint)length * sizeof(double) < SmallPage;
        long offset = isShort ? 0 : gap;
        nuint bytes = (nuint)(length + offset) * sizeof(double);
        bool huge = bytes >= HugePage && OperatingSystem.IsLinux();
        nuint page = huge ? HugePage : SmallPage;
        try
        {
            allocation = NativeMemory.AlignedAlloc(bytes, isShort ? CacheLine : page);
        }
        catch (OutOfMemoryException)
        {
            throw new InputException(
                $"The system refused {Wording.Bytes(bytes)} of memory. Use a coarser grid, or spread it over more nodes."
            );
        }

        if (huge)
        {
            // This is only advice: without huge pages the run is slower, and as right.
            _ = Advise(allocation, bytes, AdviseHugePages);
        }

        // Writing now places each page near the core of its rank, and keeps page faults out of the time loop.
        NativeMemory.Clear(allocation, bytes);
        Data = (double*)allocation + offset;
    }

    public double* Data { get; }

    public override void Dispose()
    {
        NativeMemory.AlignedFree(allocation);
        allocation = null;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint length, int advice);
}
