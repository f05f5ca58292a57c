using RDHpc.Expressions;
using RDHpc.Kernels;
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
) : Subdomain(ranks, new Workspace(device, new Layout(grid.Whole, partition.BlockOf(ranks.Rank), shape), scalars))
{
    private readonly Dictionary<string, Halo> halos = [];

    public Grid Grid => grid;

    public Partition Partition => partition;

    public override IFieldStorage Storage => field ??= new GridStorage(this);

    public override Expr PointNumber => grid.Ordinal;

    public override Expr Weight => grid.Weight;

    public override double CellVolume => grid.CellVolume;

    public override double TotalWeight => grid.Cells;

    public override Expr IsOutermost => Any(grid.Walls.Select(grid.IsAt));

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

    protected override Expr Ordinal => grid.Ordinal;

    /// <summary>One component of whichever field a port is bound to.</summary>
    public GlobalArray Array(string path, Element element) =>
        Storage.Array(new StoredField(path, element.Component, () => [Workspace[element.Port].Field]));

    public override string Describe(Index3 point) => grid.Describe(point);

    public override List<Piece> Pieces(Formula formula) => grid.Pieces(formula);

    public override Probe CreateProbe(Reduction reduction) => new(this, reduction);

    /// <summary>Equal exchanges share their buffers.</summary>
    public override Halo HaloFor(IReadOnlyCollection<Element> elements, Box? fetched = null)
    {
        Index3[] offsets = [.. elements.Select(element => element.Offset).Distinct()];
        int[] components = [.. elements.Select(element => element.Component).Distinct().Order()];
        string key = string.Join(' ', [.. offsets.Select(offset => $"{offset}").Order(), .. components, fetched]);
        if (!halos.TryGetValue(key, out Halo? halo))
        {
            HaloPlan plan = fetched is { } box
                ? HaloPlan.Wrapping(box, partition, grid.Periodic, offsets)
                : HaloPlan.For(partition, Ranks.Rank, grid.Periodic, offsets);
            halo = new Halo(Workspace, Ranks, plan, offsets, components);
            halos[key] = halo;
        }

        return halo;
    }
}
