using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Solvers;

/// <param name="Block">Null on a rank that has no share in this level.</param>
internal sealed record GridLevel(Grid Grid, Partition Partition, GridBlock? Block);

/// <summary>
/// Ever coarser grids on ever fewer ranks, down to one that a single rank solves directly. Each has half the cells of
/// the one before, rounded up, so any size will do. A rank knows the levels that it shares in, and the next.
/// </summary>
internal sealed class GridHierarchy : IDisposable
{
    private const int LargestDirectSolve = 48;
    private const int PointsPerRank = 2048;

    // Point smoothers only smooth along strongly coupled axes, so only those are coarsened.
    private const double WeakCoupling = 0.4;

    private readonly List<GridLevel> levels;
    private readonly List<IDisposable> owned = [];

    /// <summary>Collective.</summary>
    /// <param name="grids">The coarser grids, from <see cref="Coarsen"/>.</param>
    public GridHierarchy(GridBlock finest, IReadOnlyList<Grid> grids)
    {
        levels = [new GridLevel(finest.Grid, finest.Partition, finest)];
        Index3 reach = finest.Workspace.Layout.Shape.Ghosts;
        for (int i = 0; i < grids.Count && levels[^1].Block is { } finer; i++)
        {
            int count =
                i == grids.Count - 1 ? 1 : (int)Math.Clamp(grids[i].Whole.Count / PointsPerRank, 1, finer.Ranks.Size);
            Partition? partition = Partition.Choose(grids[i].Whole.Size, count, reach);
            while (partition is null)
            {
                count--;
                partition = Partition.Choose(grids[i].Whole.Size, count, reach);
            }

            bool takesPart = finer.Ranks.Rank < count;
            Communicator ranks = finer.Ranks;
            if (count < ranks.Size)
            {
                ranks = Own(ranks.Split(takesPart ? 0 : 1));
            }

            GridBlock? block = null;
            if (takesPart)
            {
                var shape = new Shape(partition.LargestBlock, reach);
                block = Own(new GridBlock(grids[i], partition, shape, ranks, finest.Workspace.Device, finest.Scalars));
            }

            levels.Add(new GridLevel(grids[i], partition, block));
        }
    }

    public IReadOnlyList<GridLevel> Levels => levels;

    /// <summary>The coarser grids.</summary>
    /// <param name="conductivities">The strength of diffusion along each axis.</param>
    /// <param name="unknowns">At each point.</param>
    public static List<Grid> Coarsen(Grid finest, IReadOnlyList<double> conductivities, int unknowns)
    {
        List<Grid> grids = [];
        Grid grid = finest;
        while (grid.Whole.Count * unknowns > LargestDirectSolve)
        {
            double[] couplings =
            [
                .. grid.Axes.Select(axis =>
                    grid[axis].Cells > 2 ? conductivities[axis] / Math.Pow(grid.Spacing(axis), 2) : -1
                ),
            ];
            if (couplings.All(coupling => coupling < 0))
            {
                break;
            }

            IEnumerable<DomainAxis> axes = grid.Domain.Axes.Zip(couplings, (axis, coupling) =>
                coupling >= WeakCoupling * couplings.Max() ? axis.WithCells((axis.Cells + 1) / 2) : axis
            );
            grid = new Grid(grid.Domain with { Axes = [.. axes] });
            grids.Add(grid);
        }

        return grids;
    }

    /// <summary>Fills the tables of the coarser levels anew, after the parameters have changed.</summary>
    public void Refresh()
    {
        foreach (GridLevel level in levels.Skip(1))
        {
            level.Block?.Workspace.Refresh();
        }
    }

    public void Dispose()
    {
        foreach (IDisposable resource in owned)
        {
            resource.Dispose();
        }
    }

    private T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }
}
