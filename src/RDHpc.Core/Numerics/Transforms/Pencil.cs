using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>One rank's box of several real or complex arrays in the host's memory, with x running fastest.</summary>
/// <param name="Partition">It may leave the last ranks with nothing.</param>
/// <param name="Strides">In doubles. That along x is 1 for real values and 2 for complex ones.</param>
internal sealed unsafe record Pencil(Partition Partition, Box Box, int Components, nint Data, Strides Strides)
{
    public int Parts => (int)Strides.X;

    /// <summary>The doubles of one component. They are contiguous unless the pencil is a field's.</summary>
    public int Length => checked((int)Box.Count * Parts);

    public Span<double> this[int component] => new((void*)At(component, Box.Start), Length);

    public static Box BlockOf(Partition partition, int rank) =>
        rank < partition.Ranks ? partition.BlockOf(rank) : default;

    /// <summary>A split that leaves one axis whole, over as many of the ranks as can have a share.</summary>
    public static Partition Along(int axis, Index3 points, int ranks) =>
        Enumerable
            .Range(1, ranks)
            .Reverse()
            .Select(count => Partition.Choose(points, count, default(Index3).With(axis, long.MaxValue)))
            .First(found => found is not null)!;

    public static Pencil Of(GridBlock block, Field field)
    {
        Strides strides = block.Workspace.Layout.Shape.StridesOf(Dependence.Space);
        return new(
            block.Partition,
            block.Owned,
            field.Components,
            (nint)(((HostArray)field.Array).Data + strides.Origin),
            strides
        );
    }

    public static Pencil Allocate(GridBlock block, Partition partition, int components, int parts)
    {
        Box box = BlockOf(partition, block.Ranks.Rank);
        long length = (box.Count * parts + 7) / 8 * 8;
        var memory = (HostArray)block.Workspace.Own(block.Workspace.Device.Allocate(Math.Max(length * components, 1)));
        return new(
            partition,
            box,
            components,
            (nint)memory.Data,
            new Strides(parts, parts * box.Size.X, parts * box.Size.X * box.Size.Y, 0, length, 0)
        );
    }

    public nint At(int component, Index3 point) =>
        (nint)((double*)Data + component * Strides.Component + Strides.Of(point - Box.Start));

    /// <summary>
    /// The part of a box's row number <paramref name="row"/>, counting through y, z and the components.
    /// </summary>
    public Span<double> Row(in Box part, long row)
    {
        Index3 size = part.Size;
        return new(
            (void*)At((int)(row / size.Y / size.Z), part.Start + new Index3(0, row % size.Y, row / size.Y % size.Z)),
            (int)size.X * Parts
        );
    }

    public Pencil Only(int component) => this with { Data = At(component, Box.Start), Components = 1 };

    public long Stride(int axis) => Strides.Of(default(Index3).With(axis, 1));
}
