using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>Point particles that diffuse, push each other, and react where they meet.</summary>
internal sealed class BrownianMethod : IMethod
{
    public string Name => "brownian";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "potentials",
        "histograms",
        "species.count",
        "species.position",
        "reactions.intrinsic_rate",
        "reactions.intrinsic_reverse_rate",
        "reactions.probability",
        "reactions.radius",
        "reactions.unbinding_radius",
        "reactions.rebinding",
        "solver.scheme",
        "solver.kT",
        "solver.system_size",
        "solver.reactions_from",
        "solver.particle_limit",
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        CountFormulas lattice = CountFormulas.For(model, Name);
        if (model.Domain.Region is { } region)
        {
            throw new InputException(
                region.Location,
                "The method brownian cannot honour domain.inside. Keep particles out with a potential, or use multiparticle."
            );
        }

        if (model.Time.Source["tolerance"] is { } tolerance)
        {
            remarks.Note(
                $"{tolerance.KeyLocation}: time.tolerance has no effect on the method brownian, whose step is fixed."
            );
        }

        model.Species.ToList().ForEach(RefuseTerms);
        ParticleReaction[] reactions = ParticleReaction.From(model.ReactionNetwork);
        ParticleReaction? unsuited = reactions.FirstOrDefault(reaction =>
            reaction.Order == 2 && !SuitsLambdaRho(model, reaction)
        );
        ReactionScheme scheme = model.Solver.Source["scheme"]?.Choice<ReactionScheme>()
            ?? (
                unsuited is null && !BrownianPlan.HasEnergies(model)
                    ? ReactionScheme.LambdaRho
                    : ReactionScheme.DetailedBalance
            );
        if (scheme == ReactionScheme.LambdaRho && unsuited is not null)
        {
            throw model.Solver.Source["scheme"]!.Error(
                $"lambda-rho is calibrated in three dimensions, for partners with one constant diffusion and no potential between them, which {unsuited.Name} lacks. "
                    + "Use \"detailed-balance\" or \"doi\"."
            );
        }

        var plan = new BrownianPlan(lattice, reactions, scheme);
        Array.ForEach(reactions, reaction => ReviewKeys(plan, reaction, remarks));
        model
            .Potentials.ToList()
            .ForEach(potential =>
                plan.SimulationBox.RequireMinimumImage(
                    potential.Cutoff,
                    "The cutoff",
                    potential.Settings["cutoff"]!.Location
                )
            );
        ParticleOutput.Review(model, plan.SimulationBox, reactions);
        return plan;
    }

    private static bool SuitsLambdaRho(Model model, ParticleReaction pair) =>
        model.Domain.Dimensions == 3
        && !PotentialEnergy.PotentialsBetween(model, pair.Reactants[0], pair.Reactants[1]).Any()
        && pair.Reactants.All(species => model.Species[species].HasOneConstantDiffusion());

    private static void RefuseTerms(Species species)
    {
        BoundaryCondition? open = species
            .Boundaries.Where(
                (wall, side) =>
                    !wall.Data.IsZero || (wall.Kind == BoundaryKind.Neumann && !species.Velocity[side / 2].IsZero)
            )
            .FirstOrDefault();
        (Location position, string what) =
            species.Diffusion.Any(value => value.DependsOn(Dependence.State))
                ? (species.LocationOf("diffusion"), "a diffusion that depends on species; give [[potentials]]")
            : species.Velocity.Any(value => value.DependsOn(Dependence.State))
                ? (species.LocationOf("velocity"), "a velocity that depends on species; give [[potentials]]")
            : species.Form == DiffusionForm.Laplacian
            && species.Diffusion.Any(value => value.DependsOn(Dependence.Space))
                ? (species.LocationOf("form"), "DΔu with a varying D; use \"flux\" or \"ito\"")
            : open is not null ? (open.Location, "this wall; use \"periodic\", \"no-flux\" or \"absorbing\"")
            : (species.Settings.Location, "");
        if (what != "")
        {
            throw new InputException(
                position,
                $"The method brownian cannot honour {what}, or set solver.method to finite-difference."
            );
        }
    }

    private static void ReviewKeys(BrownianPlan plan, ParticleReaction reaction, Remarks remarks)
    {
        bool binds = reaction.Order == 2 || (reaction.Reverse is not null && reaction.Products.Length == 2);
        bool isCalibrated = plan.Scheme == ReactionScheme.LambdaRho;
        bool parts = reaction.Reverse is null ? reaction.Products.Length >= 2 : binds && isCalibrated;
        (string Key, bool IsUsed, string Range, Func<double, bool> Holds)[] keys =
        [
            ("radius", binds || (parts && plan.Key(reaction, "unbinding_radius") is null), "above 0", value =>
                value > 0
            ),
            ("unbinding_radius", parts, "0 or more", value => value >= 0),
            ("rebinding", parts && reaction.Reverse is not null, "between 0 and 1", value => value is > 0 and < 1),
            ("probability", binds && isCalibrated, "above 0 and at most 1", value => value is > 0 and <= 1),
        ];
        foreach ((string key, bool isUsed, string range, Func<double, bool> holds) in keys)
        {
            if (reaction.Settings?[key] is { } setting)
            {
                if (!(plan.Model.Solver.Number(setting) is var given && holds(given)))
                {
                    throw setting.WrongKind(range);
                }

                double value = given;
                if (key.EndsWith("radius", StringComparison.Ordinal))
                {
                    plan.SimulationBox.RequireMinimumImage(value, $"The {key.Replace('_', ' ')}", setting.Location);
                }

                if (value != plan.Number(plan.Reactions.ElementAtOrDefault(reaction.Reverse ?? -1) ?? reaction, key))
                {
                    throw setting.Error($"The reverse reaction has another {key}. Give them one.");
                }

                if (!isUsed)
                {
                    remarks.NoteIdle([setting], $"this reaction with the scheme {Wording.Kebab(plan.Scheme)}");
                }
            }
        }

        Setting? clash = plan.Key(reaction, "unbinding_radius") is not null ? plan.Key(reaction, "rebinding") : null;
        if (
            clash is not null
            || (
                reaction.IntrinsicRate is not null
                && reaction.Order == 2
                && (clash = plan.Key(reaction, "probability")) is not null
            )
        )
        {
            throw clash.Error(
                $"{clash.Key} follows from {(clash.Is("rebinding") ? "unbinding_radius" : "intrinsic_rate")}. Keep one of them."
            );
        }

        if (
            reaction.Order == 2
            && !isCalibrated
            && (
                plan.Key(reaction, "radius") is null ? "radius"
                : (reaction.Rate ?? reaction.IntrinsicRate) is null ? "rate or an intrinsic_rate"
                : null
            )
                is { } missing
        )
        {
            throw new InputException(
                reaction.Location,
                $"With the scheme {Wording.Kebab(plan.Scheme)}, two particles that meet need a {missing}. Add one."
            );
        }

        if (reaction is { Order: < 2, Rate: not null, IntrinsicRate: not null })
        {
            remarks.Note(
                $"{reaction.Location}: Without a partner the rate is the microscopic one too, so the intrinsic rate beside it has no effect."
            );
        }
    }
}
