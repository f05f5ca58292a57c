using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>Reactions of one molecule. They are refused where a product would not be allowed.</summary>
internal sealed class Conversions
{
    private static readonly uint Chance = StableHash.Of("convert");
    private static readonly uint Placing = StableHash.Of("place products");

    private readonly Chemistry chemistry;
    private readonly ParticleStore store;
    private readonly Walker walker;
    private readonly Events events;

    // By species.
    private readonly (int[] Pathways, PlaceFormula Rates)?[] fates;
    private (double Radius, double Height)[] sizes = [];

    public Conversions(Chemistry chemistry, ParticleStore store, Walker walker, Events events)
    {
        this.chemistry = chemistry;
        this.store = store;
        this.walker = walker;
        this.events = events;
        fates =
        [
            .. Enumerable
                .Range(0, store.Species)
                .Select(species =>
                    chemistry.Lone.Where(i => chemistry.Pathways[i].Reactants[0] == species).ToArray() is [_, ..] own
                        ? (own, new PlaceFormula(store.Lists.Scalars, own.Select(i => chemistry.Pathways[i].OwnRate)))
                        : ((int[], PlaceFormula)?)null
                ),
        ];
    }

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh()
    {
        Array.ForEach(fates, fate => fate?.Rates.Refresh());
        sizes =
        [
            .. chemistry.Pathways.Select(pathway =>
                (
                    store.Lists.Scalars.Evaluate(chemistry.Radius(pathway)),
                    store.Lists.Scalars.Evaluate(chemistry.Height(pathway))
                )
            ),
        ];
    }

    public void Run(ulong key, long step, double time, double length)
    {
        for (int particle = 0; particle < store.Count && chemistry.Lone.Length > 0; particle++)
        {
            if (
                store.Owns(particle)
                && fates[store.SpeciesOf(particle)] is var (pathways, formula)
                && !events.Consumes(particle)
            )
            {
                walker.Subject = (step, store.Id[particle]);
                ReadOnlySpan<double> rates = formula.At(store.PositionOf(particle), time);
                double total = Total(particle, pathways, rates, time);
                double chance = Philox.Uniform(key, (long)store.Id[particle], step, Chance);
                if (chance < total * length && chance < -double.ExpM1(-total * length))
                {
                    var random = new RandomStream(key, Placing, (long)store.Id[particle], step);
                    int chosen = 0;
                    double left = total * random.NextUniform();
                    while (chosen < rates.Length - 1 && (left -= rates[chosen]) >= 0)
                    {
                        chosen++;
                    }

                    Convert(particle, pathways[chosen], ref random);
                }
            }
        }
    }

    private double Total(int particle, int[] pathways, ReadOnlySpan<double> rates, double time)
    {
        double total = 0;
        for (int i = 0; i < rates.Length; total += rates[i++])
        {
            if (!(rates[i] >= 0 && double.IsFinite(rates[i])))
            {
                walker.Fail(
                    $"{chemistry.Pathways[pathways[i]].Location}: This rate is {Wording.Number(rates[i])} at t = {Wording.Number(time)}, "
                        + $"{store.Space.Describe(store.PositionOf(particle))}. It must be finite and not negative."
                );
            }
        }

        return total;
    }

    /// <summary>The first two products part to where they touch. A survivor stays where it is.</summary>
    private void Convert(int particle, int number, ref RandomStream random)
    {
        (Pathway pathway, Traits own, (double radius, double height)) = (
            chemistry.Pathways[number],
            walker[store.SpeciesOf(particle)],
            sizes[number]
        );
        Site site = own.Membrane.SiteAt(store.PositionOf(particle));
        Span<Point> places = stackalloc Point[pathway.Products.Length];
        int moved =
            places.Length < 2 ? -1
            : walker[pathway.Products[0]].Surface == own.Surface ? 1
            : 0;
        for (int i = 0; i < places.Length; i++)
        {
            int product = pathway.Products[i];
            Site place = site;
            if (
                i == moved
                    ? !walker.TryBeside(
                        pathway.Products[1 - i],
                        site,
                        site.Tangent(default, 2 * Math.PI * random.NextUniform()),
                        radius,
                        product,
                        height,
                        out place
                    )
                    : !walker.Allows(product, site)
            )
            {
                return;
            }

            places[i] = place.Place;
        }

        events.Add(number, particle, -1, places, radius);
    }
}
