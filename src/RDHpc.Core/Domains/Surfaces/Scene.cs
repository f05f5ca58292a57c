using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Domains.Surfaces;

/// <summary>All membranes, and the gaps between them. Each thread needs its own.</summary>
internal sealed class Scene
{
    private readonly Space space;
    private readonly (Point Low, Point High)[] extents;

    // True if most of the first membrane lies inside the second's cell.
    private readonly bool[,] isWithin;

    /// <param name="tolerance">How far from its membrane a point may lie, over the size of the box.</param>
    /// <param name="earlier">Lends what has not changed.</param>
    public Scene(IReadOnlyList<Surface> surfaces, Space space, double tolerance, Scene? earlier = null)
    {
        Surfaces = surfaces;
        Count = surfaces.Count;
        this.space = space;
        Membranes = new Membrane[Count];
        Covers = new Cover[Count];
        isWithin = new bool[Count, Count];
        foreach ((int i, Surface surface) in surfaces.Index())
        {
            bool isKept = ReferenceEquals(earlier?.Surfaces[i], surface);
            Membranes[i] = isKept
                ? earlier!.Membranes[i]
                : new(surface.Name, Level.Of(surface, space), tolerance * space.Size.Largest);
            Covers[i] = isKept ? earlier!.Covers[i] : CoverOf(i, (_, _) => true);
            if (Covers[i].Patches.Length == 0)
            {
                throw surface.Settings.Error(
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

        extents = [.. Covers.Select(Extent)];
        foreach ((int own, int other) in Pairs)
        {
            isWithin[own, other] = earlier?.isWithin[own, other]
                ?? 2 * Covers[own].Patches.Count(patch => Membranes[other].Level.At(patch.Site.Place) < 0)
                    > Covers[own].Patches.Length;
        }
    }

    public IReadOnlyList<Surface> Surfaces { get; }

    public Membrane[] Membranes { get; }

    public Cover[] Covers { get; }

    public int Count { get; }

    /// <summary>Each two membranes, in both orders.</summary>
    public IEnumerable<(int Own, int Other)> Pairs =>
        from own in Enumerable.Range(0, Count)
        from other in Enumerable.Range(0, Count)
        where own != other
        select (own, other);

    /// <summary>A cover of its own for a part of a membrane, which is the finer the smaller that is.</summary>
    public Cover CoverOf(int membrane, Func<Point, Point, bool> mayMatter) =>
        new(Membranes[membrane], space, Surfaces[membrane].Resolution, mayMatter);

    /// <summary>
    /// The way that a molecule points to meet another membrane: outwards, unless that lies within its cell.
    /// </summary>
    public Point Facing(int own, in Site site, int other) => isWithin[other, own] ? -1 * site.Normal : site.Normal;

    /// <summary>True if the other membrane is at most so far above a site.</summary>
    public bool Reaches(int own, in Site site, int other, double height) =>
        March(site.Place, Facing(own, site, other), other, height + Membranes[other].Tolerance, isWithin[own, other])
            is not null;

    /// <summary>True if no other membrane is less than so far above a site.</summary>
    public bool Fits(int own, in Site site, double height)
    {
        for (int other = 0; other < Count && height > 0; other++)
        {
            if (other != own && Reaches(own, site, other, height - 2 * Membranes[other].Tolerance))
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
            select space
                .Axes.Where(axis => !space.IsPeriodic(axis))
                .Aggregate(Expr.One, (near, axis) =>
                    near
                    & (Expr)new Coordinate(axis) >= extents[other].Low[axis] - height
                    & (Expr)new Coordinate(axis) <= extents[other].High[axis] + height
                )
        );

    /// <summary>
    /// How far the other membrane is above a site. It is negative beyond it, and infinite past a limit.
    /// </summary>
    public double Gap(int own, in Site site, int other, double limit)
    {
        bool isInside = Membranes[other].Level.At(site.Place) < 0;
        double sign = isInside == isWithin[own, other] ? 1 : -1;
        Point direction = sign * Facing(own, site, other);
        return March(site.Place, direction, other, sign > 0 ? limit : space.Size.Length, isInside) is var (from, to)
            ? sign * Membranes[other].Crossing(site.Place, direction, from, to)
            : double.PositiveInfinity;
    }

    /// <summary>The shortest ray from a part of one membrane to another, or null if none meets it.</summary>
    public (double Gap, Site Site)? Narrowest(int own, int other, Func<Point, bool> isInPart)
    {
        double least = space.Size.Length;
        Site best = default;

        // Rays from all over come first, so that most of the rest can stop early.
        foreach (Patch patch in Covers[own].Patches.Where((_, i) => i % 97 == 0).Concat(Covers[own].Patches))
        {
            Try(patch.Site);
        }

        double stride = Covers[own].Size.Largest;
        for (int turn = 0; turn < 500 && best != default && stride > 1e-5 * Covers[own].Size.Largest; turn++)
        {
            Site centre = best;
            for (int way = 0; way < 6; way++)
            {
                if (Membranes[own].TryStep(centre, stride * centre.Tangent(default, way * Math.PI / 3), out Site next))
                {
                    Try(next);
                }
            }

            stride /= best == centre ? 2 : 1;
        }

        return best == default ? null : (least, best);

        void Try(in Site site)
        {
            if (
                !space.IsPastWall(site.Place)
                && isInPart(site.Place)
                && Gap(own, site, other, Math.Max(least, 0)) is var gap
                && gap < least
            )
            {
                least = gap;
                best = site;
            }
        }
    }

    /// <summary>Refuses membranes that cut each other, or that do not go on past a periodic end.</summary>
    public void RequireSound()
    {
        foreach ((int own, int other) in Pairs)
        {
            Site[] beyond =
            [
                .. Covers[own]
                    .Patches.Select(patch => patch.Site)
                    .Where(site => Membranes[other].Level.At(site.Place) < 0 != isWithin[own, other])
                    .Take(1),
                .. Narrowest(own, other, _ => true) is { Gap: <= 0 } pinch ? [pinch.Site] : Array.Empty<Site>(),
            ];
            if (beyond.Length > 0)
            {
                throw Surfaces[Math.Max(own, other)]
                    .Settings.Error(
                        $"The surfaces {Surfaces[own].Name} and {Surfaces[other].Name} intersect near {space.Describe(beyond[0].Place)}. "
                            + "Move them apart, or give them a gap under [[contacts]]."
                    );
            }
        }

        foreach (
            (int own, int axis) in Enumerable
                .Range(0, Count)
                .SelectMany(_ => space.Axes.Where(space.IsPeriodic), ValueTuple.Create)
        )
        {
            if (Covers[own].Patches.Any(patch => IsTorn(own, axis, patch.Site)))
            {
                throw Surfaces[own]
                    .Settings.Error(
                        $"The surface {Surfaces[own].Name} does not meet itself across the periodic ends of {"xyz"[axis]}. Make it periodic, or give that axis walls."
                    );
            }
        }
    }

    private bool IsTorn(int own, int axis, in Site site)
    {
        Point way = Covers[own].Size.Largest * site.Flatten(Point.Unit(axis));
        return Math.Abs(site.Place[axis] - space.Min[axis] - space.Size[axis] / 2) > space.Size[axis] / 2 - way.Length
            && Membranes[own]
                .TryStep(
                    site,
                    (site.Place[axis] > space.Min[axis] + space.Size[axis] / 2 ? 1 : -1) * way,
                    out Site past
                )
            && !Membranes[own].TryProject(space.Wrap(past.Place), 1e-3 * way.Length, out _);
    }

    private (Point Low, Point High) Extent(Cover cover) =>
        (
            Point.From(axis =>
                space.IsPeriodic(axis) ? double.NegativeInfinity : cover.Cells.Min(cell => cover.Corner(cell)[axis])
            ),
            Point.From(axis =>
                space.IsPeriodic(axis)
                    ? double.PositiveInfinity
                    : cover.Cells.Max(cell => cover.Corner(cell)[axis]) + cover.Size[axis]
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
        (Point end, (Point low, Point high)) = (origin + length * direction, extents[other]);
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

        double stride = Covers[other].Size.Largest;
        for (double from = 0; from < length; from += stride)
        {
            double to = Math.Min(from + stride, length);
            if (Membranes[other].Level.At(space.Wrap(origin + to * direction)) < 0 != startsInside)
            {
                return (from, to);
            }
        }

        return null;
    }
}
