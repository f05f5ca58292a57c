using ILGPU;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Gpu;

/// <summary>
/// A formula for one point, as a struct that is generated at run time and holds its ports and uniforms.
/// </summary>
internal interface IPointBody
{
    /// <summary>Runs on the host.</summary>
    void Load(ArrayView<double>[] ports, double[] uniforms);

    /// <summary>Runs on the device. The indices count from the start of the block.</summary>
    void Run(long x, long y, long z, LaunchContext context);
}

/// <summary>Three indices. Unlike <see cref="Index3"/> it is plain enough for ILGPU.</summary>
internal readonly struct GpuIndex3(Index3 index)
{
    public readonly long X = index.X;
    public readonly long Y = index.Y;
    public readonly long Z = index.Z;
}

/// <summary>A <see cref="Window"/> as the device sees it.</summary>
internal readonly struct GpuWindow(Window window)
{
    public readonly ArrayView<double> Values = GpuDevice.ViewOf(window.Array);
    public readonly long Start = window.Start;
    public readonly long Y = window.StrideY;
    public readonly long Z = window.StrideZ;
}

/// <summary>What a point needs besides its formula: where its block lies, and where terms and faults go.</summary>
internal readonly struct LaunchContext(
    Layout layout,
    ArrayView<long> totals,
    long totalWidth,
    ArrayView<long> fault,
    long stamp
)
{
    public readonly GpuIndex3 Block = new(layout.Block.Start);
    public readonly GpuIndex3 Whole = new(layout.Whole.Size);
    public readonly ArrayView<long> Totals = totals;
    public readonly ArrayView<long> Fault = fault;
    public readonly long TotalWidth = totalWidth;
    public readonly long Stamp = stamp;
}
