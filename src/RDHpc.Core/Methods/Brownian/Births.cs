using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Sampling;

namespace RDHpc.Methods.Brownian;

/// <summary>Reactions of order 0. Every rank draws all of them, and keeps those in its block.</summary>
internal sealed class Births(BrownianPlan plan, Neighbourhood neighbours, Outcomes outcomes)
{
    // A rate that changes is bounded anew after so many steps.
    private const int StepsPerBound = 256;
    private const int Leaves = 256;

    private readonly (int Pathway, Density Density, uint Purpose)[] births =
    [
        .. from numbered in plan.Pathways.Index()
        let pathway = numbered.Item
        where pathway.Reactants is []
        select (
            numbered.Index,
            new Density(pathway.OwnRate, plan.Space, neighbours.Store.Lists.Scalars, pathway.Location),
            StableHash.Of($"birth {numbered.Index}")
        ),
    ];
    private long bounded;

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh(double step)
    {
        bounded = -1;
        Bound(epoch: 0, step, all: true);
    }

    public void Propose(in Moment now, double step)
    {
        Bound(births is [] ? bounded : (long)(now.Time / (StepsPerBound * step)), step, all: false);
        foreach ((int pathway, Density density, uint purpose) in births)
        {
            double mean = density.Tries * plan.Model.Solver.SystemSize * now.Span;
            double tries = Binomial.Draw(
                1L << 62,
                Math.Min(mean / (1L << 62), 0.5),
                new RandomStream(now.Key, purpose, 0, now.Step).NextBits(),
                Binomial.LargestInvertedMean
            );
            if (tries > outcomes.Limit)
            {
                throw new RunException(
                    $"{plan.Pathways[pathway].Location}: {Wording.Number(mean, 3)} particles would be born in one step, past the limit of {outcomes.Limit:N0}. Lower this rate or solver.system_size, or raise solver.particle_limit."
                );
            }

            for (long attempt = 1; attempt <= tries; attempt++)
            {
                var random = new RandomStream(now.Key, purpose, attempt, now.Step);
                if (
                    density.TryDraw(ref random, now.Time, out Point place)
                    && neighbours.Blocks.OwnerOf(place) == neighbours.Ranks.Rank
                )
                {
                    outcomes.Propose(pathway, [], place, now.Time, ref random);
                }
            }
        }
    }

    private void Bound(long epoch, double step, bool all)
    {
        if (epoch != bounded)
        {
            foreach ((int pathway, Density density, _) in births)
            {
                if (all || plan.Pathways[pathway].OwnRate.DependsOn(Dependence.Time))
                {
                    density.Enclose(epoch * StepsPerBound * step, (epoch + 1) * StepsPerBound * step, Leaves);
                }
            }
        }

        bounded = epoch;
    }
}
