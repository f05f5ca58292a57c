using System.Runtime.InteropServices;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Parallel;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Gives each proposal the verdict that it would get if all were taken one by one, in the order of their priorities.
/// One waits only for earlier ones that want its particles or could change its energy, so ranks need hear only of those
/// near their borders, round after round until none is open.
/// </summary>
internal sealed class Arbiter(BrownianPlan plan, Neighbourhood neighbours, Energies energies)
{
    private readonly Communicator ranks = neighbours.Ranks;
    private readonly Router<Proposal> router = neighbours.CreateRouter<Proposal>();
    private readonly bool weighsPairs = plan.Scheme == Scheme.DetailedBalance && plan.ForceRange > 0;
    private readonly List<Proposal> foreign = [];
    private readonly List<int> targets = [];
    private readonly List<(int Proposal, int Rank)> notices = [];
    private readonly List<(long Priority, int Number)> order = [];

    // Of the proposals so far that are accepted or open: who wants each particle, and for each cell a chain of those in
    // it.
    private readonly Dictionary<long, Verdict> claims = [];
    private readonly Dictionary<Index3, int> lastInCell = [];
    private readonly List<(int Number, int Previous)> chains = [];
    private List<Proposal> own = [];
    private Index3 cells;

    /// <summary>The other ranks' proposals that came near this one's block.</summary>
    public ReadOnlySpan<Proposal> Foreign => CollectionsMarshal.AsSpan(foreign);

    /// <summary>Collective.</summary>
    /// <param name="reach">The longest distance between the anchors of two proposals that bear on each other.</param>
    public void Settle(List<Proposal> proposals, double reach)
    {
        own = proposals;
        cells = new Index3(Cells(0), Cells(1), Cells(2));
        foreign.Clear();
        if (ranks.Size == 1 || reach == 0)
        {
            Pass();
            return;
        }

        notices.Clear();
        for (int number = 0; number < own.Count; number++)
        {
            neighbours.Blocks.Around(At(number).Reactants[0], reach, targets);
            foreach (int rank in targets)
            {
                notices.AddRange(rank == ranks.Rank ? [] : [(number, rank)]);
            }
        }

        do
        {
            Tell();
        } while (ranks.Max(Pass()) > 0);

        Tell();

        long Cells(int axis) =>
            Math.Min(plan.Space.Size[axis] / (reach * Domains.Particles.Cells.Slack), 1 << 20) is >= 3 and var count
                ? (long)count
                : 1;
    }

    private ref Proposal At(int number) =>
        ref number < own.Count
            ? ref CollectionsMarshal.AsSpan(own)[number]
            : ref CollectionsMarshal.AsSpan(foreign)[number - own.Count];

    private void Tell()
    {
        foreach ((int number, int rank) in notices)
        {
            router.Post(rank, 1)[0] = own[number];
        }

        foreign.Clear();
        foreign.AddRange(router.Deliver());
    }

    /// <summary>Judges what can be, and gives the number of this rank's that stay open.</summary>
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
        long open = 0;
        foreach ((_, int number) in order)
        {
            ref Proposal proposal = ref At(number);
            if (number < own.Count && proposal.Verdict == Verdict.Open)
            {
                proposal.Verdict = Judge(proposal);
                open += proposal.Verdict == Verdict.Open ? 1 : 0;
            }

            if (proposal.Verdict is Verdict.Open or Verdict.Accepted)
            {
                Note(proposal, number);
            }
        }

        return open;
    }

    private Verdict Judge(in Proposal proposal)
    {
        bool waits = false;
        for (int i = 0; i < plan.Pathways[proposal.Pathway].Order; i++)
        {
            if (claims.TryGetValue(proposal.Ids[i], out Verdict claim))
            {
                if (claim == Verdict.Accepted)
                {
                    return Verdict.Forestalled;
                }

                waits = true;
            }
        }

        double? gain =
            waits ? null
            : weighsPairs && double.IsFinite(proposal.Allowance) ? GainByEarlier(proposal)
            : 0;
        if (gain is null)
        {
            return Verdict.Open;
        }

        if (gain <= proposal.Allowance)
        {
            return Verdict.Accepted;
        }

        return Verdict.Refused;
    }

    private void Note(in Proposal proposal, int number)
    {
        for (int i = 0; i < plan.Pathways[proposal.Pathway].Order; i++)
        {
            claims[proposal.Ids[i]] =
                claims.GetValueOrDefault(proposal.Ids[i]) == Verdict.Accepted ? Verdict.Accepted : proposal.Verdict;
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
        Point offset = proposal.Reactants[0] - plan.Space.Min;
        return new(Along(0), Along(1), Along(2));

        long Along(int axis) =>
            cells[axis] == 1
                ? 0
                : Math.Min((long)(offset[axis] / plan.Space.Size[axis] * cells[axis]), cells[axis] - 1);
    }

    /// <summary>What the earlier events add to its change of energy, or null if that is not yet known.</summary>
    private double? GainByEarlier(in Proposal proposal)
    {
        Index3 home = CellOf(proposal);
        double gain = 0;
        var around = Box.OfSize(Index3.Min(cells, new(3, 3, 3)));
        for (long i = 0; i < around.Count && chains.Count > 0; i++)
        {
            Index3 near = home + cells + around.Point(i) - new Index3(1, 1, 1);
            for (
                int link = lastInCell.GetValueOrDefault(new(near.X % cells.X, near.Y % cells.Y, near.Z % cells.Z), -1);
                link >= 0;
                link = chains[link].Previous
            )
            {
                ref Proposal earlier = ref At(chains[link].Number);
                double coupling = Coupling(proposal, earlier);
                if (coupling != 0 && earlier.Verdict == Verdict.Open)
                {
                    return null;
                }

                gain += coupling;
            }
        }

        return gain;
    }

    /// <summary>The energy between what one event adds and takes away, and what another does.</summary>
    private double Coupling(in Proposal first, in Proposal second)
    {
        Pathway one = plan.Pathways[first.Pathway];
        Pathway other = plan.Pathways[second.Pathway];
        double sum = 0;
        for (int i = -one.Order; i < one.Products.Length; i++)
        {
            (int species, Point place) = Party(one, first, i);
            for (int j = -other.Order; j < other.Products.Length; j++)
            {
                (int partner, Point there) = Party(other, second, j);
                sum +=
                    ((i < 0) == (j < 0) ? 1 : -1)
                    * energies.Term(species, partner, plan.Space.Between(place, there).Length);
            }
        }

        return sum;

        static (int, Point) Party(Pathway pathway, in Proposal proposal, int number) =>
            number < 0
                ? (pathway.Reactants[~number], proposal.Reactants[~number])
                : (pathway.Products[number], proposal.Product(number));
    }
}
