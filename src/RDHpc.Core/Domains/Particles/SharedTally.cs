using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Domains.Particles;

/// <summary>Whole numbers that all ranks add to, and that the root shows and stores once they are pooled.</summary>
internal sealed class SharedTally(string path, int length, Communicator ranks)
{
    public long[] Counts { get; } = new long[length];

    /// <summary>For a checkpoint. It comes after <see cref="Pool"/>.</summary>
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
    public void Pool()
    {
        ranks.AllReduce(Counts, Combine.Sum);
        Array.Clear(Counts, 0, ranks.IsRoot ? 0 : length);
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
