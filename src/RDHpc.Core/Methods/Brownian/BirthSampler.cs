using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Sampling;

namespace RDHpc.Methods.Brownian;

/// <summary>Reactions of order 0. Every rank draws all of them, and keeps those in its block.</summary>
internal sealed class BirthSampler(BrownianPlan plan, ParticleSubdomain subdomain, ProposalBuilder proposalBuilder)
{
    // A rate that changes is bounded anew after so many steps.
    private const int StepsPerBound = 256;
    private const int Leaves = 256;

    private readonly Source[] sources =
    [
        .. plan
            .Reactions.Index()
            .Where(entry => entry.Item.Order == 0)
            .Select(entry => new Source(
                entry.Index,
                new VolumeSampler(
                    entry.Item.SpontaneousRate,
                    plan.SimulationBox,
                    subdomain.Store.Lists.Scalars,
                    entry.Item.Location
                ),
                StableHash.Of($"birth {entry.Index}")
            )),
    ];

    // The span of StepsPerBound steps that the envelopes hold for.
    private long bounded;

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh(double step)
    {
        bounded = -1;
        Bound(epoch: 0, step, all: true);
    }

    public void Propose(in StepContext now, double step)
    {
        if (sources.Length > 0)
        {
            Bound((long)(now.Time / (StepsPerBound * step)), step, all: false);
        }

        foreach ((int reaction, VolumeSampler density, uint purpose) in sources)
        {
            // A Poisson number of trials, drawn as a binomial one with very many attempts.
            double mean = density.EnvelopeIntegral * plan.Model.Solver.SystemSize * now.StepLength;
            double trials = Binomial.Draw(
                1L << 62,
                Math.Min(mean / (1L << 62), 0.5),
                new RandomStream(now.Key, purpose, 0, now.Step).NextBits(),
                Binomial.LargestInvertedMean
            );
            if (trials > proposalBuilder.Limit)
            {
                throw new RunException(
                    $"{plan.Reactions[reaction].Location}: {Wording.Number(mean, 3)} particles would be born in one step, past the limit of {proposalBuilder.Limit:N0}. Lower this rate or solver.system_size, or raise solver.particle_limit."
                );
            }

            for (long attempt = 1; attempt <= trials; attempt++)
            {
                var random = new RandomStream(now.Key, purpose, attempt, now.Step);
                if (
                    density.TryDraw(ref random, now.Time, out Point position)
                    && subdomain.Decomposition.OwnerOf(position) == subdomain.Ranks.Rank
                )
                {
                    proposalBuilder.Propose(reaction, [], position, now.Time, ref random);
                }
            }
        }
    }

    private void Bound(long epoch, double step, bool all)
    {
        if (epoch != bounded)
        {
            foreach ((int reaction, VolumeSampler density, _) in sources)
            {
                if (all || plan.Reactions[reaction].SpontaneousRate.DependsOn(Dependence.Time))
                {
                    density.BuildEnvelope(epoch * StepsPerBound * step, (epoch + 1) * StepsPerBound * step, Leaves);
                }
            }
        }

        bounded = epoch;
    }

    /// <param name="Purpose">Keys its random numbers.</param>
    private readonly record struct Source(int Reaction, VolumeSampler Sampler, uint Purpose);
}
