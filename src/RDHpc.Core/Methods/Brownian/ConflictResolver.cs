using System.Runtime.InteropServices;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Parallel;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Accepts or rejects each proposal as if all were taken one by one, in the order of their priorities. A proposal waits
/// only for earlier ones that want its particles or could change its energy. So ranks need exchange only those near
/// their borders, round after round until none is pending.
/// </summary>
internal sealed class ConflictResolver(BrownianPlan plan, ParticleSubdomain subdomain, PotentialEnergy energies)
{
    private readonly Communicator ranks = subdomain.Ranks;
    private readonly Router<Proposal> router = subdomain.CreateRouter<Proposal>();
    private readonly bool weighsPairs = plan.Scheme == ReactionScheme.DetailedBalance && plan.ForceRange > 0;
    private readonly List<Proposal> foreign = [];
    private readonly List<int> targets = [];
    private readonly List<(int Proposal, int Rank)> recipients = [];
    private readonly List<(long Priority, int Number)> order = [];

    // Of the proposals so far that are accepted or pending: the claim on each particle, and a linked list for each
    // cell.
    private readonly Dictionary<long, ProposalStatus> claims = [];
    private readonly Dictionary<Index3, int> lastInCell = [];
    private readonly List<(int Number, int Previous)> chains = [];
    private List<Proposal> own = [];
    private Index3 cells;

    /// <summary>The other ranks' proposals that came near this one's block.</summary>
    public ReadOnlySpan<Proposal> Foreign => CollectionsMarshal.AsSpan(foreign);

    /// <summary>Collective.</summary>
    /// <param name="reach">The longest distance between the anchors of two proposals that bear on each other.</param>
    public void Resolve(List<Proposal> proposals, double reach)
    {
        own = proposals;
        cells = new Index3(CellsAlong(0, reach), CellsAlong(1, reach), CellsAlong(2, reach));
        foreign.Clear();
        if (ranks.Size == 1 || reach == 0)
        {
            Pass();
            return;
        }

        recipients.Clear();
        for (int number = 0; number < own.Count; number++)
        {
            subdomain.Decomposition.Around(At(number).Reactants[0], reach, targets);
            foreach (int rank in targets)
            {
                if (rank != ranks.Rank)
                {
                    recipients.Add((number, rank));
                }
            }
        }

        long pending;
        do
        {
            Exchange();
            pending = Pass();
        } while (ranks.Max(pending) > 0);

        Exchange();
    }

    /// <summary>Cells at least as wide as the reach. Fewer than three would be their own neighbours.</summary>
    private long CellsAlong(int axis, double reach)
    {
        double count = Math.Min(plan.SimulationBox.Size[axis] / (reach * CellList.Slack), 1 << 20);
        return count >= 3 ? (long)count : 1;
    }

    private ref Proposal At(int number) =>
        ref number < own.Count
            ? ref CollectionsMarshal.AsSpan(own)[number]
            : ref CollectionsMarshal.AsSpan(foreign)[number - own.Count];

    private void Exchange()
    {
        foreach ((int number, int rank) in recipients)
        {
            router.Post(rank, 1)[0] = own[number];
        }

        foreign.Clear();
        foreign.AddRange(router.Deliver());
    }

    /// <summary>Decides all that can be decided, and gives the number of this rank's that are still pending.</summary>
    private long Pass()
    {
        order.Clear();
        for (int number = 0; number < own.Count + foreign.Count; number++)
        {
            order.Add((At(number).Priority, number));
        }

        order.Sort();
        claims.Clear();
        lastInCell.Clear();
        chains.Clear();
        long pending = 0;
        foreach ((_, int number) in order)
        {
            ref Proposal proposal = ref At(number);
            if (number < own.Count && proposal.Status == ProposalStatus.Pending)
            {
                proposal.Status = Decide(proposal);
                pending += proposal.Status == ProposalStatus.Pending ? 1 : 0;
            }

            if (proposal.Status is ProposalStatus.Pending or ProposalStatus.Accepted)
            {
                Claim(proposal, number);
            }
        }

        return pending;
    }

