using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Solving;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// Measures how long molecules stay in the region of one residence. Each molecule carries the time at which it was
/// first seen inside, or −1.
/// </summary>
internal sealed class ResidenceTime
{
    private const double Outside = -1;

    // The counters.
    private const int Inside = 0;
    private const int Entries = 1;
    private const int Activations = 2;
    private const int Ended = 3;
    private const int StepsInside = 4;

    private readonly Residence residence;
    private readonly ParticleStore store;
    private readonly MembraneGeometry geometry;
    private readonly int surface;
    private readonly HistogramAccumulator[] histograms;
    private readonly Lists.Column since;
    private readonly Lists.Column mayBeInside;
    private readonly ListKernel screen;

    public ResidenceTime(
        Residence residence,
        int surface,
        ParticleStore store,
        MembraneGeometry geometry,
        ParticleOutput output
    )
    {
        this.residence = residence;
        this.surface = surface;
        this.store = store;
        this.geometry = geometry;
        histograms = output.HistogramsOf(histogram => histogram.Residence == residence.Name);
        since = store.Extra(ColumnOf(residence))[0];
        mayBeInside = store.Lists.Add($"{residence.Name} inside");
        Expr isInRegion =
            residence.Region > 0 & (residence.Probe is { } height ? geometry.IsNearAnother(surface, height) : 1);
        Expr isFollowed = Formulas.Any(residence.Species.Select(species => Formulas.Equal(store.Kind.Value, species)));
        screen = store.Lists.Compile(
            new Formula { Assignments = [mayBeInside.Assign(isFollowed & store.AtParticle(isInRegion))] }
        );
    }

    public double Step { get; set; }

    /// <summary>This rank's part of the counts.</summary>
    public long[] Counters { get; } = new long[5];

    public static string ColumnOf(Residence residence) => $"{residence.Name}_since";

    public static IEnumerable<Column> Counts(Residence residence) =>
        ((string[])["inside", "entries", "activations"])
            .Take(residence.Threshold is null ? 2 : 3)
            .Select(count => new Column($"{residence.Name}_{count}"));

    /// <summary>The values of <see cref="Counts"/>, and the mean length of the stays that have ended.</summary>
    public (IEnumerable<double> Counts, Ratio MeanTime) Read(long[] totals) =>
        (
            totals.Take(Counts(residence).Count()).Select(count => (double)count),
            new(totals[StepsInside] * Step, totals[Ended])
        );

    public double Area()
    {
        var region = new PlaceFormula(new Scalars(), residence.Region);
        Point reach = (residence.Probe ?? 0) * new Point(1, 1, 1);
        return geometry
            .BandOf(surface, (low, high) =>
                !(region.Range(low, high).High <= 0)
                && (
                    residence.Probe is null
                    || geometry.Pairs.Any(pair =>
                        pair.Own == surface
                        && geometry.Membranes[pair.Other].LevelSet.MayVanish(low - reach, high + reach)
                    )
                )
            )
            .Quadrature.Where(node => region.At(node.Point.Position)[0] > 0 && ExcludesProbe(node.Point.Position))
            .Sum(node => node.Area);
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
        screen.Run(store.Count);
        ReadOnlySpan<double> screened = mayBeInside.First(store.Count);
        ReadOnlySpan<double> entries = since.First(store.Count);
        for (int particle = 0; particle < screened.Length; particle++)
        {
            if ((screened[particle] == 0 && entries[particle] == Outside) || !store.Owns(particle))
            {
                continue;
            }

            if (screened[particle] == 0 || !ExcludesProbe(store.PositionOf(particle)))
            {
                End(since[particle], time);
                since[particle] = Outside;
            }
            else if (since[particle] == Outside)
            {
                since[particle] = time;
                Counters[Entries]++;
                Counters[Inside]++;
            }
            else if (Math.Round((time - since[particle]) / Step) == needed)
            {
                Counters[Activations]++;
            }
        }
    }

    /// <summary>
    /// Stays go on in those products of a reaction that are followed too, in their order. The others end.
    /// </summary>
    /// <param name="product">The first of them. They are the last particles.</param>
    public void PassToProducts(ReadOnlySpan<int> reactants, int product, double time)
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
                since[product] = since[reactant];
                product++;
            }
            else
            {
                End(since[reactant], time);
            }
        }
    }

    private bool Follows(int particle) => residence.Species.Contains(store.SpeciesOf(particle));

    private bool ExcludesProbe(in Point position) =>
        residence.Probe is not { } height
        || !geometry.Fits(surface, geometry.Membranes[surface].PointAt(position), height);

    private void End(double entry, double time)
    {
        if (entry != Outside)
        {
            long steps = (long)Math.Round((time - entry) / Step);
            Counters[Inside]--;
            Counters[Ended]++;
            Counters[StepsInside] += steps;
            foreach (HistogramAccumulator histogram in histograms)
            {
                histogram.Add(steps * Step, time);
            }
        }
    }
}
