using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;

namespace RDHpc.Domains.Particles;

/// <summary>The particles at the start. Each one's place follows from its id alone, so any rank can make it.</summary>
internal sealed class InitialParticles
{
    private readonly Model model;
    private readonly IPositionSampler[] samplers;
    private double[] means = [];
    private Point?[] positions = [];

    /// <summary>Particles that fill the box.</summary>
    public InitialParticles(Model model, SimulationBox simulationBox, Scalars scalars)
        : this(model, InBox(simulationBox, scalars)) { }

    /// <param name="sampler">For a species, and the expression that its density is in proportion to.</param>
    public InitialParticles(Model model, Func<Species, Expr, IPositionSampler> sampler)
    {
        if (model.Species.FirstOrDefault(HasRandomOrGlobalStart) is { } random)
        {
            throw new RefusalException(
                random.LocationOf(SpeciesKeys.Initial),
                "Particles are placed at random already, in proportion to a plain expression of place.",
                "Remove random(), normal() and sums over the domain, and give a count for an exact number"
            );
        }

        this.model = model;
        samplers =
        [
            .. model.Species.Select(one =>
                sampler(one, one.Count > 0 && !one.Has(SpeciesKeys.Initial) ? 1 : one.Initial)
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
            .. model.Species.Zip(samplers, (species, sampler) =>
                species.Position is { } position
                    ? sampler.Project(Point.From(position.ElementAtOrDefault))
                    : (Point?)null
            ),
        ];
        means = [.. model.Species.Select(MeanCount)];
    }

    /// <summary>Collective. Each rank makes an even share, wherever those lie.</summary>
    public void Place(ParticleSubdomain subdomain, ulong key)
    {
        ParticleStore store = subdomain.Store;
        int rank = subdomain.Ranks.Rank;
        int ranks = subdomain.Ranks.Size;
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

        // The room is reserved at once, so that the columns do not grow step by step.
        store.Resize(0);
        store.Resize((int)(end - first));
        store.Resize(0);
        subdomain.Invalidate();
        subdomain.Ranks.FailTogether(() =>
        {
            long start = 0;
            foreach ((int species, Point? given) in positions.Index())
            {
                for (long id = Math.Max(start, first); id < Math.Min(start + counts[species], end); id++)
                {
                    store.Add(species, id, given ?? Draw(species, new RandomStream(key, purpose, id)));
                }

                start += counts[species];
            }
        });
    }

    private static bool HasRandomOrGlobalStart(Species species) =>
        species.Initial.Symbols<Symbol>().Any(symbol => symbol is RandomDraw or Reduction);

    private double MeanCount(Species species)
    {
        double amount = species.Position is null ? samplers[species.Index].Measure() : 1;
        if (species.Count > 0 && !(amount > 0))
        {
            throw new InputException(
                species.LocationOf(SpeciesKeys.Initial),
                $"This is 0 almost everywhere, so the particles of {species.Name} have nowhere to go. Make it positive somewhere, or give a position."
            );
        }

        double mean = amount * model.SizeOf(species);
        return species.Count ?? (RoundsToNearest ? Math.Round(mean) : mean);
    }

    private Point Draw(int species, RandomStream random)
    {
        while (true)
        {
            if (samplers[species].TryDraw(ref random, out Point drawn))
            {
                return drawn;
            }
        }
    }

    private static Func<Species, Expr, IPositionSampler> InBox(SimulationBox box, Scalars scalars) =>
        (species, density) => new VolumeSampler(density, box, scalars, species.LocationOf(SpeciesKeys.Initial));
}
