using RDHpc.Diagnostics;
using RDHpc.Domains.Surfaces;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// Molecules that diffuse on curved membranes, and bind on one or across the gap between two (Prüstel and
/// Meier-Schellersheim 2023).
/// </summary>
internal sealed class SurfaceMethod : IMethod
{
    public string Name => "surface";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Box,
        ModelFeatures.Surfaces,
        ModelFeatures.Region.Never("Remove it, since the surfaces say where molecules are"),
        ModelFeatures.Evolution,
        Diffusion.Feature.Only(Restrictions.OneConstantCoefficient),
        LinearTerm.Feature.Only(ParticleRestrictions.AffineSource),
        Source.Feature.Only(ParticleRestrictions.AffineSource),
        ModelFeatures.Reactions.Only(ParticleRestrictions.MassActionOnly),
        Periodic.Feature,
        Dirichlet.Feature.Never(
            "Use \"no-flux\" or \"periodic\", and absorb by a reaction whose rate depends on place"
        ),
        Neumann.Feature.Only(Restrictions.Homogeneous),
        Flux.Feature.Only(Restrictions.Homogeneous),
    ];

    public IReadOnlyList<Key> Reads { get; } =
    [
        SurfaceKeys.Surfaces,
        ContactKeys.Contacts,
        ResidenceKeys.Residences,
        HistogramKeys.Histograms,
        .. MoleculeKeys.All,
        SpeciesKeys.Count,
        SpeciesKeys.Position,
        ReactionKeys.IntrinsicRate,
        ReactionKeys.IntrinsicReverseRate,
        SolverKeys.SystemSize,
        SolverKeys.Tolerance,
        ParticleKeys.Radius,
        ParticleKeys.Limit,
    ];

    public IReadOnlyList<Feature> IsDefaultFor => [ModelFeatures.Surfaces];

    public IPlan Plan(Model model, Remarks remarks)
    {
        if (model.Species.FirstOrDefault(species => !species.Has(MoleculeKeys.Surface)) is { } unplaced)
        {
            throw new RefusalException(
                unplaced.Section.Location,
                "With the method surface, every species lives on one.",
                $"Add surface = \"NAME\" to {unplaced.Name}, and declare it with [surfaces.NAME]"
            );
        }

        if (model.Histograms.FirstOrDefault(histogram => histogram.Species.Count == 2) is { } pairs)
        {
            throw new RefusalException(
                pairs.Section.LocationOf(HistogramKeys.Pairs),
                "g(r) is for particles that fill the box, so the method surface cannot honour it.",
                "Remove it"
            );
        }

        var plan = new SurfacePlan(new CountFormulas(model), new SurfaceReactions(model));
        remarks.NoteUnused("the method surface, whose step is fixed", model.Find(TimeKeys.Tolerance));
        NoteUnusedReactionKeys(plan.Network, remarks);
        ParticleOutput.Review(model, plan.SimulationBox, plan.Network.Reactions);
        return plan;
    }

    private static void NoteUnusedReactionKeys(SurfaceReactions network, Remarks remarks)
    {
        foreach ((int index, ParticleReaction reaction) in network.Reactions.Index())
        {
            bool isBackward = reaction.Definition.IsBackward;
            Given? rate = reaction.FindOwn(isBackward ? ReactionKeys.ReverseRate : ReactionKeys.Rate);
            Given? intrinsic = reaction.FindOwn(
                isBackward ? ReactionKeys.IntrinsicReverseRate : ReactionKeys.IntrinsicRate
            );
            if (rate is not null && intrinsic is not null)
            {
                if (network.Unimolecular.Contains(index))
                {
                    remarks.NoteUnused("a lone molecule, which takes the rate beside it", intrinsic);
                }
                else
                {
                    remarks.NoteUnused("the method surface, which takes the intrinsic rate", rate);
                }
            }

            if (!reaction.HasPair)
            {
                remarks.NoteUnused("a reaction without a pair", reaction.FindOwn(ParticleKeys.Radius));
            }
        }
    }
}
