using System.Diagnostics;

namespace RDHpc.Parallel.Transports;

/// <summary>A send that waits to be copied, or a receive that waits for one.</summary>
/// <param name="Peer">The other rank.</param>
internal readonly record struct Envelope(int Peer, nint Data, int Length);

/// <summary>Where other threads leave messages for one rank, and where it sleeps until something happens.</summary>
internal sealed class Mailbox
{
    // Waking a sleeping thread takes longer than most waits. But with more ranks than cores, spinning starves others.
    private static readonly TimeSpan LongestSpin = TimeSpan.FromMilliseconds(2);

    private readonly object gate = new();
    private readonly List<Envelope> arrived = [];
    private int events;
    private int uncollected;
    private bool sleeping;

    private Mailbox(int threads, CancellationToken abandoned)
    {
        Threads = threads;
        Abandoned = abandoned;
        abandoned.Register(Signal);
    }

    /// <summary>The number of ranks in the whole process.</summary>
    public int Threads { get; }

    public CancellationToken Abandoned { get; }

    /// <summary>Changes whenever a message arrives or one of this rank's own is collected.</summary>
    public int Events => Volatile.Read(ref events);

    public bool AllCollected => Volatile.Read(ref uncollected) == 0;

    public static Mailbox[] Group(int count, int threads, CancellationToken abandoned) =>
        [.. Enumerable.Range(0, count).Select(_ => new Mailbox(threads, abandoned))];

    public void Deliver(Envelope message, Mailbox sender)
    {
        Interlocked.Increment(ref sender.uncollected);
        lock (gate)
        {
            arrived.Add(message);
            Signal();
        }
    }

    /// <summary>Takes the oldest message from one rank.</summary>
    public Envelope? Take(int from)
    {
        lock (gate)
        {
            for (int i = 0; i < arrived.Count; i++)
            {
                Envelope message = arrived[i];
                if (message.Peer == from)
                {
                    arrived.RemoveAt(i);
                    return message;
                }
            }

            return null;
        }
    }

    /// <summary>Tells the owner that one of its messages has been copied.</summary>
    public void Acknowledge()
    {
        Interlocked.Decrement(ref uncollected);
        Signal();
    }

    public void WaitForChange(int seenEvents)
    {
        Abandoned.ThrowIfCancellationRequested();
        long start = Stopwatch.GetTimestamp();
        bool crowded = Threads > Environment.ProcessorCount;
        for (int turn = 0; Events == seenEvents && (crowded ? turn < 8 : MaySpin(start)); turn++)
        {
            Thread.SpinWait(4);
            if (crowded || turn % 64 == 63)
            {
                Thread.Yield();
            }
        }

        lock (gate)
        {
            sleeping = true;
            while (events == seenEvents && !Abandoned.IsCancellationRequested)
            {
                Monitor.Wait(gate);
            }

            sleeping = false;
        }

        static bool MaySpin(long start) => Stopwatch.GetElapsedTime(start) < LongestSpin;
    }

    private void Signal()
    {
        lock (gate)
        {
            events++;
            if (sleeping)
            {
                Monitor.Pulse(gate);
            }
        }
    }
}
