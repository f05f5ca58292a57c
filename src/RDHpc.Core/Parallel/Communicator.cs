using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RDHpc.Parallel;

internal enum Transport
{
    Threads,
    OpenMpi,
    Mpich,
}

internal enum Combine
{
    Sum,
    Max,
}

/// <summary>
/// One rank's link to the others of its group. Messages carry no tags: between two ranks they arrive in the order
/// sent. Only integers are reduced, so that no result depends on the order of the ranks.
/// </summary>
internal abstract unsafe class Communicator(int rank, int size, Traffic traffic) : IDisposable
{
    public int Rank => rank;

    public int Size => size;

    public bool IsRoot => rank == 0;

    /// <summary>This rank's totals, those of the groups split from it included.</summary>
    public Traffic Traffic => traffic;

    public abstract Transport Transport { get; }

    /// <summary>MPI counts are 32-bit, so longer messages go in parts of this many bytes.</summary>
    public int LongestMessage { get; set; } = 1 << 30;

    /// <summary>Starts a send. The memory must be native or pinned, and unchanged until <see cref="Wait"/>.</summary>
    public void BeginSend<T>(ReadOnlySpan<T> data, int to)
        where T : unmanaged
    {
        long start = Stopwatch.GetTimestamp();
        long length = (long)data.Length * sizeof(T);
        for (long done = 0; done < length; done += LongestMessage)
        {
            PostSend(Address(data) + done, (int)Math.Min(LongestMessage, length - done), to);
            traffic.Messages++;
        }

        traffic.Bytes += length;
        traffic.AddTimeSince(start);
    }

    /// <summary>Starts a receive of exactly this length, into native or pinned memory.</summary>
    public void BeginReceive<T>(Span<T> data, int from)
        where T : unmanaged
    {
        long length = (long)data.Length * sizeof(T);
        for (long done = 0; done < length; done += LongestMessage)
        {
            PostReceive(Address<T>(data) + done, (int)Math.Min(LongestMessage, length - done), from);
        }
    }

    /// <summary>Waits for every send and receive that this rank has begun.</summary>
    public void Wait()
    {
        long start = Stopwatch.GetTimestamp();
        Complete();
        traffic.AddTimeSince(start);
    }

    /// <summary>Lets messages move on while this rank computes.</summary>
    public abstract void Poll();

    /// <summary>Collective. Replaces each value by its sum or maximum over the ranks.</summary>
    public void AllReduce(Span<long> values, Combine combine)
    {
        if (size > 1 && !values.IsEmpty)
        {
            long start = Stopwatch.GetTimestamp();
            fixed (long* data = values)
            {
                Reduce(data, values.Length, combine);
            }

            traffic.Reductions++;
            traffic.AddTimeSince(start);
        }
    }

    /// <summary>Collective. Copies one rank's values to all.</summary>
    public void Broadcast<T>(Span<T> values, int root = 0)
        where T : unmanaged
    {
        if (size > 1)
        {
            long start = Stopwatch.GetTimestamp();
            long length = (long)values.Length * sizeof(T);
            fixed (T* data = values)
            {
                for (long done = 0; done < length; done += LongestMessage)
                {
                    BroadcastBytes((byte*)data + done, (int)Math.Min(LongestMessage, length - done), root);
                }
            }

            traffic.AddTimeSince(start);
        }
    }

    /// <summary>Collective. Groups the ranks of equal colour, in their present order.</summary>
    public abstract Communicator Split(int colour);

    /// <summary>Collective. Groups the ranks that share this one's memory.</summary>
    public abstract Communicator SplitByNode();

    /// <summary>Collective for a group that was split off.</summary>
    public abstract void Dispose();

    protected abstract void PostSend(byte* data, int length, int to);

    protected abstract void PostReceive(byte* data, int length, int from);

    protected abstract void Complete();

    protected abstract void Reduce(long* values, int count, Combine combine);

    protected abstract void BroadcastBytes(byte* data, int length, int root);

    private static byte* Address<T>(ReadOnlySpan<T> data) =>
        (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(data));
}
