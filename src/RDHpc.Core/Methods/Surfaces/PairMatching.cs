using System.Runtime.InteropServices;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;

namespace RDHpc.Methods.Surfaces;

/// <summary>Two molecules that could react.</summary>
/// <param name="Displacement">
/// From the first to the second; across a gap, only the part in the first one's tangent plane.
/// </param>
internal readonly record struct CandidatePair(
    int First,
    int Second,
    Encounter Encounter,
    SurfacePoint Point,
    Point Displacement,
    double Distance
);

/// <summary>
/// Splits the molecules into isolated pairs and singles, nearest first. It takes a fixed number of rounds, so that each
/// rank can tell the pairs of its own molecules from its halo alone.
/// </summary>
internal sealed class PairMatching(ParticleSubdomain subdomain, MembraneWalk walk)
{
    private const int Rounds = 2;

    private readonly ParticleStore store = subdomain.Store;
    private readonly List<CandidatePair> candidates = [];
    private readonly List<CandidatePair> pairs = [];
    private readonly List<int> near = [];
    private Encounter?[,] encounters = new Encounter?[0, 0];
    private double searchRange;

    // For each particle: the number of partners in range, and its nearest that is still free.
    private int[] partnersInRange = [];
    private int[] nearest = [];

    /// <summary>Those in which this rank owns a molecule.</summary>
    public ReadOnlySpan<CandidatePair> Pairs => CollectionsMarshal.AsSpan(pairs);

    public void Refresh(Encounter[] all)
    {
        encounters = new Encounter?[store.Species, store.Species];
        searchRange = all.Select(one => one.SearchRange).DefaultIfEmpty().Max();
        foreach (Encounter encounter in all)
        {
            encounters[encounter.First, encounter.Second] = encounter;
            encounters[encounter.Second, encounter.First] = encounter;
        }
    }

    /// <summary>Collective. Each round looks two partners farther.</summary>
    public void FindNeighbours() => subdomain.Update(searchRange, 2 * Rounds * searchRange);

    /// <param name="isTaken">Is set for the molecules of the pairs.</param>
    public void Run(bool[] isTaken)
    {
        if (partnersInRange.Length < store.Count)
        {
            partnersInRange = new int[isTaken.Length];
            nearest = new int[isTaken.Length];
        }

        FindCandidates();
        pairs.Clear();
        ReadOnlySpan<CandidatePair> all = CollectionsMarshal.AsSpan(candidates);
        for (int round = 0; round < Rounds && all.Length > round; round++)
        {
            foreach (ref readonly CandidatePair pair in all)
            {
                nearest[pair.First] = -1;
                nearest[pair.Second] = -1;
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
                    isTaken[all[i].First] = true;
                    isTaken[all[i].Second] = true;
                    if (store.Owns(all[i].First) || store.Owns(all[i].Second))
                    {
                        pairs.Add(all[i]);
                    }
                }
            }
        }
    }

    /// <summary>True if a third molecule is in range of one of a pair.</summary>
    public bool IsCrowded(in CandidatePair pair) => partnersInRange[pair.First] + partnersInRange[pair.Second] > 2;

    /// <summary>True if a new molecule would overlap one that it reacts with, other than its parent.</summary>
    public bool Overlaps(int species, in SurfacePoint point, int parent)
    {
        Point position = store.SimulationBox.Fold(point.Position);
        subdomain.CellList.Near(position, searchRange, near);
        foreach (int other in near)
        {
            if (
                other != parent
                && encounters[species, store.SpeciesOf(other)] is { } encounter
                && Along(encounter, point, store.SimulationBox.MinimumImage(position, store.PositionOf(other)))?.Length
                    < encounter.Radius
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The part of a displacement that counts as distance, or null if the gap is too wide.</summary>
    private static Point? Along(Encounter encounter, in SurfacePoint point, in Point displacement)
    {
        if (encounter.Height == 0)
        {
            return displacement;
        }

        if (Math.Abs(displacement.Dot(point.Normal)) <= encounter.Height * MembraneWalk.Slack)
        {
            return point.Tangential(displacement);
        }

        return null;
    }

    private void FindCandidates()
    {
        candidates.Clear();
        Array.Clear(partnersInRange, 0, store.Count);
        NeighbourList neighbourList = subdomain.NeighbourList;
        neighbourList.Begin(searchRange);
        while (neighbourList.NextBatch())
        {
            for (int pair = 0; pair < neighbourList.Count; pair++)
            {
                int i = neighbourList.First[pair];
                int j = neighbourList.Second[pair];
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
        Membrane membrane = walk[encounter.First].Membrane;
        Point position = store.PositionOf(first);
        SurfacePoint point = membrane.PointAt(position);
        Point direct = store.SimulationBox.MinimumImage(position, store.PositionOf(second));

        if (Along(encounter, point, direct) is not { } displacement)
        {
            return;
        }

        // Two folds of one membrane may face each other closely, but their normals then point apart.
        double distance = displacement.Length;
        if (
            distance < encounter.Range
            && (encounter.Height > 0 || membrane.PointAt(position + direct).Normal.Dot(point.Normal) > 0)
        )
        {
            candidates.Add(new(first, second, encounter, point, displacement, distance));
            partnersInRange[first]++;
            partnersInRange[second]++;
        }
    }

    private void Prefer(ref int best, int candidate, ReadOnlySpan<CandidatePair> all)
    {
        if (best < 0 || Rank(all[candidate]).CompareTo(Rank(all[best])) < 0)
        {
            best = candidate;
        }

        (double, double, double) Rank(in CandidatePair pair) =>
            (pair.Distance, store.Id[pair.First], store.Id[pair.Second]);
    }
}
