using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>Where the particles of one species may start.</summary>
internal interface ISpread
{
    /// <summary>
    /// Takes in the present values of the parameters, and gives the amount: 0 if there is next to none.
    /// </summary>
    double Measure();

    bool TryDraw(ref RandomStream random, out Point point);

    /// <summary>The place for a position that the file gives.</summary>
    Point Settle(Point given);
}

/// <summary>The particles at the start. Each one's place follows from its id alone, so any rank can make it.</summary>
internal sealed class Population
{
    private readonly Model model;
    private readonly ISpread[] spreads;
    private double[] means = [];
    private Point?[] positions = [];

    /// <summary>Particles that fill the box.</summary>
    public Population(Model model, Space space, Scalars scalars)
        : this(model, (species, density) => new Density(density, space, scalars, species.LocationOf("initial"))) { }

    /// <param name="spread">For a species, and the expression that its density is in proportion to.</param>
    public Population(Model model, Func<Species, Expr, ISpread> spread)
    {
        if (
            model.Species.FirstOrDefault(one =>
                one.Initial.Symbols<Symbol>().Any(symbol => symbol is RandomDraw or Reduction)
            ) is
            { } odd
        )
        {
            throw new InputException(
                odd.LocationOf("initial"),
                "Particles are placed at random already, in proportion to a plain expression of place. Remove random(), normal() and sums "
                    + "over the domain; for an exact number, give a count."
            );
        }

        this.model = model;
        spreads =
        [
            .. model.Species.Select(one =>
                spread(one, one.Count > 0 && one.Settings["initial"] is null ? 1 : one.Initial)
            ),
        ];
    }

    /// <summary>Otherwise a number that is not whole is rounded at random, which keeps its mean.</summary>
    public bool RoundsToNearest { get; init; }

    /// <summary>The mean number of each species.</summary>
    public IReadOnlyList<double> Means => means;

    public double Total => means.Sum();

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh()
    {
        positions =
        [
            .. model.Species.Zip(spreads, (species, spread) =>
                species.Position is { } position ? spread.Settle(Point.From(position.ElementAtOrDefault)) : (Point?)null
            ),
        ];
        means = [.. model.Species.Zip(spreads, (species, spread) =>
            {
                double amount = species.Position is null ? spread.Measure() : 1;
                if (species.Count > 0 && !(amount > 0))
                {
                    throw new InputException(
                        species.LocationOf("initial"),
                        $"This is 0 almost everywhere, so the particles of {species.Name} have nowhere to go. Make it positive somewhere, or give a position."
                    );
                }

                return species.Count
                    ?? (RoundsToNearest ? Math.Round(amount * model.SizeOf(species)) : amount * model.SizeOf(species));
            })];
    }

    /// <summary>Collective. Each rank makes an even share, wherever those lie.</summary>
    public void Place(Neighbourhood neighbours, ulong key)
    {
        ParticleStore store = neighbours.Store;
        int rank = neighbours.Ranks.Rank;
        int ranks = neighbours.Ranks.Size;
        var rounding = new RandomStream(key, StableHash.Of("population"));
        long[] counts =
        [
            .. means.Select(mean =>
                (long)(
                    Math.Abs(mean - Math.Round(mean)) <= 1e-9 * mean ? Math.Round(mean) : mean + rounding.NextUniform()
                )
            ),
        ];
        store.NextId = counts.Sum();
        long first = store.NextId * rank / ranks;
        long end = store.NextId * (rank + 1) / ranks;
        uint purpose = StableHash.Of("place");
        store.Resize(0);
        store.Resize((int)(end - first));
        store.Resize(0);
        neighbours.Outdate();
        neighbours.Ranks.Together(() =>
        {
            long start = 0;
            foreach ((int species, Point? given) in positions.Index())
            {
                for (long id = Math.Max(start, first); id < Math.Min(start + counts[species], end); id++)
                {
                    var random = new RandomStream(key, purpose, id);
                    Point drawn = default;
                    while (given is null && !spreads[species].TryDraw(ref random, out drawn)) { }

                    store.Add(species, id, given ?? drawn);
                }

                start += counts[species];
            }
        });
    }
}
