using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Places the products of events that are due, and weighs their energy against the particles as they stand.
/// </summary>
internal sealed class Outcomes(BrownianPlan plan, Neighbourhood neighbours, Energies energies)
{
    private readonly ParticleStore store = neighbours.Store;
    private readonly Space space = plan.Space;
    private readonly bool hasEnergies = BrownianPlan.HasEnergies(plan.Model);
    private readonly List<int> near = [];

    public Mechanism[] Mechanisms { get; set; } = [];

    /// <summary>This rank's own, in no order.</summary>
    public List<Proposal> Proposals { get; } = [];

    /// <summary>The most particles that a run may have.</summary>
    public long Limit { get; set; }

    /// <summary>What went wrong on this rank, until all can be told.</summary>
    public string? Failure { get; set; }

    /// <param name="anchor">The place of the first reactant, or of the birth.</param>
    public void Propose(int number, ReadOnlySpan<int> particles, Point anchor, double time, ref RandomStream random)
    {
        Pathway pathway = plan.Pathways[number];
        Mechanism mechanism = Mechanisms[number];
        var proposal = new Proposal
        {
            Pathway = number,
            Priority = (long)(random.NextBits() >> 1),
            Allowance = double.PositiveInfinity,
        };
        proposal.Reactants[0] = anchor;
        for (int i = 0; i < particles.Length; i++)
        {
            proposal.Particles[i] = particles[i];
            proposal.Ids[i] = (long)store.Id[particles[i]];
            proposal.Reactants[i] = store.PositionOf(particles[i]);
        }

        Point before = particles.Length == 2 ? space.Between(anchor, proposal.Reactants[1]) : default;
        Point centre = anchor + mechanism.Centre.Reactants * before;
        Point after =
            mechanism.Separation is { } separation ? separation(random.NextUniform()) * space.Direction(ref random)
            : pathway.Products.Length < 2 ? default
            : before;
        Point first =
            mechanism.Separation is null && pathway.Products.Length >= 2
                ? anchor
                : centre - mechanism.Centre.Products * after;
        proposal.Centre = space.Fold(centre);
        proposal.Products[0] = space.Fold(first);
        proposal.Products[1] = space.Fold(first + after);
        if (mechanism.Bias is { } bias)
        {
            proposal.Allowance =
                space.IsPastWall(first) || space.IsPastWall(first + after)
                    ? double.NegativeInfinity
                    : bias
                        - Math.Log(random.NextUniform())
                        - (hasEnergies ? Gain(pathway, proposal, particles, before.Length, time) : 0);
        }

        Proposals.Add(proposal);
    }

    /// <summary>
    /// In kT. A pair's own energy is in how it is proposed, and so is left out, unless it turns into another pair in
    /// place.
    /// </summary>
    private double Gain(
        Pathway pathway,
        in Proposal proposal,
        ReadOnlySpan<int> particles,
        double distance,
        double time
    )
    {
        double gain = pathway is { Reactants: [var a, var b], Products: [var c, var d] }
            ? energies.Pair(c, d, distance) - energies.Pair(a, b, distance)
            : 0;
        for (int i = 0; i < pathway.Products.Length; i++)
        {
            gain += EnergyOf(pathway.Products[i], proposal.Product(i), particles, time);
        }

        for (int i = 0; i < pathway.Order; i++)
        {
            gain -= EnergyOf(pathway.Reactants[i], proposal.Reactants[i], particles, time);
        }

        return gain;
    }

    private double EnergyOf(int species, Point place, ReadOnlySpan<int> except, double time)
    {
        double sum = 0;
        if (plan.ForceRange > 0)
        {
            neighbours.Cells.Near(place, plan.ForceRange, near);
            foreach (int other in near)
            {
                double distance = space.Between(place, store.PositionOf(other)).Length;
                sum +=
                    distance >= plan.ForceRange || except.Contains(other)
                        ? 0
                        : energies.Term(species, store.SpeciesOf(other), distance);
            }
        }

        return sum + energies.External(species, place, time);
    }
}
