using System.Runtime.CompilerServices;
using RDHpc.Parallel;

namespace RDHpc.Kernels.Cpu;

/// <summary>The rank's own core, with its vector unit.</summary>
internal sealed unsafe class CpuDevice : Device
{
    public override string Kind => "cpu";

    public override bool IsAsynchronous => false;

    public override DeviceArray Allocate(long length, long gap = 0) => new HostArray(length, gap);

    public override MessageBuffer CreateMessageBuffer(int length) => new CpuMessageBuffer(length);

    public override NanChecker CreateNanChecker(Box whole) => new CpuNanChecker(whole);

    public override VectorKernels CreateVectorKernels(Workspace workspace, int components) =>
        new CpuVectorKernels(workspace.Layout, components);

    public override Launch Prepare(KernelCode code, Layout layout, IReadOnlyList<Binding> ports) =>
        new VectorLaunch(code, layout, ports);

    public override void Copy(Window from, Window to, Index3 size) => CopyRows(Rows.Of(from), Rows.Of(to), size);

    public override void Read(Window from, Index3 size, Span<double> values)
    {
        fixed (double* packed = values[..(int)Box.OfSize(size).Count])
        {
            CopyRows(Rows.Of(from), Rows.Packed(packed, size), size);
        }
    }

    public override void Write(ReadOnlySpan<double> values, Window to, Index3 size)
    {
        fixed (double* packed = values[..(int)Box.OfSize(size).Count])
        {
            CopyRows(Rows.Packed(packed, size), Rows.Of(to), size);
        }
    }

    public override void Dispose() { }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CopyRows(Rows from, Rows to, Index3 size)
    {
        for (long z = 0; z < size.Z; z++)
        {
            double* source = from.First + z * from.StrideZ;
            double* target = to.First + z * to.StrideZ;
            for (long y = 0; y < size.Y; y++, source += from.StrideY, target += to.StrideY)
            {
                if (size.X == 1)
                {
                    *target = *source;
                }
                else
                {
                    Buffer.MemoryCopy(source, target, size.X * sizeof(double), size.X * sizeof(double));
                }
            }
        }
    }

    private readonly struct Rows(double* first, long strideY, long strideZ)
    {
        public double* First => first;

        public long StrideY => strideY;

        public long StrideZ => strideZ;

        public static Rows Of(Window window) =>
            new(((HostArray)window.Array).Data + window.Start, window.StrideY, window.StrideZ);

        public static Rows Packed(double* first, Index3 size) => new(first, size.X, size.X * size.Y);
    }

    private sealed class CpuMessageBuffer(int length) : MessageBuffer
    {
        private readonly HostArray memory = new(length, 0);

        public override Span<double> Values => new(memory.Data, length);

        public override void Pack(Field field, IReadOnlyList<Part> parts)
        {
            int start = 0;
            for (int i = 0; i < parts.Count; i++)
            {
                field.Read(parts[i].Component, parts[i].Box, Values[start..]);
                start += (int)parts[i].Box.Count;
            }
        }

        public override void Collect() { }

        public override void Unpack(Field field, IReadOnlyList<Part> parts)
        {
            int start = 0;
            for (int i = 0; i < parts.Count; i++)
            {
                field.Write(parts[i].Component, parts[i].Box, Values[start..]);
                start += (int)parts[i].Box.Count;
            }
        }

        public override void Dispose() => memory.Dispose();
    }
}
