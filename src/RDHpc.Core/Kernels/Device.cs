using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>Where one rank's fields live and its kernels run. Work is done in the order given.</summary>
internal abstract class Device : IDisposable
{
    /// <summary>As written after <c>--device</c>.</summary>
    public abstract string Kind { get; }

    /// <summary>True if a launch returns before its work is done.</summary>
    public abstract bool IsAsynchronous { get; }

    /// <summary>Memory that is filled with zeros.</summary>
    /// <param name="gap">A hint: start this many values past a page boundary.</param>
    public abstract DeviceArray Allocate(long length, long gap = 0);

    public abstract MessageBuffer CreateMessageBuffer(int length);

    public abstract NanChecker CreateNanChecker(Box whole);

    /// <summary>For the fields of a workspace that have so many components.</summary>
    public virtual VectorKernels CreateVectorKernels(Workspace workspace, int components) =>
        new CompiledVectorKernels(workspace, components);

    /// <summary>Compiles the code, unless that is done already.</summary>
    public abstract Launch Prepare(KernelCode code, Layout layout, IReadOnlyList<Binding> ports);

    public abstract void Copy(Window from, Window to, Index3 size);

    /// <summary>Fetches values, with x running fastest.</summary>
    public abstract void Read(Window from, Index3 size, Span<double> values);

    public abstract void Write(ReadOnlySpan<double> values, Window to, Index3 size);

    public abstract void Dispose();
}

internal abstract class DeviceArray : IDisposable
{
    public abstract void Dispose();
}

/// <summary>A box of values within an array. Its rows are contiguous.</summary>
internal readonly record struct Window(DeviceArray Array, long Start, long StrideY, long StrideZ)
{
    public static Window Packed(DeviceArray array, long start, Index3 size) =>
        new(array, start, size.X, size.X * size.Y);
}

/// <summary>A compiled kernel, bound to its ports.</summary>
internal abstract class Launch
{
    /// <param name="totals">Takes the formula's terms, if it has any.</param>
    public abstract void Run(in Box box, ReadOnlySpan<double> uniforms, NanChecker nanChecker, Totals? totals);
}
