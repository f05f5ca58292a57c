namespace RDHpc.Domains.Surfaces;

/// <summary>One implicit surface, with the searches that find points on it.</summary>
/// <param name="Tolerance">How far from it a point may lie.</param>
internal sealed record Membrane(string Name, LevelSet LevelSet, double Tolerance)
{
    private const int MostCorrections = 40;

    /// <summary>A point that is on it already.</summary>
    public SurfacePoint PointAt(in Point position)
    {
        LevelSet.At(position, out Point gradient);
        return new(position, gradient.Direction);
    }

    /// <summary>Newton's method along the gradient. It fails unless it ends within a distance.</summary>
    public bool TryProject(in Point from, double farthest, out SurfacePoint point)
    {
        Point position = from;
        for (int iteration = 0; iteration < MostCorrections; iteration++)
        {
            double value = LevelSet.At(position, out Point gradient);
            double steepness = gradient.Dot(gradient);
            if (value * value < Tolerance * Tolerance * steepness)
            {
                point = new(position, 1 / Math.Sqrt(steepness) * gradient);
                return (position - from).Length <= farthest + 100 * Tolerance;
            }

            position -= value / steepness * gradient;
        }

        point = default;
        return false;
    }

    /// <summary>Goes along the tangent plane, and returns to the membrane.</summary>
    public bool TryStep(in SurfacePoint from, in Point displacement, out SurfacePoint to)
    {
        Point flat = from.Tangential(displacement);
        return TryProject(from.Position + flat, flat.Length, out to);
    }

    /// <summary>
    /// The point at a given chord from another, towards a unit tangent. A plain projection would shorten the distance
    /// of a pair at every step.
    /// </summary>
    public bool TryMoveByChord(in SurfacePoint from, in Point towards, double chord, out SurfacePoint to)
    {
        Point direction = towards;
        for (int iteration = 0; iteration < MostCorrections && chord > 100 * Tolerance; iteration++)
        {
            Point position = from.Position + chord * direction;
            double value = LevelSet.At(position, out Point gradient);
            double steepness = gradient.Dot(gradient);
            if (value * value < Tolerance * Tolerance * steepness)
            {
                to = new(position, 1 / Math.Sqrt(steepness) * gradient);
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
        bool startsInside = LevelSet.At(origin + from * direction) < 0;
        double at = (from + to) / 2;
        for (int iteration = 0; iteration < 3 * MostCorrections; iteration++)
        {
            double value = LevelSet.At(origin + at * direction, out Point gradient);
            double next = at - value / gradient.Dot(direction);
            bool isInside = value < 0;
            if (isInside == startsInside)
            {
                from = at;
            }
            else
            {
                to = at;
            }

            if (Math.Abs(next - at) < Tolerance / 100 || to - from < Tolerance / 100)
            {
                return Math.Abs(next - at) < Tolerance ? next : at;
            }

            at = next > from && next < to ? next : (from + to) / 2;
        }

        return at;
    }
}
