using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Storage;
using RDHpc.Storage.Hdf5;

namespace RDHpc.Runs.Studies;

/// <summary>The distance between the last frames of two runs of a convergence study.</summary>
internal sealed class FieldDistance(Model model, bool refinesGrid)
{
    /// <summary>
    /// The norms of a difference on the coarser grid. A cell's centre lies midway between two finer ones.
    /// </summary>
    public (double Max, double L2) Between(StoredRun coarseRun, StoredRun fineRun, Species species)
    {
        var coarse = LastField(coarseRun, species);
        var fine = LastField(fineRun, species);
        if (Gaps(coarseRun, fineRun, coarse.Values, fine.Values) is { } gaps)
        {
            return (gaps.Max(Math.Abs), Math.Sqrt(gaps.Average(gap => gap * gap)));
        }

        IReadOnlyList<DomainAxis> axes = model.Domain.Axes;
        Index3 cells = CellsOf(coarse.Array);
        Index3 ratio = Index3.From(axis => CellsOf(fine.Array)[axis] / cells[axis]);
        Index3 width = Index3.From(axis => ratio[axis] > 1 && axes[axis].Centering == Centering.Cell ? 2 : 1);
        var grid = new Grid(model.Domain with { Axes = [.. axes.Select((axis, i) => axis.WithCells(cells[i]))] });
        double most = 0;
        double integral = 0;
        for (long i = 0; i < coarse.Values.Length; i++)
        {
            Index3 point = coarse.Array.Whole.Point(i);
            Index3 first = Index3.From(axis => point[axis] * ratio[axis] + (width[axis] - 1) * (ratio[axis] / 2 - 1));
            var around = new Box(first, first + width);
            double gap =
                coarse.Values[i]
                - Enumerable
                    .Range(0, (int)around.Count)
                    .Average(k => fine.Values[fine.Array.Whole.Ordinal(around.Point(k))]);
            double volume = grid.VolumeAt(point);
            most = Math.Max(most, Math.Abs(gap));
            integral += gap * gap * volume;
        }

        return (most, Math.Sqrt(integral));

        Index3 CellsOf(GlobalArray field) =>
            Index3.From(axis => field.Points[axis] - (axis < axes.Count && axes[axis].HasWallNodes ? 1 : 0));
    }

    private static (GlobalArray Array, double[] Values) LastField(StoredRun run, Species species)
    {
        using StoredFile frame = StoredRun.OpenFrame(run.Frames()[^1].Path);
        GlobalArray field = frame.Open($"fields/{species.Name}");
        return (field, StoredRun.ReadWhole(field));
    }

    /// <summary>The differences at the nodes of a graph or of the coarser mesh. Null for a grid.</summary>
    private double[]? Gaps(StoredRun coarseRun, StoredRun fineRun, double[] coarse, double[] fine)
    {
        Index3[] few = Places(coarseRun);
        Index3[] many = Places(fineRun);
        if (model.Domain.Graph is not null || few is [_, ..] && !refinesGrid)
        {
            return [.. coarse.Zip(fine, (a, b) => a - b)];
        }

        ILookup<Index3, double> finer = many.Zip(fine).ToLookup(node => node.First, node => node.Second);
        if (few is [])
        {
            return null;
        }

        if (!few.All(finer.Contains))
        {
            throw new InputException(
                model.Domain.Location,
                "The finer mesh lacks some nodes of the coarser. Give an exact solution, or use degree 1 or even cells."
            );
        }

        return [.. few.Zip(coarse, (place, value) => value - finer[place].First())];

        // Rounded in a unit that no node's place is a simple fraction of.
        Index3[] Places(StoredRun run)
        {
            using StoredFile frame = StoredRun.OpenFrame(run.Frames()[^1].Path);
            double unit = Math.PI * 1e-9 * model.Domain.Axes.Select(axis => axis.Length).DefaultIfEmpty().Max();
            return
            [
                .. frame
                    .ArraysIn("mesh")
                    .Where(array => array.Name == "points")
                    .SelectMany(StoredRun.ReadWhole)
                    .Chunk(3)
                    .Select(place => Index3.From(axis => (long)Math.Round(place[axis] / unit))),
            ];
        }
    }
}
