using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Parallel;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Carries out the events that are accepted, numbers the new particles, and keeps count. All methods are collective.
/// </summary>
internal sealed class Reactor(
    BrownianPlan plan,
    Neighbourhood neighbours,
    Outcomes outcomes,
    Arbiter arbiter,
    ParticleOutput output
)
{
    private readonly ParticleStore store = neighbours.Store;
    private readonly Communicator ranks = neighbours.Ranks;
    private readonly HistogramTally[][] histograms =
    [
        .. plan.Pathways.Select(pathway => output.HistogramsOf(pathway.Name)),
    ];
    private readonly int[] births =
    [
        .. plan.Pathways.Select(pathway =>
            Enumerable.Range(0, pathway.Products.Length).Count(product => !pathway.KeepsId(product))
        ),
    ];

    // This rank's accepted events of each pathway since the last row, then its refused ones.
    private readonly long[] tally = new long[2 * plan.Pathways.Count];

    // The births on each rank, then the events and the failures on all.
    private readonly long[] news = new long[neighbours.Ranks.Size + 2];
    private readonly List<long> keys = [];
    private readonly List<int> near = [];

    // The particles cannot pass the limit before this id is given out.
    private long nextCensus;

    public void Start()
    {
        Array.Clear(tally);
        (nextCensus, outcomes.Failure) = (0, null);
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

            store.NextId += keys.Count;
            neighbours.Outdate();
            RequireFewEnough(time);
        }

        outcomes.Proposals.Clear();
    }

    /// <summary>
    /// The events of each pathway since the last call, and the share of the judged ones that was accepted.
    /// </summary>
    public (IEnumerable<double> Events, Ratio[] Acceptances) Observe()
    {
        long[] all = Pooled();
        Array.Clear(tally);
        return (
            all[..plan.Pathways.Count].Select(count => (double)count),
            [.. plan.Judged.Select(i => new Ratio(all[i], all[i] + all[plan.Pathways.Count + i]))]
        );
    }

    public void Save(IDictionary<string, object> memory) =>
        Pooled().Index().ToList().ForEach(count => memory[$"tally{count.Index}"] = count.Item);

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        for (int i = 0; i < tally.Length && ranks.IsRoot; i++)
        {
            tally[i] = (long)memory[$"tally{i}"];
        }
    }

    private long[] Pooled()
    {
        long[] all = [.. tally];
        ranks.AllReduce(all, Combine.Sum);
        return all;
    }

    /// <summary>
    /// Sorts the priorities of all births, by which they are numbered. False if nothing happens on any rank.
    /// </summary>
    private bool ShareNews(Span<Proposal> proposals)
    {
        Array.Clear(news);
        keys.Clear();
        foreach (ref Proposal proposal in proposals)
        {
            bool happens = proposal.Verdict == Verdict.Accepted;
            tally[proposal.Pathway + (happens ? 0 : plan.Pathways.Count)] +=
                proposal.Verdict == Verdict.Forestalled ? 0 : 1;
            news[^2] += happens ? 1 : 0;
            for (int birth = 0; happens && birth < births[proposal.Pathway]; birth++)
            {
                keys.Add(proposal.Priority);
            }
        }

        (news[ranks.Rank], news[^1]) = (keys.Count, outcomes.Failure is null ? 0 : 1);
        ranks.AllReduce(news, Combine.Sum);
        if (news[^1] > 0)
        {
            ranks.Together(() => _ = outcomes.Failure is null ? 0 : throw new RunException(outcomes.Failure));
        }

        if (ranks.Size > 1)
        {
            keys.InsertRange(0, new long[news.Take(ranks.Rank).Sum()]);
            keys.AddRange(new long[news.Take(ranks.Size).Skip(ranks.Rank + 1).Sum()]);
            ranks.AllReduce(CollectionsMarshal.AsSpan(keys), Combine.Sum);
        }

        keys.Sort();
        return news[^2] > 0;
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
        int place = births[proposal.Pathway] == 0 ? 0 : ~keys.BinarySearch(proposal.Priority, FirstOfEqual.Instance);
        for (int i = 0; i < pathway.Order; i++)
        {
            store.Kind[proposal.Particles[i]] = store.Gone;
        }

        for (int i = 0; i < pathway.Products.Length; i++)
        {
            store.Add(
                pathway.Products[i],
                pathway.KeepsId(i) ? proposal.Ids[i] : store.NextId + place++,
                proposal.Product(i)
            );
        }

        Two<Point> pair = pathway.Order == 2 ? proposal.Reactants : proposal.Products;
        foreach (HistogramTally histogram in histograms[proposal.Pathway])
        {
            if (time >= histogram.Histogram.From)
            {
                histogram.Add(plan.Space.Between(pair[0], pair[1]).Length);
            }
        }
    }

    private void RequireFewEnough(double time)
    {
        if (store.NextId <= nextCensus)
        {
            return;
        }

        long[] census = store.Census();
        ranks.AllReduce(census, Combine.Sum);
        nextCensus =
            census.Sum() <= outcomes.Limit
                ? store.NextId + outcomes.Limit - census.Sum()
                : throw new RunException(
                    $"By t = {Wording.Number(time)} there are {census.Sum():N0} particles, most of them {plan.Model.Species[Array.IndexOf(census, census.Max())].Name}, past the "
                        + $"limit of {outcomes.Limit:N0}. Look for growth without bound, or raise solver.particle_limit."
                );
    }

    /// <summary>Never finds an item, so that a search ends just before the first of those that equal it.</summary>
    private sealed class FirstOfEqual : IComparer<long>
    {
        public static FirstOfEqual Instance { get; } = new();

        public int Compare(long item, long sought) => item < sought ? -1 : 1;
    }
}
