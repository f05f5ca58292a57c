using ILGPU;
using ILGPU.Runtime;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Gpu;

/// <summary>Kernels record the first fault on the device, so that the host need not wait for each step.</summary>
internal sealed class GpuNanChecker : NanChecker
{
    private readonly GpuDevice device;
    private readonly MemoryBuffer1D<long, Stride1D.Dense> first;

    public GpuNanChecker(GpuDevice device, Box whole)
        : base(whole)
    {
        this.device = device;
        first = device.Accelerator.Allocate1D<long>(2);
        Clear();
    }

    public LaunchContext CreateContext(Layout layout, ArrayView<long> totals, int totalWidth) =>
        new(layout, totals, totalWidth, first.View, Stamp);

    public override void Clear() =>
        ((ArrayView<long>)first.View).CopyFromCPU(device.Compute, new ReadOnlySpan<long>([Nothing, Nothing]));

    public override void Dispose() => first.Dispose();

    protected override (long Stamp, long Place) Earliest()
    {
        Span<long> found = stackalloc long[2];
        device.Fetch(first.View, found);
        return (found[0], found[1]);
    }
}
