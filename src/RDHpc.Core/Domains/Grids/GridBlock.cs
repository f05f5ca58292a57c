using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Domains.Grids;

/// <summary>One rank's block of a grid: its memory, its neighbours, and its view of the whole.</summary>
internal sealed class GridBlock(
    Grid grid,
    Partition partition,
    Shape shape,
    Communicator ranks,
    Device device,
    Scalars scalars
) : IDisposable
{
    private readonly Dictionary<string, Halo> halos = [];

    public Grid Grid => grid;

    public Partition Partition => partition;

    public Communicator Ranks => ranks;

    public Workspace Workspace { get; } =
        new(device, new Layout(grid.Whole, partition.BlockOf(ranks.Rank), shape), scalars);

    public Mappings Mappings => field ??= new(this);

    public Box Owned => Workspace.Layout.Block;

    public Scalars Scalars => Workspace.Scalars;

    /// <summary>The coordinates along each axis. The ranks at the start of the other axes write them.</summary>
    public GlobalArray[] Geometry =>
        [
            .. grid.Axes.Select(axis => new GlobalArray(
                $"grid/{new Coordinate(axis)}",
                1,
                new Index3(grid.Whole.End[axis], 1, 1),
                Owned.Start.With(axis, 0) == default
                    ? new(new(Owned.Start[axis], 0, 0), new(Owned.End[axis], 1, 1))
                    : default,
                (box, values) =>
                {
                    for (int i = 0; i < box.Count; i++)
                    {
                        values[i] = grid.Coordinate(axis, box.Start.X + i);
                    }
                }
            )),
        ];

    /// <summary>Sets the parameters and random numbers of a run, and all that follows from them.</summary>
    public void SetRun(Model model, Realisation realisation)
    {
        model.SetParameters(Scalars, realisation);
        Philox.SetKey(Scalars, Philox.Key(model.Seed, realisation.Run));
        Workspace.Refresh();
    }

    /// <summary>One component of whichever field a port is bound to.</summary>
    public GlobalArray Array(string path, Element element) =>
        new(
            path,
            Math.Max(grid.Dimensions, 1),
            grid.Whole.Size,
            Owned,
            (box, values) => Workspace[element.Port].Field.Read(element.Component, box, values),
            (box, values) => Workspace[element.Port].Field.Write(element.Component, box, values)
        );

    /// <summary>
    /// The exchange that brings these elements of one port within reach. Equal ones share their buffers.
    /// </summary>
    /// <param name="fetched">A box that holds all that is needed of other ranks, so that only wraps are left.</param>
    public Halo HaloFor(IReadOnlyCollection<Element> elements, Box? fetched = null)
    {
        Index3[] offsets = [.. elements.Select(element => element.Offset).Distinct()];
        int[] components = [.. elements.Select(element => element.Component).Distinct().Order()];
        string key = string.Join(' ', [.. offsets.Select(offset => $"{offset}").Order(), .. components, fetched]);
        return halos.GetValueOrDefault(key) ?? (halos[key] = new Halo(Workspace, ranks, Plan(), offsets, components));

        HaloPlan Plan() =>
            fetched is { } box
                ? HaloPlan.Wrapping(box, partition, grid.Periodic, offsets)
                : HaloPlan.For(partition, ranks.Rank, grid.Periodic, offsets);
    }

    /// <summary>
    /// Collective. The largest value of a formula, and the first point with it. NaN counts as the largest.
    /// </summary>
    public (double Value, Index3 Point) Largest(Expr formula)
    {
        Expr most = new Reduction(ReductionKind.Max, formula);
        Expr reached = formula >= most | !Equal(formula, formula);
        Expr first = new Reduction(ReductionKind.Min, If(reached, grid.Ordinal, grid.Whole.Count - 1));
        ReadOnlySpan<double> found = new Measurements(this, [most, first]).Take();
        return (found[0], grid.Whole.Point((long)found[1]));
    }

    /// <summary>Collective. For messages: it compiles a kernel.</summary>
    public double ValueAt(Expr formula, Index3 point) =>
        Largest(If(Equal(grid.Ordinal, grid.Whole.Ordinal(point)), formula, double.NegativeInfinity)).Value;

    public void Dispose() => Workspace.Dispose();
}
