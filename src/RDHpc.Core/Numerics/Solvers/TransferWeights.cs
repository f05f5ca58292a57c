using RDHpc.Models;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// The weights that move values along one axis between two grids of any sizes, by linear interpolation in the index.
/// Past a periodic end, source indices run on.
/// </summary>
/// <param name="Transposed">
/// Gather by the transpose of the interpolation in the other direction, which keeps sums.
/// </param>
/// <param name="IsDirichletBelow">True if the values go to zero at the lower wall; otherwise they level off.</param>
internal sealed record TransferWeights(
    DomainAxis From,
    DomainAxis To,
    bool Transposed,
    bool IsDirichletBelow,
    bool IsDirichletAbove
)
{
    /// <summary>The source indices that a target index may draw on.</summary>
    public (long Start, long End) Window(long target)
    {
        double centre = Position(target, To, From);
        double radius = Transposed ? (double)From.Cells / To.Cells : 1;
        long start = (long)Math.Floor(centre - radius) + 1;
        long end = (long)Math.Ceiling(centre + radius);
        return From.Periodic ? (start, end) : (Math.Max(start, 0), Math.Min(end, From.Points));
    }

    public double Weight(long target, long source) =>
        Transposed ? Interpolation(source, From, target, To) : Interpolation(target, To, source, From);

    private static double Position(long index, DomainAxis own, DomainAxis other)
    {
        double first = own.Centering == Centering.Cell ? 0.5 : 0;
        return (index + first) * other.Cells / own.Cells - first;
    }

    /// <summary>A cell beside a wall also takes the weight of its mirror image.</summary>
    private double Interpolation(long index, DomainAxis own, long known, DomainAxis other)
    {
        double position = Position(index, own, other);
        double below = known == 0 && !other.Periodic ? Hat(-1) * (IsDirichletBelow ? -1 : 1) : 0;
        double above = known == other.Points - 1 && !other.Periodic ? Hat(known + 1) * (IsDirichletAbove ? -1 : 1) : 0;
        return Hat(known) + below + above;

        double Hat(long peak) => Math.Max(0, 1 - Math.Abs(position - peak));
    }
}
