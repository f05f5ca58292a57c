using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// Transforms fields axis by axis, with a transpose wherever the next axis is split. The spectrum stays in the last
/// split. The first periodic axis makes it complex, and keeps half its modes.
/// </summary>
internal sealed class GridTransform
{
    private readonly LineTransforms transforms;
    private readonly List<Action> forward = [],
        inverse = [];

    /// <param name="input">What <see cref="Forward"/> transforms, and destroys.</param>
    /// <param name="output">Where <see cref="Inverse"/> puts its result.</param>
    /// <param name="bases">For each component, that of each axis.</param>
    public GridTransform(
        GridBlock block,
        LineTransforms transforms,
        Field input,
        Field output,
        IReadOnlyList<Basis[]> bases
    )
    {
        this.transforms = transforms;
        (Pencil from, Pencil to) = (Pencil.Of(block, input), Pencil.Of(block, output));
        foreach (int axis in block.Grid.Axes)
        {
            if (from.Partition.Blocks[axis] > 1)
            {
                Move(Pencil.Along(axis, from.Partition.Points, block.Ranks.Size));
            }

            if (!block.Grid.Periodic[axis])
            {
                foreach ((int component, Basis basis) in bases.Select(axes => axes[axis]).Index())
                {
                    Add(
                        from,
                        () => Plan(from, component, axis, basis, basis.Forward),
                        () => Plan(to, component, axis, basis, basis.Inverse)
                    );
                }
            }
            else if (from.Parts == 2)
            {
                Add(from, () => Plan(Wave.Forward, from, from, axis), () => Plan(Wave.Backward, to, to, axis));
            }
            else
            {
                Index3 points = from.Partition.Points;
                Pencil half = Pencil.Allocate(
                    block,
                    from.Partition with
                    {
                        Points = points.With(axis, points[axis] / 2 + 1),
                    },
                    bases.Count,
                    2
                );
                Add(
                    from,
                    () => Plan(Wave.RealToComplex, from, half, axis),
                    () => Plan(Wave.ComplexToReal, half, to, axis)
                );
                from = to = half;
            }
        }

        if (from != to)
        {
            Move(from.Partition);
        }

        Spectrum = from;

        void Move(Partition partition)
        {
            Pencil next = Pencil.Allocate(block, partition, bases.Count, from.Parts);
            forward.Add(new Transpose(block.Ranks, from, next).Run);
            inverse.Insert(0, new Transpose(block.Ranks, next, to).Run);
            from = to = next;
        }
    }

    /// <summary>
    /// Where <see cref="Forward"/> puts its result, and what <see cref="Inverse"/> transforms and destroys.
    /// </summary>
    public Pencil Spectrum { get; }

    /// <summary>Collective. It is not normalised.</summary>
    public void Forward() => forward.ForEach(step => step());

    /// <summary>Collective.</summary>
    public void Inverse() => inverse.ForEach(step => step());

    private static List<Loop> Across(Pencil from, Pencil to, int axis) =>
        [
            .. Enumerable
                .Range(0, 3)
                .Where(other => other != axis)
                .Select(other => new Loop(from.Box.Size[other], from.Stride(other), to.Stride(other))),
        ];

    private void Add(Pencil from, Func<Action> planForward, Func<Action> planInverse)
    {
        if (!from.Box.IsEmpty)
        {
            forward.Add(planForward());
            inverse.Insert(0, planInverse());
        }
    }

    private Action Plan(Wave wave, Pencil from, Pencil to, int axis)
    {
        var along = new Loop(Math.Max(from.Box.Size[axis], to.Box.Size[axis]), from.Stride(axis), to.Stride(axis));
        var components = new Loop(from.Components, from.Strides.Component, to.Strides.Component);
        return transforms.Plan(wave, new Lines(from.Data, to.Data, along, [.. Across(from, to, axis), components]));
    }

    private Action Plan(Pencil pencil, int component, int axis, Basis basis, Trigonometric transform)
    {
        nint first = pencil.At(component, pencil.Box.Start.With(axis, basis.First));
        var along = new Loop(basis.Count, pencil.Stride(axis), pencil.Stride(axis));
        var lines = new Lines(first, first, along, [.. Across(pencil, pencil, axis), new Loop(pencil.Parts, 1, 1)]);
        return basis.Count == 0 ? Nothing : transforms.Plan(transform, lines);

        static void Nothing() { }
    }
}