    private ProposalStatus Decide(in Proposal proposal)
    {
        bool waits = false;
        for (int i = 0; i < plan.Reactions[proposal.Reaction].Order; i++)
        {
            if (claims.TryGetValue(proposal.Ids[i], out ProposalStatus claim))
            {
                if (claim == ProposalStatus.Accepted)
                {
                    return ProposalStatus.Preempted;
                }

                waits = true;
            }
        }

        if (waits)
        {
            return ProposalStatus.Pending;
        }

        double? energyChange =
            weighsPairs && double.IsFinite(proposal.EnergyAllowance) ? EnergyChangeByEarlier(proposal) : 0;
        if (energyChange is null)
        {
            return ProposalStatus.Pending;
        }

        if (energyChange <= proposal.EnergyAllowance)
        {
            return ProposalStatus.Accepted;
        }

        return ProposalStatus.Rejected;
    }

    private void Claim(in Proposal proposal, int number)
    {
        for (int i = 0; i < plan.Reactions[proposal.Reaction].Order; i++)
        {
            if (claims.GetValueOrDefault(proposal.Ids[i]) != ProposalStatus.Accepted)
            {
                claims[proposal.Ids[i]] = proposal.Status;
            }
        }

        if (weighsPairs)
        {
            Index3 cell = CellOf(proposal);
            chains.Add((number, lastInCell.GetValueOrDefault(cell, -1)));
            lastInCell[cell] = chains.Count - 1;
        }
    }

    private Index3 CellOf(in Proposal proposal)
    {
        Point offset = proposal.Reactants[0] - plan.SimulationBox.Min;
        return new(Along(0), Along(1), Along(2));

        long Along(int axis) =>
            cells[axis] == 1
                ? 0
                : Math.Min((long)(offset[axis] / plan.SimulationBox.Size[axis] * cells[axis]), cells[axis] - 1);
    }

    /// <summary>What the earlier events add to its change of energy, or null if that is not yet known.</summary>
    private double? EnergyChangeByEarlier(in Proposal proposal)
    {
        Index3 home = CellOf(proposal);
        double energyChange = 0;
        var around = Box.OfSize(Index3.Min(cells, new(3, 3, 3)));
        for (long i = 0; i < around.Count && chains.Count > 0; i++)
        {
            Index3 near = home + cells + around.Point(i) - new Index3(1, 1, 1);
            var cell = new Index3(near.X % cells.X, near.Y % cells.Y, near.Z % cells.Z);
            for (int link = lastInCell.GetValueOrDefault(cell, -1); link >= 0; link = chains[link].Previous)
            {
                ref Proposal earlier = ref At(chains[link].Number);
                double coupling = Coupling(proposal, earlier);
                if (coupling != 0 && earlier.Status == ProposalStatus.Pending)
                {
                    return null;
                }

                energyChange += coupling;
            }
        }

        return energyChange;
    }

    /// <summary>The energy between what one event adds and takes away, and what another does.</summary>
    private double Coupling(in Proposal first, in Proposal second)
    {
        ParticleReaction one = plan.Reactions[first.Reaction];
        ParticleReaction other = plan.Reactions[second.Reaction];
        double sum = 0;

        // Negative numbers stand for the reactants, which count against the products.
        for (int i = -one.Order; i < one.Products.Length; i++)
        {
            (int species, Point position) = Molecule(one, first, i);
            for (int j = -other.Order; j < other.Products.Length; j++)
            {
                (int partner, Point there) = Molecule(other, second, j);
                sum +=
                    ((i < 0) == (j < 0) ? 1 : -1)
                    * energies.Term(species, partner, plan.SimulationBox.MinimumImage(position, there).Length);
            }
        }

        return sum;

        static (int, Point) Molecule(ParticleReaction reaction, in Proposal proposal, int number) =>
            number < 0
                ? (reaction.Reactants[~number], proposal.Reactants[~number])
                : (reaction.Products[number], proposal.Product(number));
    }
}
