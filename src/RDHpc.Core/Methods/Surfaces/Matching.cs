using System.Runtime.InteropServices;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;

namespace RDHpc.Methods.Surfaces;

/// <summary>Two molecules that could react.</summary>
/// <param name="Way">
/// From the first to the second; across a gap, only the part in the first one's tangent plane.
/// </param>
internal readonly record struct Couple(
    int First,
    int Second,
    Encounter Encounter,
    Site Site,
    Point Way,
    double Distance
);

/// <summary>
/// Splits the molecules into isolated pairs and singles, nearest first. It takes a fixed number of rounds, so that each
/// rank can tell the pairs of its own molecules from its halo alone.
/// </summary>
internal sealed class Matching(Neighbourhood neighbours, Walker walker)
{
    private const int Rounds = 2;

    private readonly ParticleStore store = neighbours.Store;
    private readonly List<Couple> candidates = [];
    private readonly List<Couple> pairs = [];
    private readonly List<int> near = [];
    private Encounter?[,] encounters = new Encounter?[0, 0];
    private double sight;

    // For each particle: the number of partners in range, and its nearest that is still free.
    private int[] rivals = [];
    private int[] nearest = [];

    /// <summary>Those in which this rank owns a molecule.</summary>
    public ReadOnlySpan<Couple> Pairs => CollectionsMarshal.AsSpan(pairs);

    public void Refresh(Encounter[] all)
    {
        encounters = new Encounter?[store.Species, store.Species];
        sight = all.Select(one => one.Sight).DefaultIfEmpty().Max();
        Array.ForEach(all, one => encounters[one.First, one.Second] = encounters[one.Second, one.First] = one);
    }

    /// <summary>Collective. Each round looks two partners farther.</summary>
    public void FindNeighbours() => neighbours.Update(sight, 2 * Rounds * sight);

    /// <param name="isTaken">Is set for the molecules of the pairs.</param>
    public void Run(bool[] isTaken)
    {
        (rivals, nearest) =
            rivals.Length < store.Count ? (new int[isTaken.Length], new int[isTaken.Length]) : (rivals, nearest);
        FindCandidates();
        pairs.Clear();
        ReadOnlySpan<Couple> all = CollectionsMarshal.AsSpan(candidates);
        for (int round = 0; round < Rounds && all.Length > round; round++)
        {
            foreach (ref readonly Couple couple in all)
            {
                nearest[couple.First] = nearest[couple.Second] = -1;
            }

            for (int i = 0; i < all.Length; i++)
            {
                if (!isTaken[all[i].First] && !isTaken[all[i].Second])
                {
                    Prefer(ref nearest[all[i].First], i, all);
                    Prefer(ref nearest[all[i].Second], i, all);
                }
            }

            for (int i = 0; i < all.Length; i++)
            {
                if (nearest[all[i].First] == i && nearest[all[i].Second] == i)
                {
                    isTaken[all[i].First] = isTaken[all[i].Second] = true;
                    if (store.Owns(all[i].First) || store.Owns(all[i].Second))
                    {
                        pairs.Add(all[i]);
                    }
                }
            }
        }
    }

    /// <summary>True if a third molecule is in range of one of a pair.</summary>
    public bool IsCrowded(in Couple pair) => rivals[pair.First] + rivals[pair.Second] > 2;

    /// <summary>True if a new molecule would overlap one that it reacts with, other than its parent.</summary>
    public bool Overlaps(int species, in Site site, int parent)
    {
        Point place = store.Space.Fold(site.Place);
        neighbours.Cells.Near(place, sight, near);
        foreach (int other in near)
        {
            if (
                other != parent
                && encounters[species, store.SpeciesOf(other)] is { } encounter
                && Along(encounter, site, store.Space.Between(place, store.PositionOf(other)))?.Length
                    < encounter.Radius
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The part of a way that counts as distance, or null if the gap is too wide.</summary>
    private static Point? Along(Encounter encounter, in Site site, in Point way)
    {
        if (encounter.Height == 0)
        {
            return way;
        }

        if (Math.Abs(way.Dot(site.Normal)) <= encounter.Height * Walker.Slack)
        {
            return site.Flatten(way);
        }

        return null;
    }

    private void FindCandidates()
    {
        candidates.Clear();
        Array.Clear(rivals, 0, store.Count);
        PairSearch search = neighbours.Pairs;
        search.Begin(sight);
        while (search.NextBatch())
        {
            for (int pair = 0; pair < search.Count; pair++)
            {
                int i = search.First[pair];
                int j = search.Second[pair];
                if (encounters[store.SpeciesOf(i), store.SpeciesOf(j)] is { } encounter)
                {
                    bool isInOrder =
                        encounter.First == encounter.Second
                            ? store.Id[i] < store.Id[j]
                            : store.SpeciesOf(i) == encounter.First;
                    Consider(isInOrder ? i : j, isInOrder ? j : i, encounter);
                }
            }
        }
    }

    private void Consider(int first, int second, Encounter encounter)
    {
        Membrane membrane = walker[encounter.First].Membrane;
        Point place = store.PositionOf(first);
        Site site = membrane.SiteAt(place);
        Point direct = store.Space.Between(place, store.PositionOf(second));

        // Two folds of one membrane may face each other closely.
        if (
            Along(encounter, site, direct) is { } way
            && way.Length is var distance
            && distance < encounter.Range
            && (encounter.Height > 0 || membrane.SiteAt(place + direct).Normal.Dot(site.Normal) > 0)
        )
        {
            candidates.Add(new(first, second, encounter, site, way, distance));
            (rivals[first], rivals[second]) = (rivals[first] + 1, rivals[second] + 1);
        }
    }

    private void Prefer(ref int best, int candidate, ReadOnlySpan<Couple> all)
    {
        best = best < 0 || Rank(all[candidate]).CompareTo(Rank(all[best])) < 0 ? candidate : best;

        (double, double, double) Rank(in Couple couple) =>
            (couple.Distance, store.Id[couple.First], store.Id[couple.Second]);
    }
}
