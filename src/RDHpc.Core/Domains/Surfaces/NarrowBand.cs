using RDHpc.Domains.Particles;
using RDHpc.Parallel;

namespace RDHpc.Domains.Surfaces;

/// <summary>A point of a membrane, with the area that is its weight in integrals.</summary>
internal readonly record struct QuadraturePoint(SurfacePoint Point, double Area);

/// <summary>
/// The narrow band of a level set: the cells of a lattice that may hold some part of the membrane. Lines along the axis
/// a cut a unit of area |n_a| times, and Σ n_a² = 1. So cuts that are weighted by |n_a| are uniform by area, with no
/// need for a mesh.
/// </summary>
internal sealed class NarrowBand
{
    private const int EnoughCut = 6000;
    private const int MostCells = 300_000;
    private const int MostHalvings = 24;

    private readonly Membrane membrane;
    private QuadraturePoint[]? quadrature;

    /// <param name="resolution">Cells are made at least this small, as long as they are not too many.</param>
    /// <param name="mayMatter">False for a box, given by its corners, that holds none of the wanted part.</param>
    public NarrowBand(
        Membrane membrane,
        SimulationBox simulationBox,
        double resolution,
        Func<Point, Point, bool> mayMatter
    )
    {
        // A membrane that lies on a wall must be found too.
        double longest = simulationBox.Size.Largest;
        double margin = 1e-12 * longest;
        var counts = Index3.From(axis => (long)Math.Ceiling(4 * simulationBox.Size[axis] / longest));
        this.membrane = membrane;
        Origin = simulationBox.Min - new Point(margin, margin, margin);
        Cells = [.. Box.OfSize(counts).Points];
        Size = Point.From(axis =>
            (simulationBox.Size[axis] + (simulationBox.IsPeriodic(axis) ? 0 : 2 * margin)) / counts[axis]
        );
        for (int halving = 0; halving < MostHalvings && Cells.Length is > 0 and < MostCells; halving++)
        {
            if (Size.Largest <= resolution && Cells.Length >= EnoughCut && Cells.Where(IsCut).Skip(EnoughCut).Any())
            {
                break;
            }

            // A side that is short already waits for the others.
            var parts = Index3.From(axis => 2 * Size[axis] > Size.Largest ? 2 : 1);
            Index3[] offsets = [.. Box.OfSize(parts).Points];
            Size = Point.From(axis => Size[axis] / parts[axis]);
            Cells =
            [
                .. from parent in Cells
                from offset in offsets
                select new Index3(parent.X * parts.X, parent.Y * parts.Y, parent.Z * parts.Z) + offset into cell
                let high = Corner(cell + new Index3(1, 1, 1))
                where membrane.LevelSet.MayVanish(Corner(cell), high) && mayMatter(Corner(cell), high)
                select cell,
            ];
        }
    }

    public Index3[] Cells { get; }

    /// <summary>Of one cell.</summary>
    public Point Size { get; }

    /// <summary>Those of a cell's faces across each axis.</summary>
    public Point FaceAreas => new(Size.Y * Size.Z, Size.Z * Size.X, Size.X * Size.Y);

    /// <summary>A rule for integrals over the membrane, from the lines through the cells' centres.</summary>
    public QuadraturePoint[] Quadrature => quadrature ??= [.. FindQuadrature()];

    private Point Origin { get; }

    public Point Corner(Index3 cell) => Origin + new Point(cell.X * Size.X, cell.Y * Size.Y, cell.Z * Size.Z);

    /// <summary>Where a line along an axis meets the membrane within a cell, if it does.</summary>
    /// <param name="through">A point of the line, in shares of the cell's sides.</param>
    public SurfacePoint? Cut(Index3 cell, int axis, Point through)
    {
        Point start =
            Corner(cell) + new Point(through.X * Size.X, through.Y * Size.Y, through.Z * Size.Z).With(axis, 0);
        Point end = start.With(axis, Corner(cell.With(axis, cell[axis] + 1))[axis]);
        bool startsInside = membrane.LevelSet.At(start) < 0;
        bool endsInside = membrane.LevelSet.At(end) < 0;
        if (startsInside == endsInside)
        {
            return null;
        }

        double distance = membrane.Crossing(start, Point.Unit(axis), 0, Size[axis]);
        return membrane.PointAt(start.With(axis, start[axis] + distance));
    }

    public bool IsInside(Index3 corner) => membrane.LevelSet.At(Corner(corner)) < 0;

    public bool IsCut(Index3 cell)
    {
        bool first = IsInside(cell);
        return Enumerable
            .Range(1, 7)
            .Any(corner => IsInside(cell + new Index3(corner & 1, corner >> 1 & 1, corner >> 2)) != first);
    }

    private IEnumerable<QuadraturePoint> FindQuadrature()
    {
        foreach (Index3 cell in Cells)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                // At a jump or a pole the sign changes too, but there is no membrane.
                if (
                    Cut(cell, axis, new(0.5, 0.5, 0.5)) is { } cut
                    && membrane.TryProject(cut.Position, 0, out SurfacePoint point)
                )
                {
                    // Shares of n_a⁶ in place of n_a² fade where the lines graze, which makes the rule far more
                    // accurate.
                    var cubes = Point.From(one => Math.Abs(point.Normal[one]) * point.Normal[one] * point.Normal[one]);
                    yield return new(
                        point,
                        FaceAreas[axis] * cubes[axis] * point.Normal[axis] * point.Normal[axis] / cubes.Dot(cubes)
                    );
                }
            }
        }
    }
}
