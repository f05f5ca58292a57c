using RDHpc.Parallel;

namespace RDHpc.Numerics.Sparse;

/// <summary>Fetches some entries of a vector from whichever ranks hold them, with one message for each.</summary>
internal sealed class GhostExchange
{
    private readonly Communicator ranks;
    private readonly int[] sendPlaces;
    private readonly int[] receiveSlots;
    private readonly (int From, int To)[] copied;
    private readonly (int Peer, Range Part)[] sends;
    private readonly (int Peer, Range Part)[] receives;
    private readonly double[] outbox;
    private readonly double[] inbox;

    /// <summary>Collective.</summary>
    public GhostExchange(IndexMap vector, IReadOnlyList<int> wanted)
    {
        ranks = vector.Ranks;
        ILookup<bool, int> isOwn = Enumerable
            .Range(0, wanted.Count)
            .ToLookup(slot => vector.Owners[wanted[slot]] == ranks.Rank);
        copied = [.. isOwn[true].Select(slot => (vector.Places[wanted[slot]], slot))];
        receiveSlots = [.. isOwn[false].OrderBy(slot => vector.Owners[wanted[slot]])];
        var router = new Router<Request>(ranks, []);
        foreach (int slot in receiveSlots)
        {
            int entry = wanted[slot];
            router.Post(vector.Owners[entry], 1)[0] = new Request(ranks.Rank, vector.Places[entry]);
        }

        Request[] requests = [.. router.Deliver()];
        sendPlaces = [.. requests.Select(request => request.Place)];
        sends = Runs(requests.Select(request => request.Rank));
        receives = Runs(receiveSlots.Select(slot => vector.Owners[wanted[slot]]));
        outbox = GC.AllocateArray<double>(sendPlaces.Length, pinned: true);
        inbox = GC.AllocateArray<double>(receiveSlots.Length, pinned: true);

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
        for (int i = 0; i < sendPlaces.Length; i++)
        {
            outbox[i] = own[sendPlaces[i]];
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
        for (int i = 0; i < receiveSlots.Length; i++)
        {
            wanted[receiveSlots[i]] = inbox[i];
        }
    }

    private readonly record struct Request(int Rank, int Place);
}
