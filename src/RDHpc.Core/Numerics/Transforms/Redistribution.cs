using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>Gives each rank the values of any box that it wants, from however many ranks hold them.</summary>
internal sealed class Redistribution
{
    private readonly Communicator ranks;
    private readonly (int Peer, Tile Tile)[] sent;
    private readonly (int Peer, Tile Tile)[] received;
    private readonly Index3[] shifts;

    /// <param name="held">By rank, as is <paramref name="wanted"/>.</param>
    /// <param name="shifts">The places at which the held values appear: the origin, and its periodic images.</param>
    public Redistribution(
        Workspace owner,
        Communicator ranks,
        Func<int, Box> held,
        Func<int, Box> wanted,
        Index3[] shifts,
        int parts = 1
    )
    {
        this.ranks = ranks;
        this.shifts = [.. shifts.Where(shift => !held(ranks.Rank).Shift(shift).Intersect(wanted(ranks.Rank)).IsEmpty)];
        sent = Messages((peer, shift) => held(ranks.Rank).Intersect(wanted(peer).Shift(-shift)));
        received = Messages((peer, shift) => held(peer).Shift(shift).Intersect(wanted(ranks.Rank)));

        (int, Tile)[] Messages(Func<int, Index3, Box> shared) =>
            [
                .. from peer in Enumerable.Range(0, ranks.Size)
                from shift in shifts
                let box = shared(peer, shift)
                where peer != ranks.Rank && !box.IsEmpty
                select (peer, Tile.Allocate(owner, box, 0, parts, 1)),
            ];
    }

    /// <summary>Collective. Wanted points that no rank holds stay as they are.</summary>
    public void Run(in Tile held, in Tile wanted)
    {
        foreach ((_, Tile message) in sent)
        {
            held.CopyTo(message);
        }

        Transpose.Exchange(ranks, sent, received);
        foreach ((_, Tile message) in received)
        {
            message.CopyTo(wanted);
        }

        foreach (Index3 shift in shifts)
        {
            (held with { Box = held.Box.Shift(shift) }).CopyTo(wanted);
        }
    }

    /// <summary>
    /// Collective. The other way round: adds all ranks' wanted values to the held ones that they stand for.
    /// </summary>
    public void AddBack(in Tile wanted, in Tile held)
    {
        foreach ((_, Tile message) in received)
        {
            wanted.CopyTo(message);
        }

        Transpose.Exchange(ranks, received, sent);
        foreach ((_, Tile message) in sent)
        {
            message.AddTo(held);
        }

        foreach (Index3 shift in shifts)
        {
            wanted.AddTo(held with { Box = held.Box.Shift(shift) });
        }
    }
}
