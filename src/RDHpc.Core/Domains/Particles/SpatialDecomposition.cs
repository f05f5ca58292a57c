using System.Runtime.CompilerServices;
using RDHpc.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>The simulation box cut into equal blocks, one for each rank.</summary>
internal sealed class SpatialDecomposition
{
    // Rounding must not hide a block that is just within reach.
    private const double Margin = 1e-9;

    private readonly SimulationBox simulationBox;
    private readonly Point perLength;

    /// <summary>Takes the cut with the least surface among those whose blocks are as thick as the halo.</summary>
    /// <param name="cause">What makes the halo so deep, for the message if there is none.</param>
    public SpatialDecomposition(SimulationBox simulationBox, int ranks, double halo, Location cause)
    {
        double unit = Math.Max(halo, simulationBox.Axes.Min(axis => simulationBox.Size[axis]) / (1024.0 * ranks));
        var layers = Index3.From(axis => Math.Max((long)(simulationBox.Size[axis] / unit * (1 + Margin)), 1));
        if (Partition.Choose(layers, ranks, default) is not { } partition)
        {
            throw new InputException(
                cause,
                $"Particles see {Wording.Number(halo)} far, but on {ranks} ranks a block of the box would be thinner than that. "
                    + "Use fewer ranks, or give each a run of its own by ensemble.runs."
            );
        }

        Counts = partition.Blocks;
        this.simulationBox = simulationBox;
        perLength = Point.From(axis => axis < simulationBox.Dimensions ? Counts[axis] / simulationBox.Size[axis] : 0);
    }

    /// <summary>The number of blocks along each axis.</summary>
    public Index3 Counts { get; }

    public string Description =>
        Box.OfSize(Counts).Count == 1
            ? "one block"
            : $"{string.Join(" x ", simulationBox.Axes.Select(axis => Counts[axis]))} blocks";

    public (Point Low, Point High) Corners(int rank)
    {
        Index3 index = Box.OfSize(Counts).Point(rank);
        return (Corner(0), Corner(1));

        Point Corner(int end) =>
            Point.From(axis => simulationBox.Min[axis] + simulationBox.Size[axis] * (index[axis] + end) / Counts[axis]);
    }

    /// <summary>The part of a rank's block that is farther than a distance from all other blocks.</summary>
    public (Point Low, Point High) Interior(int rank, double reach)
    {
        (Point low, Point high) = Corners(rank);
        var inset = Point.From(axis =>
            Counts[axis] == 1 ? double.NegativeInfinity : reach + 2 * Margin * simulationBox.Size[axis]
        );
        return (low + inset, high - inset);
    }

    /// <summary>The ranks whose blocks touch that of a given one.</summary>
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
        Collect(point, new Point(reach, reach, reach) + Margin * simulationBox.Size, ranks);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Layer(int axis, double coordinate) =>
        Math.Clamp(
            double.ConvertToIntegerNative<long>((coordinate - simulationBox.Min[axis]) * perLength[axis]),
            0,
            Counts[axis] - 1
        );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(in Point point, in Point reach, List<int> ranks)
    {
        ranks.Clear();
        (long firstX, long lastX) = LayersWithin(0, point.X, reach.X);
        (long firstY, long lastY) = LayersWithin(1, point.Y, reach.Y);
        (long firstZ, long lastZ) = LayersWithin(2, point.Z, reach.Z);
        for (long z = firstZ; z <= lastZ; z++)
        {
            for (long y = firstY; y <= lastY; y++)
            {
                for (long x = firstX; x <= lastX; x++)
                {
                    ranks.Add((int)((Wrap(z, Counts.Z) * Counts.Y + Wrap(y, Counts.Y)) * Counts.X + Wrap(x, Counts.X)));
                }
            }
        }
    }

    /// <summary>The layer modulo the count, for a layer below three times that. It spares a division.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Wrap(long layer, long count)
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
    private (long First, long Last) LayersWithin(int axis, double coordinate, double reach)
    {
        if (Counts[axis] == 1)
        {
            return (0, 0);
        }

        if (!simulationBox.IsPeriodic(axis))
        {
            return (Layer(axis, coordinate - reach), Layer(axis, coordinate + reach));
        }

        double middle = (coordinate - simulationBox.Min[axis]) * perLength[axis] + Counts[axis];
        double half = reach * perLength[axis];
        long first = (long)(middle - half);
        long last = (long)(middle + half);
        return last - first >= Counts[axis] || first < 0 ? (0, Counts[axis] - 1) : (first, last);
    }
}
