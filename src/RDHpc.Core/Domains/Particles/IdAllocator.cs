using System.Runtime.InteropServices;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>Numbers the new particles of a step in the order of their keys, whichever ranks they are born on.</summary>
internal sealed class IdAllocator(ParticleStore store, Communicator ranks)
{
    private readonly List<long> keys = [];

    // The number of new particles on each rank, then the sum of the flags.
    private readonly long[] message = new long[ranks.Size + 1];
    private long first;

    /// <summary>Asks for so many ids, which will follow each other.</summary>
    public void Request(long key, int count)
    {
        for (int i = 0; i < count; i++)
        {
            keys.Add(key);
        }
    }

    /// <summary>Collective. Grants the requests of all ranks.</summary>
    /// <param name="flags">A number of the caller's, whose sum over the ranks is given back.</param>
    public long Grant(long flags)
    {
        Array.Clear(message);
        message[ranks.Rank] = keys.Count;
        message[^1] = flags;
        ranks.AllReduce(message, Combine.Sum);
        if (ranks.Size > 1 && message.AsSpan(0, ranks.Size).ContainsAnyExcept(0))
        {
            keys.InsertRange(0, new long[message.Take(ranks.Rank).Sum()]);
            keys.AddRange(new long[message.Take(ranks.Size).Skip(ranks.Rank + 1).Sum()]);
            ranks.AllReduce(CollectionsMarshal.AsSpan(keys), Combine.Sum);
        }

        keys.Sort();
        first = store.NextId;
        store.NextId += keys.Count;
        return message[^1];
    }

    /// <summary>The first id that was granted for a key.</summary>
    public long FirstFor(long key) => first + ~keys.BinarySearch(key, FirstOfEqual.Instance);

    /// <summary>Comes before the requests of a step.</summary>
    public void Clear() => keys.Clear();

    /// <summary>Never finds an item, so that a search ends just before the first of those that equal it.</summary>
    private sealed class FirstOfEqual : IComparer<long>
    {
        public static FirstOfEqual Instance { get; } = new();

        public int Compare(long item, long sought) => item < sought ? -1 : 1;
    }
}
