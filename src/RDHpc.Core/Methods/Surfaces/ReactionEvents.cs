using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// The reactions of one step. Each rank drops the reactants that it owns, and the owner of the first makes the
/// products.
/// </summary>
internal sealed class ReactionEvents(
    SurfaceReactions network,
    ParticleSubdomain subdomain,
    ResidenceTime[] residenceTimes,
    ParticleOutput output
)
{
    private readonly ParticleStore store = subdomain.Store;
    private readonly IdAllocator ids = new(subdomain.Store, subdomain.Ranks);
    private readonly List<(int Reaction, int First, int Second, int Positions, double Distance)> due = [];
    private readonly List<Point> positions = [];
    private readonly HashSet<int> consumed = [];
    private readonly HistogramAccumulator[][] histograms =
    [
        .. network.Reactions.Select(reaction => output.HistogramsOf(histogram => histogram.Reaction == reaction.Name)),
    ];

    /// <summary>This rank's events of each reaction since the last row.</summary>
    public long[] Counters { get; } = new long[network.Reactions.Length];

    public bool Consumes(int particle) => consumed.Count > 0 && consumed.Contains(particle);

    /// <param name="second">−1 if there is none.</param>
    /// <param name="distance">Of the pair that meets or parts.</param>
    public void Add(int reaction, int first, int second, ReadOnlySpan<Point> products, double distance)
    {
        due.Add((reaction, first, second, positions.Count, distance));
        positions.AddRange(products);
        consumed.Add(first);
        consumed.Add(second);
    }

    /// <summary>Collective.</summary>
    public void Apply(double time)
    {
        if (due.Count == 0 && subdomain.Ranks.Size == 1)
        {
            return;
        }

        ids.Clear();
        foreach ((int number, int first, _, _, _) in due)
        {
            ParticleReaction reaction = network.Reactions[number];
            ids.Request((long)store.Id[first], store.Owns(first) ? reaction.NewIds : 0);
        }

        ids.Grant(0);
        foreach ((int number, int first, int second, int start, double distance) in due)
        {
            if (store.Owns(first))
            {
                CreateProducts(network.Reactions[number], second < 0 ? [first] : [first, second], start, time);
                Counters[number]++;
                foreach (HistogramAccumulator histogram in histograms[number])
                {
                    histogram.Add(distance, time);
                }
            }
        }

        foreach (int particle in consumed.Where(particle => particle >= 0))
        {
            store.Kind[particle] = store.Deleted;
        }

        due.Clear();
        positions.Clear();
        consumed.Clear();
    }

    private void CreateProducts(ParticleReaction reaction, ReadOnlySpan<int> reactants, int start, double time)
    {
        long fresh = ids.FirstFor((long)store.Id[reactants[0]]);
        int first = store.Count;
        for (int i = 0; i < reaction.Products.Length; i++)
        {
            Point position = store.SimulationBox.Fold(positions[start + i]);
            if (reaction.KeepsId(i))
            {
                store.Add(reaction.Products[i], (long)store.Id[reactants[i]], position);
            }
            else
            {
                store.Add(reaction.Products[i], fresh, position);
                fresh++;
            }
        }

        foreach (ResidenceTime one in residenceTimes)
        {
            one.PassToProducts(reactants, first, time);
        }
    }
}
