using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Storage;
using static RDHpc.Kernels.Lists;

namespace RDHpc.Domains.Particles;

/// <summary>
/// The particles of each species as arrays in the order of their ids, for files that do not depend on the ranks. A
/// bucket sort sends them to the ranks in that order, and they go back to their blocks when next needed there.
/// </summary>
internal sealed class ParticleArrays(ParticleSubdomain subdomain, IReadOnlyList<Species> species)
{
    private const int BinsPerRank = 16;
    private const int IdBits = 52;
    private const string NextIdKey = "next_id";

    private readonly ParticleStore store = subdomain.Store;
    private readonly Communicator ranks = subdomain.Ranks;

    /// <summary>Collective. The arrays are valid until the particles are next touched.</summary>
    public GlobalArray[] List()
    {
        int bins = BinsPerRank * ranks.Size;
        long[] counts = new long[species.Count * bins];
        store.RemoveGhosts();
        for (int particle = 0; particle < store.Count; particle++)
        {
            counts[BinOf(particle)]++;
        }

        ranks.AllReduce(counts, Combine.Sum);
        long total = Math.Max(counts.Sum(), 1);
        int[] rankOfBin = new int[counts.Length];
        long before = 0;
        for (int bin = 0; bin < counts.Length; bin++)
        {
            rankOfBin[bin] = (int)Math.Min(before * ranks.Size / total, ranks.Size - 1);
            before += counts[bin];
        }

        subdomain.Migrate(particle => rankOfBin[BinOf(particle)]);

        int[] order = [.. Enumerable.Range(0, store.Count)];
        long[] sortKeys =
        [
            .. order.Select(particle => ((long)store.Kind[particle] << IdBits) + (long)store.Id[particle]),
        ];
        Array.Sort(sortKeys, order);
        store.Permute(order);
        return Arrays(
            species.Select(one =>
            {
                return (Among(rank => rank < ranks.Rank), Among(rank => rank == ranks.Rank), Among(_ => true));

                long Among(Func<int, bool> counted) =>
                    Enumerable
                        .Range(one.Index * bins, bins)
                        .Where(bin => counted(rankOfBin[bin]))
                        .Sum(bin => counts[bin]);
            })
        );

        int BinOf(int particle) => (int)store.Kind[particle] * bins + (int)(store.Id[particle] / store.NextId * bins);
    }

    /// <summary>Collective.</summary>
    public void Save(IDictionary<string, object> memory)
    {
        long[] counts = store.CountBySpecies();
        ranks.AllReduce(counts, Combine.Sum);
        memory[NextIdKey] = store.NextId;
        foreach (Species one in species)
        {
            memory[CountKey(one)] = counts[one.Index];
        }
    }

    /// <summary>
    /// Makes room for an even share of a checkpoint's particles, and gives the arrays to read them into.
    /// </summary>
    public GlobalArray[] Expect(IReadOnlyDictionary<string, object> memory)
    {
        (long First, long Owned, long All)[] shares =
        [
            .. species
                .Select(one => (long)memory[CountKey(one)])
                .Select(all =>
                    (
                        all * ranks.Rank / ranks.Size,
                        all * (ranks.Rank + 1) / ranks.Size - all * ranks.Rank / ranks.Size,
                        all
                    )
                ),
        ];
        store.Resize(checked((int)shares.Sum(share => share.Owned)));
        foreach (Column column in store.Columns)
        {
            column.First(store.Count).Clear();
        }

        int start = 0;
        for (int kind = 0; kind < shares.Length; kind++)
        {
            store.Kind.First(store.Count)[start..].Fill(kind);
            start += (int)shares[kind].Owned;
        }

        store.NextId = (long)memory[NextIdKey];
        subdomain.Invalidate();
        return Arrays(shares);
    }

    private static string CountKey(Species one) => $"particles{one.Index}";

    private GlobalArray[] Arrays(IEnumerable<(long First, long Owned, long All)> shares)
    {
        List<GlobalArray> arrays = [];
        long start = 0;
        foreach ((Species one, (long first, long owned, long all)) in species.Zip(shares))
        {
            long offset = start - first;
            arrays.Add(Array("id", [store.Id], new(all, 1, 1), rows: 0) with { IsInteger = true });
            arrays.Add(
                Array(
                    "position",
                    [.. store.SimulationBox.Axes.Select(store.Along)],
                    new(store.SimulationBox.Dimensions, all, 1),
                    rows: 1
                )
            );
            arrays.AddRange(
                store.Extras.Select(extra =>
                    extra.Columns.Length == 1
                        ? Array(extra.Name, extra.Columns, new(all, 1, 1), rows: 0)
                        : Array(extra.Name, extra.Columns, new(extra.Columns.Length, all, 1), rows: 1)
                )
            );
            start += owned;

            GlobalArray Array(string name, Column[] columns, Index3 size, int rows) =>
                new(
                    $"particles/{one.Name}/{name}",
                    1 + rows,
                    size,
                    Box.OfSize(size).With(rows, first, first + owned),
                    (box, values) => Copy(columns, offset + box.Start[rows], values[..(int)box.Count], saves: true),
                    (box, values) => Copy(columns, offset + box.Start[rows], values[..(int)box.Count], saves: false)
                );
        }

        return [.. arrays];
    }

    private static void Copy(Column[] columns, long first, Span<double> values, bool saves)
    {
        for (int i = 0; i < values.Length; i++)
        {
            ref double held = ref columns[i % columns.Length][(int)(first + i / columns.Length)];
            if (saves)
            {
                values[i] = held;
            }
            else
            {
                held = values[i];
            }
        }
    }
}
