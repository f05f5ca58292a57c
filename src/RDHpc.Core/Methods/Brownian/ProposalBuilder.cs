using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Turns reactions that are due into proposals: places their products, and finds their change of energy against the
/// particles as they stand.
/// </summary>
internal sealed class ProposalBuilder(BrownianPlan plan, ParticleSubdomain subdomain, PotentialEnergy energies)
{
    private readonly ParticleStore store = subdomain.Store;
    private readonly SimulationBox simulationBox = plan.SimulationBox;
    private readonly bool hasEnergies = BrownianPlan.HasEnergies(plan.Model);
    private readonly List<int> near = [];

    public MicroscopicParameters[] Parameters { get; set; } = [];

    /// <summary>This rank's own, in no order.</summary>
    public List<Proposal> Proposals { get; } = [];

    /// <summary>The most particles that a run may have.</summary>
    public long Limit { get; set; }

    /// <summary>What went wrong on this rank, until all can be told.</summary>
    public string? Failure { get; set; }

    /// <param name="anchor">The position of the first reactant, or of the birth.</param>
    public void Propose(int number, ReadOnlySpan<int> particles, Point anchor, double time, ref RandomStream random)
    {
        ParticleReaction reaction = plan.Reactions[number];
        MicroscopicParameters microscopic = Parameters[number];
        var proposal = new Proposal
        {
            Reaction = number,
            Priority = (long)(random.NextBits() >> 1),
            EnergyAllowance = double.PositiveInfinity,
        };
        proposal.Reactants[0] = anchor;
        for (int i = 0; i < particles.Length; i++)
        {
            proposal.Particles[i] = particles[i];
            proposal.Ids[i] = (long)store.Id[particles[i]];
            proposal.Reactants[i] = store.PositionOf(particles[i]);
        }

        Point before = particles.Length == 2 ? simulationBox.MinimumImage(anchor, proposal.Reactants[1]) : default;
        Point centre = anchor + microscopic.Centre.Reactants * before;
        Point after = default;
        if (microscopic.Separation is { } separation)
        {
            double distance = separation(random.NextUniform());
            after = distance * simulationBox.Direction(ref random);
        }
        else if (reaction.Products.Length >= 2)
        {
            after = before;
        }

        Point first =
            microscopic.Separation is null && reaction.Products.Length >= 2
                ? anchor
                : centre - microscopic.Centre.Products * after;
        proposal.Centre = simulationBox.Fold(centre);
        proposal.Products[0] = simulationBox.Fold(first);
        proposal.Products[1] = simulationBox.Fold(first + after);
        if (microscopic.Bias is { } bias)
        {
            if (simulationBox.IsPastWall(first) || simulationBox.IsPastWall(first + after))
            {
                proposal.EnergyAllowance = double.NegativeInfinity;
            }
            else
            {
                // Metropolis: it is accepted if u < exp(bias − ΔE/kT), for a uniform u.
                double energyChange = hasEnergies
                    ? EnergyChange(reaction, proposal, particles, before.Length, time)
                    : 0;
                proposal.EnergyAllowance = bias - Math.Log(random.NextUniform()) - energyChange;
            }
        }

        Proposals.Add(proposal);
    }

    /// <summary>
    /// In kT. A pair's own energy is in how it is proposed, and so is left out, unless it turns into another pair in
    /// place.
    /// </summary>
    private double EnergyChange(
        ParticleReaction reaction,
        in Proposal proposal,
        ReadOnlySpan<int> particles,
        double distance,
        double time
    )
    {
        double energyChange = reaction is { Reactants: [var a, var b], Products: [var c, var d] }
            ? energies.Pair(c, d, distance) - energies.Pair(a, b, distance)
            : 0;
        for (int i = 0; i < reaction.Products.Length; i++)
        {
            energyChange += EnergyOf(reaction.Products[i], proposal.Product(i), particles, time);
        }

        for (int i = 0; i < reaction.Order; i++)
        {
            energyChange -= EnergyOf(reaction.Reactants[i], proposal.Reactants[i], particles, time);
        }

        return energyChange;
    }

    private double EnergyOf(int species, Point position, ReadOnlySpan<int> except, double time)
    {
        double sum = 0;
        if (plan.ForceRange > 0)
        {
            subdomain.CellList.Near(position, plan.ForceRange, near);
            foreach (int other in near)
            {
                double distance = simulationBox.MinimumImage(position, store.PositionOf(other)).Length;
                if (distance < plan.ForceRange && !except.Contains(other))
                {
                    sum += energies.Term(species, store.SpeciesOf(other), distance);
                }
            }
        }

        return sum + energies.External(species, position, time);
    }
}
