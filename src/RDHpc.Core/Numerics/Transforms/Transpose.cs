using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// Moves arrays between two splits. On either side a rank's box is kept as one tile for each rank that shares points
/// with it, so a tile is a message as it stands, with all components, and the rank's own tile never moves.
/// </summary>
internal sealed class Transpose
{
    private readonly Communicator ranks;
    private readonly (int Peer, Tile Tile)[] before;
    private readonly (int Peer, Tile Tile)[] after;

    /// <param name="axis">The axis that runs fastest in all tiles.</param>
    public Transpose(
        Workspace owner,
        Communicator ranks,
        Partition from,
        Partition to,
        int axis,
        int parts,
        int components
    )
    {
        this.ranks = ranks;
        Tile own = Allocate(from.BlockOrEmpty(ranks.Rank).Intersect(to.BlockOrEmpty(ranks.Rank)));
        before = Tiles(from, to);
        after = Tiles(to, from);

        (int, Tile)[] Tiles(Partition side, Partition others) =>
            [
                .. Enumerable
                    .Range(0, others.Ranks)
                    .Select(peer => new Transfer(peer, side.BlockOrEmpty(ranks.Rank).Intersect(others.BlockOf(peer))))
                    .Where(shared => !shared.Box.IsEmpty)
                    .Select(shared => (shared.Rank, shared.Rank == ranks.Rank ? own : Allocate(shared.Box))),
            ];

        Tile Allocate(Box box) => Tile.Allocate(owner, box, axis, parts, components);
    }

    public Tile[] Before => [.. before.Select(shared => shared.Tile)];

    public Tile[] After => [.. after.Select(shared => shared.Tile)];

    /// <summary>A split that leaves one axis whole, over as many of the ranks as can have a share.</summary>
    public static Partition Along(int axis, Index3 points, int ranks) =>
        Enumerable
            .Range(1, ranks)
            .Reverse()
            .Select(count => Partition.Choose(points, count, default(Index3).With(axis, long.MaxValue)))
            .First(found => found is not null)!;

    /// <summary>Collective.</summary>
    public void Forward() => Exchange(ranks, before, after);

    /// <summary>Collective.</summary>
    public void Backward() => Exchange(ranks, after, before);

    /// <summary>Collective. Moves the tiles of other ranks.</summary>
    public static void Exchange(Communicator ranks, (int, Tile)[] sent, (int, Tile)[] received)
    {
        foreach ((int peer, Tile tile) in received)
        {
            if (peer != ranks.Rank)
            {
                ranks.BeginReceive(tile.Memory, peer);
            }
        }

        foreach ((int peer, Tile tile) in sent)
        {
            if (peer != ranks.Rank)
            {
                ranks.BeginSend<double>(tile.Memory, peer);
            }
        }

        ranks.Wait();
    }
}
