using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>The particles at the start. Each one's place follows from its id alone, so any rank can make it.</summary>
internal sealed class Population
{
    private const int Leaves = 4096;

    private readonly Model model;
    private readonly Space space;
    private readonly Density[] densities;
    private double[] means = [];

    public Population(Model model, Space space, Scalars scalars)
    {
        (this.model, this.space) = (model, space);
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

        densities =
        [
            .. model.Species.Select(one => new Density(
                one.Count > 0 && one.Settings["initial"] is null ? 1 : one.Initial,
                space,
                scalars,
                one.LocationOf("initial")
            )),
        ];
    }

    /// <summary>The mean number of all species.</summary>
    public double Total => means.Sum();

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh()
    {
        means = [.. model.Species.Zip(densities, (species, density) =>
            {
                density.Enclose(0, 0, Leaves);
                double amount = density.Integral(0);
                return species.Count > 0 && !(amount > 1e-6 * density.Tries)
                    ? throw new InputException(
                        species.LocationOf("initial"),
                        $"This is 0 almost everywhere, so the particles of {species.Name} have nowhere to go. Make it positive somewhere, or give a position."
                    )
                    : species.Count ?? amount * model.Solver.SystemSize;
            })];
    }

    /// <summary>Collective. Each rank makes an even share, wherever those lie.</summary>
    public void Place(Neighbourhood neighbours, ulong key)
    {
        (ParticleStore store, int rank, int ranks) = (neighbours.Store, neighbours.Ranks.Rank, neighbours.Ranks.Size);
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
        (long first, long end, uint purpose) = (
            store.NextId * rank / ranks,
            store.NextId * (rank + 1) / ranks,
            StableHash.Of("place")
        );
        store.Resize(0);
        store.Resize((int)(end - first));
        store.Resize(0);
        neighbours.Outdate();
        neighbours.Ranks.Together(() =>
        {
            long start = 0;
            foreach (Species species in model.Species)
            {
                Point? given = species.Position is { } position
                    ? space.Fold(Point.From(position.ElementAtOrDefault))
                    : null;
                for (long id = Math.Max(start, first); id < Math.Min(start + counts[species.Index], end); id++)
                {
                    var random = new RandomStream(key, purpose, id);
                    Point drawn = default;
                    while (given is null && !densities[species.Index].TryDraw(ref random, 0, out drawn)) { }

                    store.Add(species.Index, id, given ?? drawn);
                }

                start += counts[species.Index];
            }
        });
    }
}
