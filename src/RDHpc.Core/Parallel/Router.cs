namespace RDHpc.Parallel;

/// <summary>
/// Delivers items to any ranks. As long as all go to neighbours, only those exchange messages; otherwise all ranks do.
/// </summary>
/// <param name="neighbours">Other ranks, each of which has this one among its own.</param>
internal sealed class Router<T>(Communicator ranks, int[] neighbours)
    where T : unmanaged
{
    private const long ManyItems = 1 << 23;

    private readonly T[]?[] outboxes = new T[]?[ranks.Size];
    private readonly int[] posted = GC.AllocateArray<int>(ranks.Size, pinned: true);
    private readonly int[] expected = GC.AllocateArray<int>(ranks.Size, pinned: true);
    private readonly int[] others = [.. Enumerable.Range(0, ranks.Size).Where(rank => rank != ranks.Rank)];
    private T[] inbox = [];
    private long waiting;

    /// <summary>Room for items to another rank, valid until the next call.</summary>
    public Span<T> Post(int rank, int count)
    {
        if (posted[rank] + count > (outboxes[rank]?.Length ?? 0))
        {
            T[] larger = Allocate(posted[rank] + count);
            outboxes[rank]?.CopyTo(larger, 0);
            outboxes[rank] = larger;
        }

        posted[rank] += count;
        waiting += count;
        return outboxes[rank].AsSpan(posted[rank] - count, count);
    }

    /// <summary>Collective. Gives what the others have posted to this rank, valid until the next call.</summary>
    public Span<T> Deliver()
    {
        foreach (int rank in neighbours)
        {
            waiting -= posted[rank];
        }

        bool goesFar = ranks.Max(waiting) > 0;
        int[] peers = goesFar ? others : neighbours;
        int total = 0;
        foreach (int rank in peers)
        {
            ranks.BeginReceive(expected.AsSpan(rank, 1), rank);
            ranks.BeginSend<int>(posted.AsSpan(rank, 1), rank);
        }

        ranks.Wait();
        foreach (int rank in peers)
        {
            total = checked(total + expected[rank]);
        }

        T[] received = inbox.Length < total ? Allocate(total) : inbox;
        total = 0;
        foreach (int rank in peers)
        {
            ranks.BeginReceive(received.AsSpan(total, expected[rank]), rank);
            ranks.BeginSend<T>(outboxes[rank].AsSpan(0, posted[rank]), rank);
            total += expected[rank];
            posted[rank] = 0;
        }

        ranks.Wait();
        inbox = received;
        waiting = 0;
        return received.AsSpan(0, total);
    }

    /// <summary>Lets go of the buffers, after a delivery that was much larger than the usual ones.</summary>
    public void Trim()
    {
        bool areLarge = outboxes.Sum(outbox => (long?)outbox?.Length) > ManyItems;
        Array.Clear(outboxes);
        inbox = [];
        if (areLarge)
        {
            // Nothing else allocates, so they would linger.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
        }
    }

    private static T[] Allocate(int least) =>
        GC.AllocateUninitializedArray<T>((int)Math.Min(least * 3L / 2 + 64, Array.MaxLength), pinned: true);
}
