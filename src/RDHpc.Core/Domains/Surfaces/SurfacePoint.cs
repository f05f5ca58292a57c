namespace RDHpc.Domains.Surfaces;

/// <summary>A point of a membrane, with the outward unit normal there.</summary>
internal readonly record struct SurfacePoint(Point Position, Point Normal)
{
    /// <summary>The part of a vector that lies in the tangent plane.</summary>
    public Point Tangential(in Point displacement) => displacement - displacement.Dot(Normal) * Normal;

    /// <summary>A unit tangent, turned about the normal from another, or from any one if that is 0.</summary>
    public Point Tangent(in Point from, double angle = 0)
    {
        Point first = Tangential(from);
        if (!(first.Dot(first) > 1e-20 * from.Dot(from)))
        {
            first = Tangential(Math.Abs(Normal.X) < 0.6 ? new(1, 0, 0) : new(0, 1, 0));
        }

        first = first.Direction;
        (double sine, double cosine) = angle == 0 ? (0, 1) : Math.SinCos(angle);
        return cosine * first + sine * Normal.Cross(first);
    }
}
