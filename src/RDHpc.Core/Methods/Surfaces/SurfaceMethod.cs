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

        var plan = new SurfacePlan(lattice, new Chemistry(model));
        remarks.NoteIdle([model.Time.Source["tolerance"]], "the method surface, whose step is fixed");
        Pathway[] lone = [.. plan.Chemistry.Lone.Select(i => plan.Chemistry.Pathways[i])];
        remarks.NoteIdle(
            from pathway in plan.Chemistry.Pathways.Except(lone)
            where pathway.IntrinsicRate is not null
            select pathway.Settings[pathway.RateKey],
            "the method surface, which takes the intrinsic rate"
        );
        remarks.NoteIdle(
            from pathway in lone
            where pathway.Rate is not null
            select pathway.Settings[$"intrinsic_{pathway.RateKey}"],
            "a lone molecule, which takes the rate beside it"
        );
        remarks.NoteIdle(
            plan.Chemistry.Pathways.Where(pathway => !pathway.HasPair).Select(pathway => pathway.Settings["radius"]),
            "a reaction without a pair"
        );
        ParticleOutput.Review(model, plan.Space, plan.Chemistry.Pathways);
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

        (Location? place, string what) =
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
        if (place is not null)
        {
            throw new InputException(place.Value, $"The method surface cannot honour {what}.");
        }
    }
}
