using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Solving.Particles;

/// <summary>Ends a run whose particles multiply without bound, before they fill the memory.</summary>
internal sealed class ParticleLimit(Model model, Neighbourhood neighbours)
{
    // Unless the file gives a limit, a run has run away once it passes both of these.
    private const double ManyParticles = 2e6;
    private const double LargeGrowth = 20;

    // The particles cannot pass the limit before this id is given out.
    private long nextCensus;

    public long Most { get; private set; }

    public void Refresh(double atTheStart)
    {
        Most = (long)
            Math.Min(
                model.Solver.Source["particle_limit"] is { } limit
                    ? model.Solver.Number(limit)
                    : Math.Max(ManyParticles, LargeGrowth * atTheStart),
                1e9 * neighbours.Ranks.Size
            );
        if (atTheStart > Most)
        {
            throw new InputException(
                (model.Solver.Source["particle_limit"] ?? model.Species[0].Settings).Location,
                $"{atTheStart:N0} particles at the start are past the limit of {Most:N0}. Use fewer, or more ranks, or raise solver.particle_limit."
            );
        }
    }

    public void Start() => nextCensus = 0;

    /// <summary>Collective.</summary>
    public void Require(double time)
    {
        if (neighbours.Store.NextId <= nextCensus)
        {
            return;
        }

        long[] census = neighbours.Store.Census();
        neighbours.Ranks.AllReduce(census, Combine.Sum);
        nextCensus =
            census.Sum() <= Most
                ? neighbours.Store.NextId + Most - census.Sum()
                : throw new RunException(
                    $"By t = {Wording.Number(time)} there are {census.Sum():N0} particles, most of them {model.Species[Array.IndexOf(census, census.Max())].Name}, past the "
                        + $"limit of {Most:N0}. Look for growth without bound, or raise solver.particle_limit."
                );
    }
}
