using RDHpc.Diagnostics;

namespace RDHpc.Parallel;

/// <summary>Everyday exchanges, built on the communicator's few operations.</summary>
internal static unsafe class Collectives
{
    /// <summary>Sends, and waits until the memory may be reused.</summary>
    public static void Send<T>(this Communicator ranks, ReadOnlySpan<T> data, int to)
        where T : unmanaged
    {
        fixed (T* _ = data)
        {
            ranks.BeginSend(data, to);
            ranks.Wait();
        }
    }

    public static void Receive<T>(this Communicator ranks, Span<T> data, int from)
        where T : unmanaged
    {
        fixed (T* _ = data)
        {
            ranks.BeginReceive(data, from);
            ranks.Wait();
        }
    }

    /// <summary>Collective.</summary>
    public static long Sum(this Communicator ranks, long value)
    {
        ranks.AllReduce(new Span<long>(ref value), Combine.Sum);
        return value;
    }

    /// <summary>Collective.</summary>
    public static long Max(this Communicator ranks, long value)
    {
        ranks.AllReduce(new Span<long>(ref value), Combine.Max);
        return value;
    }

    /// <summary>Collective. NaN counts as the largest.</summary>
    public static double Max(this Communicator ranks, double value) =>
        OrderedBits.ToDouble(ranks.Max(OrderedBits.From(value)));

    /// <summary>Collective.</summary>
    public static long Min(this Communicator ranks, long value) => ~ranks.Max(~value);

    /// <summary>Collective. One rank's value, on all.</summary>
    public static T BroadcastValue<T>(this Communicator ranks, T value, int root = 0)
        where T : unmanaged
    {
        ranks.Broadcast(new Span<T>(ref value), root);
        return value;
    }

    /// <summary>Collective. One rank's text, on all.</summary>
    public static string BroadcastValue(this Communicator ranks, string text, int root = 0)
    {
        int length = ranks.BroadcastValue(text.Length, root);
        char[] characters = ranks.Rank == root ? text.ToCharArray() : new char[length];
        ranks.Broadcast<char>(characters, root);
        return new string(characters);
    }

    /// <summary>
    /// Collective. Does work that may fail on some ranks only, and must not communicate. If it does fail, every rank
    /// throws the failure of the lowest such rank.
    /// </summary>
    public static void FailTogether(this Communicator ranks, Action work)
    {
        ExplainedException? failure = null;
        try
        {
            work();
        }
        catch (ExplainedException error)
        {
            failure = error;
        }

        int first = (int)ranks.Min(failure is null ? ranks.Size : ranks.Rank);
        if (first < ranks.Size)
        {
            string message = ranks.BroadcastValue(failure?.Message ?? "", first);
            bool isBadInput = ranks.BroadcastValue(failure is InputException, first);
            if (isBadInput)
            {
                throw new InputException(message);
            }

            throw new RunException(message);
        }
    }

    /// <summary>Collective. Like <see cref="FailTogether"/>, for work of the root alone.</summary>
    public static void OnRoot(this Communicator ranks, Action work) =>
        ranks.FailTogether(ranks.IsRoot ? work : () => { });
}
