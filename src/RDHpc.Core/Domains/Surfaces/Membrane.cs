namespace RDHpc.Domains.Surfaces;

/// <summary>A point of a membrane, with the outward unit normal there.</summary>
internal readonly record struct Site(Point Place, Point Normal)
{
    /// <summary>The part of a vector that lies in the tangent plane.</summary>
    public Point Flatten(in Point way) => way - way.Dot(Normal) * Normal;

    /// <summary>A unit tangent, turned about the normal from another, or from any one if that is 0.</summary>
    public Point Tangent(in Point from, double angle = 0)
    {
        Point first = Flatten(from);
        first = (
            first.Dot(first) > 1e-20 * from.Dot(from)
                ? first
                : Flatten(Math.Abs(Normal.X) < 0.6 ? new(1, 0, 0) : new(0, 1, 0))
        ).Direction;
        (double sine, double cosine) = angle == 0 ? (0, 1) : Math.SinCos(angle);
        return cosine * first + sine * Normal.Cross(first);
    }
}

/// <summary>Ways to find points on one level surface.</summary>
/// <param name="Tolerance">How far from it a point may lie.</param>
internal sealed record Membrane(string Name, Level Level, double Tolerance)
{
    private const int MostCorrections = 40;

    /// <summary>A point that is on it already.</summary>
    public Site SiteAt(in Point place)
    {
        Level.At(place, out Point gradient);
        return new(place, gradient.Direction);
    }

    /// <summary>Newton's method along the gradient. It fails unless it ends within a distance.</summary>
    public bool TryProject(in Point from, double farthest, out Site site)
    {
        Point place = from;
        for (int turn = 0; turn < MostCorrections; turn++)
        {
            double value = Level.At(place, out Point gradient);
            double steepness = gradient.Dot(gradient);
            if (value * value < Tolerance * Tolerance * steepness)
            {
                site = new(place, 1 / Math.Sqrt(steepness) * gradient);
                return (place - from).Length <= farthest + 100 * Tolerance;
            }

            place -= value / steepness * gradient;
        }

        site = default;
        return false;
    }

    /// <summary>Goes along the tangent plane, and returns to the membrane.</summary>
    public bool TryStep(in Site from, in Point way, out Site to)
    {
        Point flat = from.Flatten(way);
        return TryProject(from.Place + flat, flat.Length, out to);
    }

    /// <summary>
    /// The point at a given chord from another, towards a unit tangent. A plain projection would shorten the distance
    /// of a pair at every step.
    /// </summary>
    public bool TryReach(in Site from, in Point towards, double chord, out Site to)
    {
        Point direction = towards;
        for (int turn = 0; turn < MostCorrections && chord > 100 * Tolerance; turn++)
        {
            Point place = from.Place + chord * direction;
            double value = Level.At(place, out Point gradient);
            double steepness = gradient.Dot(gradient);
            if (value * value < Tolerance * Tolerance * steepness)
            {
                to = new(place, 1 / Math.Sqrt(steepness) * gradient);
                return direction.Dot(towards) > 0;
            }

            Point across = gradient - gradient.Dot(direction) * direction;
            direction = (direction - value / (chord * across.Dot(across)) * across).Direction;
        }

        to = from;
        return chord <= 100 * Tolerance;
    }

    /// <summary>Where it cuts a line, between two distances at which the level has opposite signs.</summary>
    public double Crossing(in Point origin, in Point direction, double from, double to)
    {
        // Newton's method, kept within the bracket.
        bool startsInside = Level.At(origin + from * direction) < 0;
        double at = (from + to) / 2;
        for (int turn = 0; turn < 3 * MostCorrections; turn++)
        {
            double value = Level.At(origin + at * direction, out Point gradient);
            double next = at - value / gradient.Dot(direction);
            (from, to) = value < 0 == startsInside ? (at, to) : (from, at);
            if (Math.Abs(next - at) < Tolerance / 100 || to - from < Tolerance / 100)
            {
                return Math.Abs(next - at) < Tolerance ? next : at;
            }

            at = next > from && next < to ? next : (from + to) / 2;
        }

        return at;
    }
}
