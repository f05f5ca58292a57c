using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Solving;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// Follows the stays of one residence. Each molecule carries the time at which it was first seen inside, or −1.
/// </summary>
internal sealed class Stays
{
    private const double Outside = -1;
    private const int Inside = 0;
    private const int Entries = 1;
    private const int Activations = 2;
    private const int Ended = 3;
    private const int StepsStayed = 4;

    private readonly Residence residence;
    private readonly ParticleStore store;
    private readonly Scene scene;
    private readonly int surface;
    private readonly HistogramTally[] histograms;
    private readonly Lists.Column since;
    private readonly Lists.Column mayBeInside;
    private readonly ListKernel sift;

    public Stays(Residence residence, int surface, ParticleStore store, Scene scene, ParticleOutput output)
    {
        this.residence = residence;
        this.surface = surface;
        this.store = store;
        this.scene = scene;
        histograms = output.HistogramsOf(histogram => histogram.Residence == residence.Name);
        since = store.Extra(ColumnOf(residence))[0];
        mayBeInside = store.Lists.Add($"{residence.Name} inside");
        Expr isInRegion =
            residence.Region > 0 & (residence.Probe is { } height ? scene.IsNearAnother(surface, height) : 1);
        Expr isFollowed = Formulas.Any(residence.Species.Select(species => Formulas.Equal(store.Kind.Value, species)));
        sift = store.Lists.Compile(
            new Formula { Assignments = [mayBeInside.Assign(isFollowed & store.AtParticle(isInRegion))] }
        );
    }

    public double Step { get; set; }

    /// <summary>This rank's part of the counts.</summary>
    public long[] Tally { get; } = new long[5];

    public static string ColumnOf(Residence residence) => $"{residence.Name}_since";

    public static IEnumerable<Column> Counts(Residence residence) =>
        ((string[])["inside", "entries", "activations"])
            .Take(residence.Threshold is null ? 2 : 3)
            .Select(count => new Column($"{residence.Name}_{count}"));

    /// <summary>The values of <see cref="Counts"/>, and the mean length of the stays that have ended.</summary>
    public (IEnumerable<double> Counts, Ratio Stay) Read(long[] pooled) =>
        (
            pooled.Take(Counts(residence).Count()).Select(count => (double)count),
            new(pooled[StepsStayed] * Step, pooled[Ended])
        );

    public double Area()
    {
        var region = new PlaceFormula(new Scalars(), residence.Region);
        Point reach = (residence.Probe ?? 0) * new Point(1, 1, 1);
        return scene
            .CoverOf(surface, (low, high) =>
                !(region.Range(low, high).High <= 0)
                && (
                    residence.Probe is null
                    || scene.Pairs.Any(pair =>
                        pair.Own == surface && scene.Membranes[pair.Other].Level.MayVanish(low - reach, high + reach)
                    )
                )
            )
            .Patches.Where(patch => region.At(patch.Site.Place)[0] > 0 && ExcludesProbe(patch.Site.Place))
            .Sum(patch => patch.Area);
    }

    /// <summary>Molecules that start inside have just entered.</summary>
    public void Start()
    {
        since.First(store.Count).Fill(Outside);
        Update(0);
    }

    public void Update(double time)
    {
        double needed = Math.Ceiling((residence.Threshold ?? double.NaN) / Step * (1 - 1e-9));
        mayBeInside.Reserve(store.Count);
        sift.Run(store.Count);
        ReadOnlySpan<double> sifted = mayBeInside.First(store.Count);
        ReadOnlySpan<double> entries = since.First(store.Count);
        for (int particle = 0; particle < sifted.Length; particle++)
        {
            if ((sifted[particle] == 0 && entries[particle] == Outside) || !store.Owns(particle))
            {
                continue;
            }

            if (sifted[particle] == 0 || !ExcludesProbe(store.PositionOf(particle)))
            {
                End(since[particle], time);
                since[particle] = Outside;
            }
            else if (since[particle] == Outside)
            {
                (since[particle], Tally[Entries], Tally[Inside]) = (time, Tally[Entries] + 1, Tally[Inside] + 1);
            }
            else if (Math.Round((time - since[particle]) / Step) == needed)
            {
                Tally[Activations]++;
            }
        }
    }

    /// <summary>
    /// Stays go on in those products of a reaction that are followed too, in their order. The others end.
    /// </summary>
    /// <param name="product">The first of them. They are the last particles.</param>
    public void HandOn(ReadOnlySpan<int> reactants, int product, double time)
    {
        since.First(store.Count)[product..].Fill(Outside);
        foreach (int reactant in reactants)
        {
            while (product < store.Count && !Follows(product))
            {
                product++;
            }

            if (product < store.Count && Follows(reactant))
            {
                since[product++] = since[reactant];
            }
            else
            {
                End(since[reactant], time);
            }
        }
    }

    private bool Follows(int particle) => residence.Species.Contains(store.SpeciesOf(particle));

    private bool ExcludesProbe(in Point place) =>
        residence.Probe is not { } height || !scene.Fits(surface, scene.Membranes[surface].SiteAt(place), height);

    private void End(double entry, double time)
    {
        if (entry != Outside)
        {
            long steps = (long)Math.Round((time - entry) / Step);
            (Tally[Inside], Tally[Ended], Tally[StepsStayed]) = (
                Tally[Inside] - 1,
                Tally[Ended] + 1,
                Tally[StepsStayed] + steps
            );
            foreach (HistogramTally histogram in histograms)
            {
                histogram.Add(steps * Step, time);
            }
        }
    }
}
