using RDHpc.Expressions;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>Columns of numbers that can grow, and kernels that run down them. It owns their memory.</summary>
internal sealed class Lists(Device device, Scalars scalars) : IDisposable
{
    private static readonly Box Whole = Box.OfSize(new Index3(int.MaxValue, 1, 1));

    // A column has one component, so kernels do not depend on its length.
    private readonly Workspace workspace = new(device, LayoutFor(1), scalars);

    public Scalars Scalars => scalars;

    public NanChecker NanChecker => workspace.NanChecker;

    /// <summary>The place of the first value in a column's memory.</summary>
    private static long Origin { get; } = LayoutFor(1).Shape.StridesOf(Dependence.X).Origin;

    public Column Add(string name) => workspace.Own(new Column(this, new Port(name, Dependence.X)));

    public ListKernel Compile(Formula formula) => new(new Kernel(workspace, [new Piece(Whole, formula)], Whole));

    public void Dispose() => workspace.Dispose();

    private static Layout LayoutFor(int length) => new(Whole, Whole, new Shape(new Index3(length, 1, 1), default));

    /// <summary>One number for each item. Whole vectors can be read past its end.</summary>
    internal sealed unsafe class Column : IDisposable
    {
        private readonly Lists lists;
        private readonly Binding binding;
        private readonly long gap;
        private int capacity;

        public Column(Lists lists, Port port)
        {
            this.lists = lists;
            Port = port;
            binding = lists.workspace[port];
            gap = Shape.Gap((int)(StableHash.Of(port.Name) % 64));
            Allocate(64);
        }

        public Port Port { get; }

        /// <summary>The value of the item that a kernel is at.</summary>
        public Expr Value => Port[0];

        /// <summary>Null unless it is on the CPU. It changes when the column grows or is swapped.</summary>
        public double* Data { get; private set; }

        public ref double this[int item] => ref Data[item];

        public static void Swap(Column a, Column b)
        {
            double* data = a.Data;
            a.Data = b.Data;
            b.Data = data;
            (a.capacity, b.capacity) = (b.capacity, a.capacity);
            Binding.Swap(a.binding, b.binding);
        }

        public Assignment Assign(Expr value) => new(Port[0], value);

        public Span<double> First(int count) => new(Data, count);

        /// <param name="kept">So many values stay as they are. Only on the CPU.</param>
        public void Reserve(int length, int kept = 0)
        {
            if (length > capacity)
            {
                using Field old = binding.Field;
                Span<double> values = First(kept);
                Allocate((int)Math.Min(length * 9L / 8 + 64, int.MaxValue));
                values.CopyTo(First(kept));
            }
        }

        /// <summary>Takes values from the CPU to the device.</summary>
        public void Write(ReadOnlySpan<double> values)
        {
            Reserve(values.Length);
            binding.Field.Write(0, Whole.With(0, 0, values.Length), values);
        }

        public void Read(Span<double> values) => binding.Field.Read(0, Whole.With(0, 0, values.Length), values);

        public void Dispose() => binding.Field.Dispose();

        private void Allocate(int length)
        {
            binding.Field = new Field(lists.workspace.Device, LayoutFor(length), Dependence.X, 1, gap);
            Data = binding.Field.Array is HostArray host ? host.Data + Origin : null;
            capacity = length;
        }
    }
}
