using System.Runtime.InteropServices;

namespace RDHpc.Parallel.Transports;

/// <summary>Ranks in one address space. A receiver copies straight from the sender's memory.</summary>
internal sealed unsafe class ThreadCommunicator(Mailbox[] mailboxes, int rank, Traffic traffic)
    : Communicator(rank, mailboxes.Length, traffic)
{
    private readonly List<Envelope> expected = [];
    private long[] incoming = [];

    public override Transport Transport => Transport.Threads;

    private Mailbox Own => mailboxes[Rank];

    public override void Poll()
    {
        // In order, so that two messages from one rank cannot overtake each other.
        while (expected is [var receive, ..] && Own.Take(receive.Peer) is { } message)
        {
            if (message.Length != receive.Length)
            {
                throw new InvalidOperationException(
                    $"Rank {Rank} expected {receive.Length} bytes from rank {receive.Peer}, but got {message.Length}."
                );
            }

            Buffer.MemoryCopy((void*)message.Data, (void*)receive.Data, receive.Length, message.Length);
            mailboxes[message.Peer].Acknowledge();
            expected.RemoveAt(0);
        }
    }

    public override Communicator Split(int colour)
    {
        long[] colours = new long[Size];
        colours[Rank] = colour;
        AllReduce(colours, Combine.Sum);
        int[] members = [.. Enumerable.Range(0, Size).Where(other => colours[other] == colour)];

        // Each group's first rank makes its mailboxes, and lends the others a handle to them.
        long[] handles = new long[Size];
        Mailbox[]? created = members[0] == Rank ? Mailbox.Group(members.Length, Own.Threads, Own.Abandoned) : null;
        GCHandle lent = GCHandle.Alloc(created);
        handles[Rank] = GCHandle.ToIntPtr(lent);
        AllReduce(handles, Combine.Sum);
        var group = (Mailbox[])GCHandle.FromIntPtr((nint)handles[members[0]]).Target!;

        // A barrier: no handle may be freed before all ranks have followed it.
        this.Sum(0);
        lent.Free();
        return new ThreadCommunicator(group, Array.IndexOf(members, Rank), Traffic);
    }

    public override Communicator SplitByNode() => Split(0);

    public override void Dispose() { }

    protected override void PostSend(byte* data, int length, int to) =>
        mailboxes[to].Deliver(new Envelope(Rank, (nint)data, length), Own);

    protected override void PostReceive(byte* data, int length, int from) =>
        expected.Add(new Envelope(from, (nint)data, length));

    protected override void Complete()
    {
        while (true)
        {
            int seen = Own.Events;
            Poll();
            if (expected.Count == 0 && Own.AllCollected)
            {
                return;
            }

            Own.WaitForChange(seen);
        }
    }

    /// <summary>Up a binomial tree to the root, and down again.</summary>
    protected override void Reduce(long* values, int count, Combine combine)
    {
        if (incoming.Length < count)
        {
            incoming = GC.AllocateArray<long>(count, pinned: true);
        }

        int distance = 1;
        for (; (Rank & distance) == 0 && Rank + distance < Size; distance *= 2)
        {
            BeginReceive(incoming.AsSpan(0, count), Rank + distance);
            Complete();
            for (int i = 0; i < count; i++)
            {
                values[i] = combine == Combine.Sum ? values[i] + incoming[i] : Math.Max(values[i], incoming[i]);
            }
        }

        if (!IsRoot)
        {
            PostSend((byte*)values, count * sizeof(long), Rank & (Rank - 1));
            Complete();
        }

        BroadcastBytes((byte*)values, count * sizeof(long), 0);
    }

    protected override void BroadcastBytes(byte* data, int length, int root)
    {
        int place = (Rank - root + Size) % Size;
        if (place != 0)
        {
            PostReceive(data, length, ((place & (place - 1)) + root) % Size);
            Complete();
        }

        for (int distance = 1; (place & distance) == 0 && place + distance < Size; distance *= 2)
        {
            PostSend(data, length, (place + distance + root) % Size);
        }

        Complete();
    }
}
