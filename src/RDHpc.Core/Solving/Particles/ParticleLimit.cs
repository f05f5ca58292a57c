using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;

namespace RDHpc.Solving.Particles;

/// <summary>Ends a run whose particles multiply without bound, before they fill the memory.</summary>
internal sealed class ParticleLimit(Model model, ParticleSubdomain subdomain)
{
    // Unless the file gives a limit, a run has run away once it passes both of these.
    private const double ManyParticles = 2e6;
    private const double LargeGrowth = 20;

    // The particles cannot pass the limit before this id is given out.
    private long nextCountAtId;

    public long Maximum { get; private set; }

    public void Refresh(double atTheStart)
    {
        Given<double>? given = model.Find(ParticleKeys.Limit);
        double wanted = given?.Value ?? Math.Max(ManyParticles, LargeGrowth * atTheStart);

        // A rank numbers its particles with 32-bit integers.
        Maximum = (long)Math.Min(wanted, 1e9 * subdomain.Ranks.Size);
        if (atTheStart > Maximum)
        {
            throw new InputException(
                given?.Location ?? model.Species[0].Section.Location,
                $"{atTheStart:N0} particles at the start are past the limit of {Maximum:N0}. Use fewer, or more ranks, or raise solver.particle_limit."
            );
        }
    }

    public void Start() => nextCountAtId = 0;

    /// <summary>Collective.</summary>
    public void Require(double time)
    {
        if (subdomain.Store.NextId <= nextCountAtId)
        {
            return;
        }

        long[] speciesCounts = subdomain.Store.CountBySpecies();
        subdomain.Ranks.AllReduce(speciesCounts, Combine.Sum);
        long particles = speciesCounts.Sum();
        if (particles > Maximum)
        {
            Species commonest = model.Species[Array.IndexOf(speciesCounts, speciesCounts.Max())];
            throw new RunException(
                $"By t = {Wording.Number(time)} there are {particles:N0} particles, most of them {commonest.Name}, past the "
                    + $"limit of {Maximum:N0}. Look for growth without bound, or raise solver.particle_limit."
            );
        }

        nextCountAtId = subdomain.Store.NextId + Maximum - particles;
    }
}
