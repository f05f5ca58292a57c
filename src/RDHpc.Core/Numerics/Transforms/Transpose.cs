using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// Moves arrays from one split to another. Each pair of ranks exchanges one message, with all components.
/// </summary>
internal sealed class Transpose
{
    private readonly Communicator ranks;
    private readonly Pencil from,
        to;
    private readonly Message[] sends,
        receives;

    public Transpose(Communicator ranks, Pencil from, Pencil to)
    {
        (this.ranks, this.from, this.to) = (ranks, from, to);
        (sends, receives) = (Messages(from.Box, to.Partition), Messages(to.Box, from.Partition));

        Message[] Messages(Box own, Partition others) =>
            [
                .. Enumerable
                    .Range(0, others.Ranks)
                    .Where(peer => peer != ranks.Rank)
                    .Select(peer => new Transfer(peer, own.Intersect(others.BlockOf(peer))))
                    .Where(transfer => !transfer.Box.IsEmpty)
                    .Select(transfer => new Message(
                        transfer.Rank,
                        transfer.Box,
                        GC.AllocateArray<double>(
                            checked((int)transfer.Box.Count * from.Parts * from.Components),
                            pinned: true
                        )
                    )),
            ];
    }

    /// <summary>Collective.</summary>
    public void Run()
    {
        foreach (Message receive in receives)
        {
            ranks.BeginReceive<double>(receive.Values, receive.Peer);
        }

        foreach ((int peer, Box part, double[] values) in sends)
        {
            for (int row = 0, length = (int)part.Size.X * from.Parts; row * length < values.Length; row++)
            {
                from.Row(part, row).CopyTo(values.AsSpan(row * length));
            }

            ranks.BeginSend<double>(values, peer);
        }

        Box kept = from.Box.Intersect(to.Box);
        for (long row = 0; !kept.IsEmpty && row < kept.Size.Y * kept.Size.Z * from.Components; row++)
        {
            from.Row(kept, row).CopyTo(to.Row(kept, row));
        }

        ranks.Wait();
        foreach ((_, Box part, double[] values) in receives)
        {
            for (int row = 0, length = (int)part.Size.X * to.Parts; row * length < values.Length; row++)
            {
                values.AsSpan(row * length, length).CopyTo(to.Row(part, row));
            }
        }
    }

    private sealed record Message(int Peer, Box Part, double[] Values);
}
