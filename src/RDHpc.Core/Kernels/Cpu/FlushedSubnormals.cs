using System.Runtime.InteropServices;

namespace RDHpc.Kernels.Cpu;

/// <summary>
/// Makes this thread take numbers below 2.2e-308 as 0, until it is disposed. Processors handle them in microcode, which
/// would slow a run several times over once a field has decayed that far. It does nothing without glibc's fesetmode.
/// </summary>
internal readonly unsafe struct FlushedSubnormals : IDisposable
{
    // In glibc's femode_t: FTZ and DAZ of MXCSR, which follows the x87 word; or FZ of FPCR.
    private static readonly ulong Bits = RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 => 0x8040UL << 32,
        Architecture.Arm64 => 1UL << 24,
        _ => 0,
    };

    private static readonly delegate* unmanaged<ulong*, int> Get = Find("fegetmode");
    private static readonly delegate* unmanaged<ulong*, int> Set = Find("fesetmode");

    private readonly ulong before;

    public FlushedSubnormals()
    {
        ulong mode = 0;
        if (IsAvailable)
        {
            _ = Get(&mode);
        }

        before = mode;
        Change(mode | Bits);
    }

    public static bool IsAvailable => Get is not null && Set is not null;

    public void Dispose() => Change(before);

    private static void Change(ulong mode)
    {
        if (IsAvailable)
        {
            _ = Set(&mode);
        }
    }

    private static delegate* unmanaged<ulong*, int> Find(string name) =>
        NativeLibrary.TryLoad("libm.so.6", out nint library)
        && NativeLibrary.TryGetExport(library, name, out nint function)
            ? (delegate* unmanaged<ulong*, int>)function
            : null;
}
