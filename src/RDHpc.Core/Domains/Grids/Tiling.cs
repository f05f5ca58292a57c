using RDHpc.Parallel;

namespace RDHpc.Domains.Grids;

/// <summary>
/// The skewed tiles by which a <see cref="SweepChain"/> blocks in time. For each sweep, the block is divided into a
/// core, which is done tile by tile, and a shell around it, which waits for the halo.
/// </summary>
internal sealed class Tiling
{
    // What the tiles in flight may hold: one core's share of the last cache level.
    private const long Budget = 6 << 20;
    private const int DepthOfPlanes = 8;

    // Smaller tiles cost more in calls and broken streams than the nearer caches give back.
    private const long TilePoints = 1 << 14;
    private const long ShortestRow = 512;
    private const long CacheLine = 8;

    private readonly Index3 origin;
    private readonly Index3 size;
    private readonly Index3 counts;

    public Tiling(GridBlock block, Sweep sweep, Index3 reach, DeepHalo? deep)
    {
        Box owned = block.Owned;
        Depth = deep?.Depth ?? DepthFor(block.Grid.Whole.Size);
        size = Choose(owned.Size, Depth, sweep.Kernel.Streams * sizeof(double));
        HasWholeRows = size.X >= owned.Size.X && owned.Size.X == block.Grid.Whole.Size.X;

        // Along x a tile moves by whole cache lines, so that its vectors stay aligned.
        Skew = -reach.With(0, HasWholeRows ? 0 : (reach.X + CacheLine - 1) / CacheLine * CacheLine);
        origin = owned.Start;
        counts = Index3.From(axis => (owned.Size[axis] - Skew[axis] * (Depth - 1) + size[axis] - 1) / size[axis]);
        Index3 lower = Index3.From(axis => Waits(axis, owned.Start[axis] == 0) ? reach[axis] : 0);
        Index3 upper = Index3.From(axis =>
            Waits(axis, owned.End[axis] == block.Grid.Whole.End[axis]) ? reach[axis] : 0
        );
        Box core = owned;
        Cores = new Box[Depth];
        for (int level = 0; level < Depth; level++)
        {
            core = new Box(core.Start + lower, core.End - upper);
            Cores[level] = core;
        }

        Shells =
        [
            .. Cores.Select((inside, level) => sweep.RouteThrough([.. (deep?.Extent(level) ?? owned).Without(inside)])),
        ];

        bool Waits(int axis, bool outermost) =>
            (block.Grid.Periodic[axis] || !outermost) && !(axis == 0 && HasWholeRows);
    }

    /// <summary>The number of sweeps that are carried through a tile.</summary>
    public int Depth { get; }

    /// <summary>If so, periodic rows are wrapped tile by tile, and leave no shell.</summary>
    public bool HasWholeRows { get; }

    /// <summary>How far a tile moves from one sweep to the next.</summary>
    public Index3 Skew { get; }

    /// <summary>For each sweep, the points that need no halo, not even through the sweeps before.</summary>
    public Box[] Cores { get; }

    /// <summary>For each sweep, the rest of the block, and what it computes of a deep halo.</summary>
    public Route[] Shells { get; }

    public long Count => Box.OfSize(counts).Count;

    /// <summary>
    /// A tile of the first sweep. The last axis runs fastest, so that each tile follows on from the one before.
    /// </summary>
    public Box this[long tile]
    {
        get
        {
            var start =
                origin
                + new Index3(
                    tile / counts.Z / counts.Y * size.X,
                    tile / counts.Z % counts.Y * size.Y,
                    tile % counts.Z * size.Z
                );
            return new Box(start, start + size);
        }
    }

    public static int DepthFor(Index3 points) => points.Z > 1 ? DepthOfPlanes : SweepChain.LongestChain;

    private static Index3 Choose(Index3 points, int depth, long bytesPerPoint)
    {
        long layer = Budget / bytesPerPoint / (depth + 2);
        long longest = Math.Max(points.Z > 1 ? layer / (2 * depth) : layer, ShortestRow) / CacheLine * CacheLine;
        long length = Math.Min(points.X, longest);
        long rows = points.Z > 1 ? Math.Max(layer / length - depth, depth) : Math.Max(TilePoints / length, 1);
        return new Index3(length, rows, Math.Max(TilePoints / (length * Math.Min(rows, points.Y)), 1));
    }
}
