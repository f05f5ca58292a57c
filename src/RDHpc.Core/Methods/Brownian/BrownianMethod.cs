using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>Point particles that diffuse, push each other, and react where they meet.</summary>
internal sealed class BrownianMethod : IMethod
{
    private static readonly Restriction IndependentOfSpecies = Restrictions.IndependentOfSpecies with
    {
        Mend = "Give [[potentials]] for what particles do to each other",
    };

    private static readonly Restriction WithoutNormalDrift = new(
        "where nothing drifts through it",
        "Use \"no-flux\"",
        use => use.Species!.Velocity[use.Side!.Axis].IsZero
    );

    public string Name => "brownian";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Box,
        ModelFeatures.Region.Never("Keep particles out with a potential"),
        ModelFeatures.Evolution,
        Diffusion.Feature.Only(IndependentOfSpecies, Restrictions.ConservativeForm),
        Advection.Feature.Only(IndependentOfSpecies),
        ExternalPotential.Feature,
        LinearTerm.Feature.Only(ParticleRestrictions.AffineSource),
        Source.Feature.Only(ParticleRestrictions.AffineSource),
        ModelFeatures.Reactions.Only(ParticleRestrictions.MassActionOnly),
        Periodic.Feature,
        Dirichlet.Feature.Only(Restrictions.Homogeneous),
        Neumann.Feature.Only(Restrictions.Homogeneous, WithoutNormalDrift),
        Flux.Feature.Only(Restrictions.Homogeneous),
    ];

    public IReadOnlyList<Key> Reads { get; } =
    [
        PotentialKeys.Potentials,
        HistogramKeys.Histograms,
        SpeciesKeys.Count,
        SpeciesKeys.Position,
        ReactionKeys.IntrinsicRate,
        ReactionKeys.IntrinsicReverseRate,
        ReactionKeys.Probability,
        SolverKeys.Temperature,
        SolverKeys.SystemSize,
        ParticleKeys.Radius,
        ParticleKeys.Limit,
        .. BrownianKeys.All,
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        remarks.NoteUnused("the method brownian, whose step is fixed", model.Find(TimeKeys.Tolerance));
        ParticleReaction[] reactions = ParticleReaction.From(model.ReactionNetwork);
        var plan = new BrownianPlan(new CountFormulas(model), reactions, ChooseScheme(model, reactions));
        foreach (ParticleReaction reaction in reactions)
        {
            new ReactionKeyCheck(plan, reaction, remarks).Run();
        }

        foreach (Potential potential in model.Potentials)
        {
            plan.SimulationBox.RequireMinimumImage(
                potential.Cutoff,
                "The cutoff",
                potential.Section.LocationOf(PotentialKeys.Cutoff)
            );
        }

        ParticleOutput.Review(model, plan.SimulationBox, reactions);
        return plan;
    }

    private static ReactionScheme ChooseScheme(Model model, ParticleReaction[] reactions)
    {
        ParticleReaction? unsuited = reactions.FirstOrDefault(reaction =>
            reaction.Order == 2 && !SuitsLambdaRho(model, reaction)
        );
        if (model.Find(BrownianKeys.Scheme) is not { } given)
        {
            bool suits = unsuited is null && !BrownianPlan.HasEnergies(model);
            return suits ? ReactionScheme.LambdaRho : ReactionScheme.DetailedBalance;
        }

        if (given.Value == ReactionScheme.LambdaRho && unsuited is not null)
        {
            throw given.Error(
                $"lambda-rho is calibrated in three dimensions, for partners with one constant diffusion and no potential between them, which {unsuited.Name} lacks. "
                    + "Use \"detailed-balance\" or \"doi\"."
            );
        }

        return given.Value;
    }

    private static bool SuitsLambdaRho(Model model, ParticleReaction pair) =>
        model.Domain.Dimensions == 3
        && !PotentialEnergy.PotentialsBetween(model, pair.Reactants[0], pair.Reactants[1]).Any()
        && pair.Reactants.All(species => model.Species[species].HasOneConstantDiffusion());
}
