using RDHpc.Parallel;

namespace RDHpc.Numerics.Sparse;

/// <summary>Fetches some entries of a vector from whichever ranks hold them, with one message for each.</summary>
internal sealed class GhostExchange
{
    private readonly Communicator ranks;
    private readonly int[] given;
    private readonly int[] filled;
    private readonly (int From, int To)[] copied;
    private readonly (int Peer, Range Part)[] sends;
    private readonly (int Peer, Range Part)[] receives;
    private readonly double[] outbox;
    private readonly double[] inbox;

    /// <summary>Collective.</summary>
    public GhostExchange(Ownership vector, IReadOnlyList<int> wanted)
    {
        ranks = vector.Ranks;
        ILookup<bool, int> isOwn = Enumerable
            .Range(0, wanted.Count)
            .ToLookup(slot => vector.Owners[wanted[slot]] == ranks.Rank);
        copied = [.. isOwn[true].Select(slot => (vector.Places[wanted[slot]], slot))];
        filled = [.. isOwn[false].OrderBy(slot => vector.Owners[wanted[slot]])];
        var router = new Router<Request>(ranks, []);
        Array.ForEach(filled, slot =>
            router.Post(vector.Owners[wanted[slot]], 1)[0] = new(ranks.Rank, vector.Places[wanted[slot]])
        );
        Request[] requests = [.. router.Deliver()];
        given = [.. requests.Select(request => request.Place)];
        (sends, receives) = (
            Runs(requests.Select(request => request.Rank)),
            Runs(filled.Select(slot => vector.Owners[wanted[slot]]))
        );
        outbox = GC.AllocateArray<double>(given.Length, pinned: true);
        inbox = GC.AllocateArray<double>(filled.Length, pinned: true);

        static (int, Range)[] Runs(IEnumerable<int> peers) =>
            [
                .. peers
                    .Index()
                    .GroupBy(one => one.Item, one => one.Index)
                    .Select(run => (run.Key, run.First()..(run.Last() + 1))),
            ];
    }

    /// <summary>Collective.</summary>
    public void Fetch(ReadOnlySpan<double> own, Span<double> wanted)
    {
        for (int i = 0; i < given.Length; i++)
        {
            outbox[i] = own[given[i]];
        }

        foreach ((int peer, Range part) in receives)
        {
            ranks.BeginReceive(inbox.AsSpan(part), peer);
        }

        foreach ((int peer, Range part) in sends)
        {
            ranks.BeginSend<double>(outbox.AsSpan(part), peer);
        }

        foreach ((int from, int to) in copied)
        {
            wanted[to] = own[from];
        }

        ranks.Wait();
        for (int i = 0; i < filled.Length; i++)
        {
            wanted[filled[i]] = inbox[i];
        }
    }

    private readonly record struct Request(int Rank, int Place);
}
