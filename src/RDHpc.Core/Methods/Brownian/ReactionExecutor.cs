using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Parallel;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Carries out the events that are accepted, numbers the new particles, and keeps count. All methods are collective.
/// </summary>
internal sealed class ReactionExecutor(
    BrownianPlan plan,
    ParticleSubdomain subdomain,
    ProposalBuilder proposalBuilder,
    ConflictResolver resolver,
    ParticleOutput output,
    ParticleLimit limit
)
{
    private readonly ParticleStore store = subdomain.Store;
    private readonly Communicator ranks = subdomain.Ranks;
    private readonly HistogramAccumulator[][] histograms =
    [
        .. plan.Reactions.Select(reaction => output.HistogramsOf(histogram => histogram.Reaction == reaction.Name)),
    ];
    private readonly IdAllocator ids = new(subdomain.Store, subdomain.Ranks);
    private readonly List<int> near = [];

    /// <summary>This rank's accepted events of each reaction, then its rejected ones.</summary>
    public long[] Counters { get; } = new long[2 * plan.Reactions.Count];

    public void Start()
    {
        limit.Start();
        proposalBuilder.Failure = null;
        proposalBuilder.Proposals.Clear();
    }

    /// <summary>Settles the proposals that have been made, and forgets them.</summary>
    public void Run(double reach, double time)
    {
        if (ranks.Size == 1 && proposalBuilder.Proposals.Count == 0 && proposalBuilder.Failure is null)
        {
            return;
        }

        resolver.Resolve(proposalBuilder.Proposals, reach);
        Span<Proposal> proposals = CollectionsMarshal.AsSpan(proposalBuilder.Proposals);
        if (AllocateIds(proposals))
        {
            RemoveForOthers();
            foreach (ref Proposal proposal in proposals)
            {
                if (proposal.Status == ProposalStatus.Accepted)
                {
                    Apply(proposal, time);
                }
            }

            subdomain.Invalidate();
            limit.Require(time);
        }

        proposalBuilder.Proposals.Clear();
    }

    /// <summary>Numbers all births by their priorities. False if nothing happens on any rank.</summary>
    private bool AllocateIds(Span<Proposal> proposals)
    {
        // One sum over the ranks tells both whether any has an event and whether any has failed.
        const long failure = 1L << 32;
        long events = 0;
        ids.Clear();
        foreach (ref Proposal proposal in proposals)
        {
            bool happens = proposal.Status == ProposalStatus.Accepted;
            if (happens)
            {
                Counters[proposal.Reaction]++;
                events = 1;
                ids.Request(proposal.Priority, plan.Reactions[proposal.Reaction].NewIds);
            }
            else if (proposal.Status != ProposalStatus.Preempted)
            {
                Counters[plan.Reactions.Count + proposal.Reaction]++;
            }
        }

        long flags = ids.Grant(proposalBuilder.Failure is null ? events : failure);
        if (flags >= failure)
        {
            ranks.FailTogether(() =>
            {
                if (proposalBuilder.Failure is not null)
                {
                    throw new RunException(proposalBuilder.Failure);
                }
            });
        }

        return flags > 0;
    }

    /// <summary>The second reactant of another rank's event may be this one's.</summary>
    private void RemoveForOthers()
    {
        foreach (ref readonly Proposal proposal in resolver.Foreign)
        {
            if (proposal.Status == ProposalStatus.Accepted && plan.Reactions[proposal.Reaction].Order == 2)
            {
                subdomain.CellList.Near(proposal.Reactants[1], 0, near);
                foreach (int particle in near)
                {
                    if (store.Id[particle] == proposal.Ids[1])
                    {
                        store.Kind[particle] = store.Deleted;
                    }
                }
            }
        }
    }

    private void Apply(in Proposal proposal, double time)
    {
        ParticleReaction reaction = plan.Reactions[proposal.Reaction];
        long fresh = ids.FirstFor(proposal.Priority);
        for (int i = 0; i < reaction.Order; i++)
        {
            store.Kind[proposal.Particles[i]] = store.Deleted;
        }

        for (int i = 0; i < reaction.Products.Length; i++)
        {
            if (reaction.KeepsId(i))
            {
                store.Add(reaction.Products[i], proposal.Ids[i], proposal.Product(i));
            }
            else
            {
                store.Add(reaction.Products[i], fresh, proposal.Product(i));
                fresh++;
            }
        }

        InlineArray2<Point> pair = reaction.Order == 2 ? proposal.Reactants : proposal.Products;
        foreach (HistogramAccumulator histogram in histograms[proposal.Reaction])
        {
            histogram.Add(plan.SimulationBox.MinimumImage(pair[0], pair[1]).Length, time);
        }
    }
}
