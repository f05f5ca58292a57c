using ILGPU;
using ILGPU.Runtime;
using RDHpc.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Gpu;

/// <summary>One ILGPU accelerator. Kernels run on one stream, and halos travel on another beside them.</summary>
internal sealed class GpuDevice : Device
{
    /// <summary>Threads are numbered by 32-bit integers, and an exact sum takes 2³¹ terms between carries.</summary>
    public const int LargestLaunch = 1 << 30;

    private readonly Action<AcceleratorStream, Index1D, GpuWindow, GpuWindow, GpuIndex3> copy;
    private GpuMessageBuffer? staging;

    public GpuDevice(string kind, Accelerator accelerator)
    {
        Kind = kind;
        Accelerator = accelerator;
        Compute = accelerator.CreateStream();
        Transfer = accelerator.CreateStream();
        copy = accelerator.LoadAutoGroupedKernel<Index1D, GpuWindow, GpuWindow, GpuIndex3>(GpuKernels.Copy);
    }

    public override string Kind { get; }

    public override bool IsAsynchronous => true;

    public Accelerator Accelerator { get; }

    public AcceleratorStream Compute { get; }

    public AcceleratorStream Transfer { get; }

    /// <summary>All that has crossed the bus, in either direction.</summary>
    public long BytesMoved { get; set; }

    public static ArrayView<double> ViewOf(DeviceArray array) => ((GpuArray)array).Buffer.View;

    public override DeviceArray Allocate(long length, long gap = 0)
    {
        try
        {
            var array = new GpuArray(Accelerator.Allocate1D<double>(Math.Max(length, 1)));
            array.Buffer.MemSetToZero(Compute);
            return array;
        }
        catch (AcceleratorException error)
        {
            throw new InputException(
                $"{Accelerator.Name} refused {Wording.Bytes(length * sizeof(double))} of memory ({error.Message}). "
                    + "Use a coarser grid, or more devices."
            );
        }
    }

    public override MessageBuffer CreateMessageBuffer(int length) => new GpuMessageBuffer(this, length);

    public override NanChecker CreateNanChecker(Box whole) => new GpuNanChecker(this, whole);

    public override Launch Prepare(KernelCode code, Layout layout, IReadOnlyList<Binding> ports) =>
        (Launch)
            Activator.CreateInstance(
                typeof(GpuLaunch<>).MakeGenericType(BodyCompiler.Compile(code)),
                this,
                code,
                layout,
                ports
            )!;

    public override void Copy(Window from, Window to, Index3 size) => Copy(Compute, from, to, size);

    public void Copy(AcceleratorStream stream, Window from, Window to, Index3 size) =>
        copy(stream, checked((int)Box.OfSize(size).Count), new GpuWindow(from), new GpuWindow(to), new GpuIndex3(size));

    public override void Read(Window from, Index3 size, Span<double> values)
    {
        GpuMessageBuffer buffer = Staging(size, out int count);
        Copy(Compute, from, Window.Packed(buffer.OnDevice, 0, size), size);
        buffer.Download(Compute, count);
        Compute.Synchronize();
        buffer.Values[..count].CopyTo(values);
    }

    public override void Write(ReadOnlySpan<double> values, Window to, Index3 size)
    {
        GpuMessageBuffer buffer = Staging(size, out int count);
        values[..count].CopyTo(buffer.Values);
        buffer.Upload(Compute, count);
        Copy(Compute, Window.Packed(buffer.OnDevice, 0, size), to, size);
        Compute.Synchronize();
    }

    /// <summary>Waits for the kernels so far, and fetches a few integers.</summary>
    public void Fetch(ArrayView<long> from, Span<long> to)
    {
        from.CopyToCPU(Compute, to);
        BytesMoved += to.Length * sizeof(long);
    }

    public override void Dispose()
    {
        staging?.Dispose();
        Accelerator.Dispose();
        Accelerator.Context.Dispose();
    }

    private GpuMessageBuffer Staging(Index3 size, out int count)
    {
        count = checked((int)Box.OfSize(size).Count);
        if (staging is null || staging.Values.Length < count)
        {
            staging?.Dispose();
            staging = new GpuMessageBuffer(this, count);
        }

        return staging;
    }

    private sealed class GpuArray(MemoryBuffer1D<double, Stride1D.Dense> buffer) : DeviceArray
    {
        public MemoryBuffer1D<double, Stride1D.Dense> Buffer => buffer;

        public override void Dispose() => buffer.Dispose();
    }
}
