using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Domains.Surfaces;

/// <summary>All membranes, and the gaps between them. Each thread needs its own.</summary>
internal sealed class MembraneGeometry
{
    private readonly SimulationBox simulationBox;
    private readonly (Point Low, Point High)[] extents;

    // True if most of the first membrane lies inside the second's cell.
    private readonly bool[,] isWithin;

    /// <param name="tolerance">How far from its membrane a point may lie, over the size of the box.</param>
    /// <param name="earlier">Lends what has not changed.</param>
    public MembraneGeometry(
        IReadOnlyList<Surface> surfaces,
        SimulationBox simulationBox,
        double tolerance,
        MembraneGeometry? earlier = null
    )
    {
        Surfaces = surfaces;
        Count = surfaces.Count;
        this.simulationBox = simulationBox;
        Membranes = new Membrane[Count];
        Bands = new NarrowBand[Count];
        isWithin = new bool[Count, Count];
        foreach ((int i, Surface surface) in surfaces.Index())
        {
            bool isKept = ReferenceEquals(earlier?.Surfaces[i], surface);
            Membranes[i] = isKept
                ? earlier!.Membranes[i]
                : new(surface.Name, LevelSet.Of(surface, simulationBox), tolerance * simulationBox.Size.Largest);
            Bands[i] = isKept ? earlier!.Bands[i] : BandOf(i, (_, _) => true);
            if (Bands[i].Quadrature.Length == 0)
            {
                throw surface.Section.Error(
                    $"The surface {surface.Name} is empty: nowhere in the box does its level pass through 0. "
                        + (
                            surface.Implicit is null
                                ? "Lower its threshold"
                                : "Make it negative inside and positive outside"
                        )
                        + ", or move the box to it."
                );
            }
        }

        extents = [.. Bands.Select(Extent)];
        foreach ((int own, int other) in Pairs)
        {
            isWithin[own, other] = earlier?.isWithin[own, other]
                ?? 2 * Bands[own].Quadrature.Count(node => Membranes[other].LevelSet.At(node.Point.Position) < 0)
                    > Bands[own].Quadrature.Length;
        }
    }

    public IReadOnlyList<Surface> Surfaces { get; }

    public Membrane[] Membranes { get; }

    public NarrowBand[] Bands { get; }

    public int Count { get; }

    /// <summary>Each two membranes, in both orders.</summary>
    public IEnumerable<(int Own, int Other)> Pairs =>
        from own in Enumerable.Range(0, Count)
        from other in Enumerable.Range(0, Count)
        where own != other
        select (own, other);

    /// <summary>A narrow band for a part of a membrane, which is the finer the smaller that part is.</summary>
    public NarrowBand BandOf(int membrane, Func<Point, Point, bool> mayMatter) =>
        new(Membranes[membrane], simulationBox, Surfaces[membrane].Resolution, mayMatter);

    /// <summary>
    /// The direction in which a molecule points to meet another membrane: outwards, unless that one lies inside its
    /// own.
    /// </summary>
    public Point Facing(int own, in SurfacePoint point, int other) =>
        isWithin[other, own] ? -1 * point.Normal : point.Normal;

    /// <summary>True if the other membrane is at most so far above a point.</summary>
    public bool Reaches(int own, in SurfacePoint point, int other, double height) =>
        March(
            point.Position,
            Facing(own, point, other),
            other,
            height + Membranes[other].Tolerance,
            isWithin[own, other]
        )
            is not null;

