using ILGPU;
using ILGPU.Runtime;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Gpu;

/// <summary>Launches a generated body with one thread for each point of a box.</summary>
internal sealed class GpuLaunch<T>(GpuDevice device, KernelCode code, Layout layout, IReadOnlyList<Binding> ports)
    : Launch
    where T : struct, IPointBody
{
    private readonly Action<AcceleratorStream, Index1D, T, GpuIndex3, GpuIndex3, LaunchContext> kernel =
        device.Accelerator.LoadAutoGroupedKernel<Index1D, T, GpuIndex3, GpuIndex3, LaunchContext>(GpuKernels.Apply);

    private readonly ArrayView<double>[] views = new ArrayView<double>[ports.Count];
    private readonly long[] cells = new long[Math.Max(code.Formula.Terms.Count * ExactSum.Limbs, 1)];

    // The accelerator frees it when it is disposed of.
    private readonly MemoryBuffer1D<long, Stride1D.Dense> sums = device.Accelerator.Allocate1D<long>(
        Math.Max(code.Formula.Terms.Count * ExactSum.Limbs, 1)
    );

    private double[] values = [];

    public override void Run(in Box box, ReadOnlySpan<double> uniforms, NanChecker nanChecker, Totals? totals)
    {
        if (values.Length != uniforms.Length)
        {
            values = new double[uniforms.Length];
        }

        uniforms.CopyTo(values);
        for (int port = 0; port < views.Length; port++)
        {
            views[port] = GpuDevice.ViewOf(ports[port].Field.Array);
        }

        T body = default;
        body.Load(views, values);
        Span<long> used = cells.AsSpan(0, totals is null ? 1 : totals.Count * totals.Width);
        ArrayView<long> onDevice = sums.View.SubView(0, used.Length);
        LaunchContext context = ((GpuNanChecker)nanChecker).CreateContext(layout, onDevice, totals?.Width ?? 0);
        foreach (Box piece in box.Pieces(GpuDevice.LargestLaunch))
        {
            if (totals is not null)
            {
                used.Fill(totals.Neutral);
                onDevice.CopyFromCPU(device.Compute, (ReadOnlySpan<long>)used);
                device.BytesMoved += used.Length * sizeof(long);
            }

            kernel(
                device.Compute,
                (int)piece.Count,
                body,
                new GpuIndex3(piece.Start - layout.Block.Start),
                new GpuIndex3(piece.Size),
                context
            );
            if (totals is not null)
            {
                device.Fetch(onDevice, used);
                totals.Merge(used);
            }
        }
    }
}
