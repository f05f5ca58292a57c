using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Domains.Particles;

/// <summary>
/// Integer counters that all ranks add to. The root writes them to files, once they are reduced to it.
/// </summary>
internal sealed class DistributedAccumulator(string path, int length, Communicator ranks)
{
    public long[] Counts { get; } = new long[length];

    /// <summary>For a checkpoint. It comes after <see cref="ReduceToRoot"/>.</summary>
    public GlobalArray State =>
        Show(path, 1, new(length, 1, 1), i => Counts[i]) with
        {
            Write = (box, stored) =>
            {
                for (int i = 0; i < box.Count; i++)
                {
                    Counts[box.Start.X + i] = (long)stored[i];
                }
            },
        };

    /// <summary>Collective. Moves all counts to the root.</summary>
    public void ReduceToRoot()
    {
        ranks.AllReduce(Counts, Combine.Sum);
        if (!ranks.IsRoot)
        {
            Array.Clear(Counts);
        }
    }

    /// <summary>An array that the root works out.</summary>
    public GlobalArray Show(string name, int dimensions, Index3 size, Func<long, double> value) =>
        new(name, dimensions, size, ranks.IsRoot ? Box.OfSize(size) : default, (box, read) =>
        {
            for (int i = 0; i < box.Count; i++)
            {
                read[i] = value(Box.OfSize(size).Ordinal(box.Start) + i);
            }
        });
}
