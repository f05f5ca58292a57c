using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>The fields, tables and scalars that one rank's kernels work on. It owns their memory.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly Dictionary<Port, Binding> bindings = [];
    private readonly List<Kernel> tables = [];
    private readonly List<IDisposable> owned = [];
    private int components;

    public Workspace(Device device, Layout layout, Scalars scalars)
    {
        Device = device;
        Layout = layout;
        Scalars = scalars;
        NanChecker = Own(device.CreateNanChecker(layout.Whole));
    }

    public Device Device { get; }

    public Layout Layout { get; }

    public Scalars Scalars { get; }

    public NanChecker NanChecker { get; }

    /// <summary>Changes with each <see cref="Refresh"/>.</summary>
    public long Epoch { get; private set; }

    public Binding this[Port port] => bindings.TryGetValue(port, out Binding? binding) ? binding : Bind(port);

    public Field Allocate(int count, Dependence axes = Dependence.Space)
    {
        var field = new Field(Device, Layout, axes, count, Shape.Gap(components));
        components += count;
        return Own(field);
    }

    /// <summary>Gives a port a new field of its own.</summary>
    public Binding Allocate(Port port, int count)
    {
        this[port].Field = Allocate(count, port.Axes);
        return this[port];
    }

    /// <summary>Gives a port a field, unless it has one.</summary>
    public void Provide(Port port, int count)
    {
        if (!this[port].IsBound)
        {
            Allocate(port, count);
        }
    }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    /// <summary>Fills the tables anew, after the parameters have changed.</summary>
    public void Refresh()
    {
        foreach (Kernel table in tables)
        {
            Fill(table);
        }

        Epoch++;
    }

    public void Dispose()
    {
        foreach (IDisposable resource in owned)
        {
            resource.Dispose();
        }
    }

    private void Fill(Kernel table) => table.Run(Layout.WithGhosts, table.Uniforms);

    private Binding Bind(Port port)
    {
        var binding = new Binding();
        bindings[port] = binding;
        if (!port.IsTable)
        {
            return binding;
        }

        binding.Field = Allocate(1, port.Axes);
        Box extent = Enumerable
            .Range(0, 3)
            .Where(axis => !port.Axes.HasFlag(Symbol.Along(axis)))
            .Aggregate(Layout.WithGhosts, (box, axis) =>
                box.With(axis, Layout.Block.Start[axis], Layout.Block.Start[axis] + 1)
            );
        if (port.Table is { } table)
        {
            int lanes = Layout.Shape.Lanes;
            double[] values =
            [
                .. Enumerable
                    .Range(0, (int)extent.Count * lanes)
                    .Select(i => table.At(extent.Start[table.Axis] + i / lanes)),
            ];
            for (int layer = 0; layer < Layout.Shape.Layers; layer++)
            {
                binding.Field.Write(0, extent, values, layer);
            }
        }
        else
        {
            var fill = new Formula { Assignments = [new(port[0], port.Definition!)], OptimiseForSize = true };
            tables.Add(new Kernel(this, [new Piece(extent, fill)], extent));
            Fill(tables[^1]);
        }

        return binding;
    }
}