    /// <summary>True if no other membrane is less than so far above a point.</summary>
    public bool Fits(int own, in SurfacePoint point, double height)
    {
        for (int other = 0; other < Count && height > 0; other++)
        {
            if (other != own && Reaches(own, point, other, height - 2 * Membranes[other].Tolerance))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A condition on place, which is false only where any molecule of a height fits.</summary>
    public Expr IsNearAnother(int own, Expr height) =>
        Formulas.Any(
            from other in Enumerable.Range(0, Count)
            where other != own
            select simulationBox
                .Axes.Where(axis => !simulationBox.IsPeriodic(axis))
                .Aggregate(Expr.One, (near, axis) =>
                    near
                    & (Expr)new Coordinate(axis) >= extents[other].Low[axis] - height
                    & (Expr)new Coordinate(axis) <= extents[other].High[axis] + height
                )
        );

    /// <summary>
    /// How far the other membrane is above a point. It is negative beyond it, and infinite past a limit.
    /// </summary>
    public double Gap(int own, in SurfacePoint point, int other, double limit)
    {
        bool isInside = Membranes[other].LevelSet.At(point.Position) < 0;
        double sign = isInside == isWithin[own, other] ? 1 : -1;
        Point direction = sign * Facing(own, point, other);
        return
            March(point.Position, direction, other, sign > 0 ? limit : simulationBox.Size.Length, isInside)
                is (double from, double to)
            ? sign * Membranes[other].Crossing(point.Position, direction, from, to)
            : double.PositiveInfinity;
    }

    /// <summary>The shortest ray from a part of one membrane to another, or null if none meets it.</summary>
    public (double Gap, SurfacePoint Point)? Narrowest(int own, int other, Func<Point, bool> isInPart)
    {
        double minimum = simulationBox.Size.Length;
        SurfacePoint best = default;

        // Rays from all over come first, so that most of the rest can stop early.
        foreach (
            QuadraturePoint node in Bands[own].Quadrature.Where((_, i) => i % 97 == 0).Concat(Bands[own].Quadrature)
        )
        {
            Try(node.Point);
        }

        // A pattern search around the best ray, whose stride is halved whenever it finds no better one.
        double stride = Bands[own].Size.Largest;
        for (
            int iteration = 0;
            iteration < 500 && best != default && stride > 1e-5 * Bands[own].Size.Largest;
            iteration++
        )
        {
            SurfacePoint centre = best;
            for (int heading = 0; heading < 6; heading++)
            {
                if (
                    Membranes[own]
                        .TryStep(centre, stride * centre.Tangent(default, heading * Math.PI / 3), out SurfacePoint next)
                )
                {
                    Try(next);
                }
            }

            if (best == centre)
            {
                stride /= 2;
            }
        }

        return best == default ? null : (minimum, best);

        void Try(in SurfacePoint point)
        {
            if (simulationBox.IsPastWall(point.Position) || !isInPart(point.Position))
            {
                return;
            }

            double gap = Gap(own, point, other, Math.Max(minimum, 0));
            if (gap < minimum)
            {
                minimum = gap;
                best = point;
            }
        }
    }

    /// <summary>True if most of one membrane lies inside another.</summary>
    public bool IsWithin(int own, int other) => isWithin[own, other];

    private (Point Low, Point High) Extent(NarrowBand band) =>
        (
            Point.From(axis =>
                simulationBox.IsPeriodic(axis)
                    ? double.NegativeInfinity
                    : band.Cells.Min(cell => band.Corner(cell)[axis])
            ),
            Point.From(axis =>
                simulationBox.IsPeriodic(axis)
                    ? double.PositiveInfinity
                    : band.Cells.Max(cell => band.Corner(cell)[axis]) + band.Size[axis]
            )
        );

    /// <summary>
    /// The stretch of a ray in which it first changes sides. Its strides are too short to skip a thin cell.
    /// </summary>
    private (double From, double To)? March(
        in Point origin,
        in Point direction,
        int other,
        double length,
        bool startsInside
    )
    {
        Point end = origin + length * direction;
        (Point low, Point high) = extents[other];
        if (
            (origin.X < low.X && end.X < low.X)
            || (origin.X > high.X && end.X > high.X)
            || (origin.Y < low.Y && end.Y < low.Y)
            || (origin.Y > high.Y && end.Y > high.Y)
            || (origin.Z < low.Z && end.Z < low.Z)
            || (origin.Z > high.Z && end.Z > high.Z)
        )
        {
            return null;
        }

        double stride = Bands[other].Size.Largest;
        for (double from = 0; from < length; from += stride)
        {
            double to = Math.Min(from + stride, length);
            if (Membranes[other].LevelSet.At(simulationBox.Wrap(origin + to * direction)) < 0 != startsInside)
            {
                return (from, to);
            }
        }

        return null;
    }
}
