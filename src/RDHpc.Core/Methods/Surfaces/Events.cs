using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// The reactions of one step. Each rank drops the reactants that it owns, and the owner of the first makes the
/// products.
/// </summary>
internal sealed class Events(Chemistry chemistry, Neighbourhood neighbours, Stays[] stays, ParticleOutput output)
{
    private readonly ParticleStore store = neighbours.Store;
    private readonly IdIssue ids = new(neighbours.Store, neighbours.Ranks);
    private readonly List<(int Pathway, int First, int Second, int Places, double Distance)> due = [];
    private readonly List<Point> places = [];
    private readonly HashSet<int> consumed = [];
    private readonly HistogramTally[][] histograms =
    [
        .. chemistry.Pathways.Select(pathway => output.HistogramsOf(histogram => histogram.Reaction == pathway.Name)),
    ];

    /// <summary>This rank's events of each pathway since the last row.</summary>
    public long[] Tally { get; } = new long[chemistry.Pathways.Length];

    public bool Consumes(int particle) => consumed.Count > 0 && consumed.Contains(particle);

    /// <param name="second">−1 if there is none.</param>
    /// <param name="distance">Of the pair that meets or parts.</param>
    public void Add(int pathway, int first, int second, ReadOnlySpan<Point> products, double distance)
    {
        due.Add((pathway, first, second, places.Count, distance));
        places.AddRange(products);
        consumed.Add(first);
        consumed.Add(second);
    }

    /// <summary>Collective.</summary>
    public void Apply(double time)
    {
        if (due.Count == 0 && neighbours.Ranks.Size == 1)
        {
            return;
        }

        ids.Clear();
        foreach ((int number, int first, _, _, _) in due)
        {
            Pathway pathway = chemistry.Pathways[number];
            ids.Request((long)store.Id[first], store.Owns(first) ? pathway.Births : 0);
        }

        ids.Grant(0);
        foreach ((int number, int first, int second, int start, double distance) in due)
        {
            if (store.Owns(first))
            {
                Make(chemistry.Pathways[number], second < 0 ? [first] : [first, second], start, time);
                Tally[number]++;
                Array.ForEach(histograms[number], histogram => histogram.Add(distance, time));
            }
        }

        foreach (int particle in consumed.Where(particle => particle >= 0))
        {
            store.Kind[particle] = store.Gone;
        }

        due.Clear();
        places.Clear();
        consumed.Clear();
    }

    private void Make(Pathway pathway, ReadOnlySpan<int> reactants, int start, double time)
    {
        long fresh = ids.FirstFor((long)store.Id[reactants[0]]);
        int first = store.Count;
        for (int i = 0; i < pathway.Products.Length; i++)
        {
            store.Add(
                pathway.Products[i],
                pathway.KeepsId(i) ? (long)store.Id[reactants[i]] : fresh++,
                store.Space.Fold(places[start + i])
            );
        }

        foreach (Stays one in stays)
        {
            one.HandOn(reactants, first, time);
        }
    }
}
