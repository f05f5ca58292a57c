using System.Runtime.CompilerServices;
using RDHpc.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>The box cut into equal blocks, one for each rank.</summary>
internal sealed class Blocks
{
    // Rounding must not hide a block that is just within reach.
    private const double Margin = 1e-9;

    private readonly Space space;
    private readonly Point perLength;

    /// <summary>Takes the cut with the least surface among those whose blocks are as thick as the halo.</summary>
    /// <param name="cause">What makes the halo so deep, for the message if there is none.</param>
    public Blocks(Space space, int ranks, double halo, Location cause)
    {
        double unit = Math.Max(halo, space.Axes.Min(axis => space.Size[axis]) / (1024.0 * ranks));
        var layers = Index3.From(axis => Math.Max((long)(space.Size[axis] / unit * (1 + Margin)), 1));
        Counts = Partition.Choose(layers, ranks, default)?.Blocks
            ?? throw new InputException(
                cause,
                $"Particles see {Wording.Number(halo)} far, but on {ranks} ranks a block of the box would be thinner than that. "
                    + "Use fewer ranks, or give each a run of its own by ensemble.runs."
            );
        this.space = space;
        perLength = Point.From(axis => axis < space.Dimensions ? Counts[axis] / space.Size[axis] : 0);
    }

    /// <summary>Along each axis.</summary>
    public Index3 Counts { get; }

    public string Description =>
        Box.OfSize(Counts).Count == 1
            ? "one block"
            : $"{string.Join(" x ", space.Axes.Select(axis => Counts[axis]))} blocks";

    public (Point Low, Point High) Corners(int rank)
    {
        Index3 position = Box.OfSize(Counts).Point(rank);
        return (Corner(0), Corner(1));

        Point Corner(int end) =>
            Point.From(axis => space.Min[axis] + space.Size[axis] * (position[axis] + end) / Counts[axis]);
    }

    /// <summary>The part of a rank's block that no other is within reach of.</summary>
    public (Point Low, Point High) Interior(int rank, double reach)
    {
        (Point low, Point high) = Corners(rank);
        var inset = Point.From(axis =>
            Counts[axis] == 1 ? double.NegativeInfinity : reach + 2 * Margin * space.Size[axis]
        );
        return (low + inset, high - inset);
    }

    public int[] Neighbours(int rank)
    {
        (Point low, Point high) = Corners(rank);
        List<int> near = [];
        Collect(0.5 * (low + high), 0.75 * (high - low), near);
        return [.. near.Where(other => other != rank)];
    }

    public int OwnerOf(in Point point) =>
        (int)((Layer(2, point.Z) * Counts.Y + Layer(1, point.Y)) * Counts.X + Layer(0, point.X));

    /// <summary>Lists the ranks whose blocks are within reach of a point, each once.</summary>
    public void Around(in Point point, double reach, List<int> ranks) =>
        Collect(point, new Point(reach, reach, reach) + Margin * space.Size, ranks);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Layer(int axis, double coordinate) =>
        Math.Clamp(
            double.ConvertToIntegerNative<long>((coordinate - space.Min[axis]) * perLength[axis]),
            0,
            Counts[axis] - 1
        );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(in Point point, in Point reach, List<int> ranks)
    {
        ranks.Clear();
        ((long firstX, long lastX), (long firstY, long lastY), (long firstZ, long lastZ)) = (
            Span(0, point.X, reach.X),
            Span(1, point.Y, reach.Y),
            Span(2, point.Z, reach.Z)
        );
        for (long z = firstZ; z <= lastZ; z++)
        {
            for (long y = firstY; y <= lastY; y++)
            {
                for (long x = firstX; x <= lastX; x++)
                {
                    ranks.Add((int)((Turn(z, Counts.Z) * Counts.Y + Turn(y, Counts.Y)) * Counts.X + Turn(x, Counts.X)));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Turn(long layer, long count)
    {
        if (layer >= 2 * count)
        {
            return layer - 2 * count;
        }

        if (layer >= count)
        {
            return layer - count;
        }

        return layer;
    }

    /// <summary>Layers of blocks. They are to be taken modulo their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (long First, long Last) Span(int axis, double coordinate, double reach)
    {
        if (Counts[axis] == 1 || !space.IsPeriodic(axis))
        {
            return Counts[axis] == 1 ? (0, 0) : (Layer(axis, coordinate - reach), Layer(axis, coordinate + reach));
        }

        double middle = (coordinate - space.Min[axis]) * perLength[axis] + Counts[axis];
        double half = reach * perLength[axis];
        long first = (long)(middle - half);
        long last = (long)(middle + half);
        return last - first >= Counts[axis] || first < 0 ? (0, Counts[axis] - 1) : (first, last);
    }
}
