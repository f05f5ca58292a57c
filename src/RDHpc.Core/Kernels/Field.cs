using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>This rank's block of a grid function with several components, ghost points included.</summary>
internal sealed class Field(Device device, Layout layout, Dependence axes, int components, long gap) : IDisposable
{
    private readonly Strides strides = layout.Shape.StridesOf(axes);

    public DeviceArray Array { get; } = device.Allocate(layout.Shape.StridesOf(axes).Component * components, gap);

    public int Components => components;

    public Window WindowAt(int component, Index3 corner, int layer = 0) =>
        new(
            Array,
            component * strides.Component + layer * strides.Layer + layout.PlaceOf(corner, strides),
            strides.Y,
            strides.Z
        );

    /// <summary>The size of a box in values, which counts every lane.</summary>
    public Index3 Extent(Box box) => box.Size with { X = box.Size.X * layout.Shape.Lanes };

    public void Read(int component, Box box, Span<double> values, int layer = 0) =>
        device.Read(WindowAt(component, box.Start, layer), Extent(box), values);

    public void Write(int component, Box box, ReadOnlySpan<double> values, int layer = 0) =>
        device.Write(values, WindowAt(component, box.Start, layer), Extent(box));

    /// <summary>Copies the owned points of one component into one of another field of the same layout.</summary>
    public void CopyComponent(int component, Field target, int targetComponent) =>
        device.Copy(
            WindowAt(component, layout.Block.Start),
            target.WindowAt(targetComponent, layout.Block.Start),
            Extent(layout.Block)
        );

    /// <summary>Copies a box of one component to another place in it.</summary>
    public void Repeat(int component, in Box box, Index3 shift)
    {
        for (int layer = 0; layer < layout.Shape.Layers; layer++)
        {
            device.Copy(
                WindowAt(component, box.Start, layer),
                WindowAt(component, box.Start + shift, layer),
                Extent(box)
            );
        }
    }

    public void Dispose() => Array.Dispose();
}
