using ILGPU.Runtime;

namespace RDHpc.Kernels.Gpu;

/// <summary>A buffer on the device, and its twin in page-locked memory.</summary>
internal sealed class GpuMessageBuffer(GpuDevice device, int length) : MessageBuffer
{
    private readonly PageLockedArray1D<double> onHost = device.Accelerator.AllocatePageLocked1D<double>(
        Math.Max(length, 1)
    );

    public DeviceArray OnDevice { get; } = device.Allocate(length);

    public override Span<double> Values => onHost.Span[..length];

    /// <summary>ILGPU has no events between streams, so the host waits for the field to be complete.</summary>
    public override void Pack(Field field, IReadOnlyList<Part> parts)
    {
        device.Compute.Synchronize();
        int start = 0;
        for (int i = 0; i < parts.Count; i++)
        {
            var (component, box) = parts[i];
            device.Copy(
                device.Transfer,
                field.WindowAt(component, box.Start),
                Window.Packed(OnDevice, start, box.Size),
                box.Size
            );
            start += (int)box.Count;
        }

        Download(device.Transfer, length);
    }

    public override void Collect() => device.Transfer.Synchronize();

    public override void Unpack(Field field, IReadOnlyList<Part> parts)
    {
        Upload(device.Transfer, length);
        int start = 0;
        for (int i = 0; i < parts.Count; i++)
        {
            var (component, box) = parts[i];
            device.Copy(
                device.Transfer,
                Window.Packed(OnDevice, start, box.Size),
                field.WindowAt(component, box.Start),
                box.Size
            );
            start += (int)box.Count;
        }

        device.Transfer.Synchronize();
    }

    public void Download(AcceleratorStream stream, int count)
    {
        GpuDevice.ViewOf(OnDevice).SubView(0, count).CopyToCPUUnsafeAsync(stream, ref onHost[0], count);
        device.BytesMoved += (long)count * sizeof(double);
    }

    public void Upload(AcceleratorStream stream, int count)
    {
        GpuDevice.ViewOf(OnDevice).SubView(0, count).CopyFromCPUUnsafeAsync(stream, ref onHost[0], count);
        device.BytesMoved += (long)count * sizeof(double);
    }

    public override void Dispose()
    {
        OnDevice.Dispose();
        onHost.Dispose();
    }
}
