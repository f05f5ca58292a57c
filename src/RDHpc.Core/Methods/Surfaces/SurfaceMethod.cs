using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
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

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "surfaces",
        "residences",
        "histograms",
        "species.surface",
        "species.count",
        "species.position",
        "species.radius",
        "species.encounter_height",
        "species.steric_height",
        "reactions.intrinsic_rate",
        "reactions.intrinsic_reverse_rate",
        "reactions.radius",
        "solver.system_size",
        "solver.tolerance",
        "solver.particle_limit",
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        model.Species.ToList().ForEach(RefuseTerms);
        CountFormulas lattice = CountFormulas.For(model, Name);
        if (model.Domain.Region is { } region)
        {
            throw new InputException(
                region.Location,
                "The method surface cannot honour domain.inside. Remove it: the surfaces say where molecules are."
            );
        }

        if (model.Histograms.FirstOrDefault(histogram => histogram.Species.Count == 2) is { } pairs)
        {
            throw pairs.Settings["pairs"]!.Error(
                "g(r) is for particles that fill the box, so the method surface cannot honour it. Remove it."
            );
        }

        var plan = new SurfacePlan(lattice, new SurfaceReactions(model));
        remarks.NoteIdle([model.Time.Source["tolerance"]], "the method surface, whose step is fixed");
        ParticleReaction[] unimolecular = [.. plan.Network.Unimolecular.Select(i => plan.Network.Reactions[i])];
        remarks.NoteIdle(
            from reaction in plan.Network.Reactions.Except(unimolecular)
            where reaction.IntrinsicRate is not null
            select reaction.Settings?[reaction.RateKey],
            "the method surface, which takes the intrinsic rate"
        );
        remarks.NoteIdle(
            from reaction in unimolecular
            where reaction.Rate is not null
            select reaction.Settings?[$"intrinsic_{reaction.RateKey}"],
            "a lone molecule, which takes the rate beside it"
        );
        remarks.NoteIdle(
            plan.Network.Reactions.Where(reaction => !reaction.HasPair)
                .Select(reaction => reaction.Settings?["radius"]),
            "a reaction without a pair"
        );
        ParticleOutput.Review(model, plan.SimulationBox, plan.Network.Reactions);
        return plan;
    }

    private static void RefuseTerms(Species species)
    {
        if (species.Molecule is null)
        {
            throw species.Settings.Error(
                $"With the method surface, every species lives on one. Add surface = \"NAME\" to {species.Name}, and declare it with [surfaces.NAME]."
            );
        }

        (Location? position, string what) =
            !species.HasOneConstantDiffusion()
                ? (
                    species.LocationOf("diffusion"),
                    "a diffusion that varies with direction, place or time. Give one constant"
                )
            : species.Velocity.Any(part => !part.IsZero)
                ? (species.LocationOf(species.Potential.IsZero ? "velocity" : "potential"), "a drift. Remove it")
            : species.Boundaries.FirstOrDefault(wall => !wall.IsClosed) is { } open
                ? (
                    open.Location,
                    "this wall. Use \"no-flux\" or \"periodic\"; a reaction whose rate depends on place can absorb"
                )
            : ((Location?)null, "");
        if (position is not null)
        {
            throw new InputException(position.Value, $"The method surface cannot honour {what}.");
        }
    }
}
