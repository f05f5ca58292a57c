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
internal sealed class Reactor(
    BrownianPlan plan,
    Neighbourhood neighbours,
    Outcomes outcomes,
    Arbiter arbiter,
    ParticleOutput output,
    ParticleLimit limit
)
{
    private readonly ParticleStore store = neighbours.Store;
    private readonly Communicator ranks = neighbours.Ranks;
    private readonly HistogramTally[][] histograms =
    [
        .. plan.Pathways.Select(pathway => output.HistogramsOf(histogram => histogram.Reaction == pathway.Name)),
    ];
    private readonly IdIssue ids = new(neighbours.Store, neighbours.Ranks);
    private readonly List<int> near = [];

    /// <summary>This rank's accepted events of each pathway, then its refused ones.</summary>
    public long[] Tally { get; } = new long[2 * plan.Pathways.Count];

    public void Start()
    {
        limit.Start();
        outcomes.Failure = null;
        outcomes.Proposals.Clear();
    }

    /// <summary>Settles the proposals that have been made, and forgets them.</summary>
    public void Run(double reach, double time)
    {
        if (ranks.Size == 1 && outcomes.Proposals.Count == 0 && outcomes.Failure is null)
        {
            return;
        }

        arbiter.Settle(outcomes.Proposals, reach);
        Span<Proposal> proposals = CollectionsMarshal.AsSpan(outcomes.Proposals);
        if (ShareNews(proposals))
        {
            RemoveForOthers();
            foreach (ref Proposal proposal in proposals)
            {
                if (proposal.Verdict == Verdict.Accepted)
                {
                    Apply(proposal, time);
                }
            }

            neighbours.Outdate();
            limit.Require(time);
        }

        outcomes.Proposals.Clear();
    }

    /// <summary>Numbers all births by their priorities. False if nothing happens on any rank.</summary>
    private bool ShareNews(Span<Proposal> proposals)
    {
        const long failure = 1L << 32;
        long events = 0;
        ids.Clear();
        foreach (ref Proposal proposal in proposals)
        {
            bool happens = proposal.Verdict == Verdict.Accepted;
            Tally[proposal.Pathway + (happens ? 0 : plan.Pathways.Count)] +=
                proposal.Verdict == Verdict.Forestalled ? 0 : 1;
            events |= happens ? 1L : 0;
            ids.Request(proposal.Priority, happens ? plan.Pathways[proposal.Pathway].Births : 0);
        }

        long news = ids.Grant(outcomes.Failure is null ? events : failure);
        if (news >= failure)
        {
            ranks.Together(() => _ = outcomes.Failure is null ? 0 : throw new RunException(outcomes.Failure));
        }

        return news > 0;
    }

    /// <summary>The second reactant of another rank's event may be this one's.</summary>
    private void RemoveForOthers()
    {
        foreach (ref readonly Proposal proposal in arbiter.Foreign)
        {
            if (proposal.Verdict == Verdict.Accepted && plan.Pathways[proposal.Pathway].Order == 2)
            {
                neighbours.Cells.Near(proposal.Reactants[1], 0, near);
                foreach (int particle in near)
                {
                    store.Kind[particle] = store.Id[particle] == proposal.Ids[1] ? store.Gone : store.Kind[particle];
                }
            }
        }
    }

    private void Apply(in Proposal proposal, double time)
    {
        Pathway pathway = plan.Pathways[proposal.Pathway];
        long fresh = ids.FirstFor(proposal.Priority);
        for (int i = 0; i < pathway.Order; i++)
        {
            store.Kind[proposal.Particles[i]] = store.Gone;
        }

        for (int i = 0; i < pathway.Products.Length; i++)
        {
            store.Add(pathway.Products[i], pathway.KeepsId(i) ? proposal.Ids[i] : fresh++, proposal.Product(i));
        }

        Two<Point> pair = pathway.Order == 2 ? proposal.Reactants : proposal.Products;
        foreach (HistogramTally histogram in histograms[proposal.Pathway])
        {
            histogram.Add(plan.Space.Between(pair[0], pair[1]).Length, time);
        }
    }
}
