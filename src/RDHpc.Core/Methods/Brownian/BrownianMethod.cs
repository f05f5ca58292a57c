using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

internal enum Scheme
{
    /// <summary>Calibrated for the step, without forces (Lipková, Zygalakis, Chapman and Erban 2011).</summary>
    LambdaRho,

    /// <summary>Reactions are accepted by their energy (Fröhner and Noé 2018).</summary>
    DetailedBalance,

    /// <summary>The same rates, with every reaction accepted.</summary>
    Doi,
}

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
        Pathway[] pathways = Pathway.Of(model);
        Pathway? unsuited = pathways.FirstOrDefault(pathway => pathway.Order == 2 && !SuitsLambdaRho(model, pathway));
        Scheme scheme = model.Solver.Source["scheme"]?.Choice<Scheme>()
            ?? (unsuited is null && !BrownianPlan.HasEnergies(model) ? Scheme.LambdaRho : Scheme.DetailedBalance);
        if (scheme == Scheme.LambdaRho && unsuited is not null)
        {
            throw model.Solver.Source["scheme"]!.Error(
                $"lambda-rho is calibrated in three dimensions, for partners with one constant diffusion and no potential between them, which {unsuited.Name} lacks. "
                    + "Use \"detailed-balance\" or \"doi\"."
            );
        }

        var plan = new BrownianPlan(lattice, pathways, scheme);
        Array.ForEach(pathways, pathway => ReviewKeys(plan, pathway, remarks));
        model
            .Potentials.ToList()
            .ForEach(potential =>
                plan.Space.RequireInSight(potential.Cutoff, "The cutoff", potential.Settings["cutoff"]!.Location)
            );
        ParticleOutput.Review(model, plan.Space, pathways);
        return plan;
    }

    private static bool SuitsLambdaRho(Model model, Pathway pair) =>
        model.Domain.Dimensions == 3
        && !Energies.Between(model, pair.Reactants[0], pair.Reactants[1]).Any()
        && pair.Reactants.All(species => model.Species[species].HasOneConstantDiffusion());

    private static void RefuseTerms(Species species)
    {
        BoundaryCondition? open = species
            .Boundaries.Where(
                (wall, side) =>
                    !wall.Data.IsZero || (wall.Kind == BoundaryKind.Neumann && !species.Velocity[side / 2].IsZero)
            )
            .FirstOrDefault();
        (Location place, string what) =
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
                place,
                $"The method brownian cannot honour {what}, or set solver.method to finite-difference."
            );
        }
    }

    private static void ReviewKeys(BrownianPlan plan, Pathway pathway, Remarks remarks)
    {
        bool binds = pathway.Order == 2 || (pathway.Reverse is not null && pathway.Products.Length == 2);
        bool isCalibrated = plan.Scheme == Scheme.LambdaRho;
        bool parts = pathway.Reverse is null ? pathway.Products.Length >= 2 : binds && isCalibrated;
        (string Key, bool IsUsed, string Range, Func<double, bool> Holds)[] keys =
        [
            ("radius", binds || (parts && plan.Key(pathway, "unbinding_radius") is null), "above 0", value =>
                value > 0
            ),
            ("unbinding_radius", parts, "0 or more", value => value >= 0),
            ("rebinding", parts && pathway.Reverse is not null, "between 0 and 1", value => value is > 0 and < 1),
            ("probability", binds && isCalibrated, "above 0 and at most 1", value => value is > 0 and <= 1),
        ];
        foreach ((string key, bool isUsed, string range, Func<double, bool> holds) in keys)
        {
            if (pathway.Settings[key] is { } setting)
            {
                if (!(plan.Model.Solver.Number(setting) is var given && holds(given)))
                {
                    throw setting.WrongKind(range);
                }

                double value = given;
                _ = key.EndsWith("radius", StringComparison.Ordinal)
                    ? plan.Space.RequireInSight(value, $"The {key.Replace('_', ' ')}", setting.Location)
                    : 0;
                if (value != plan.Number(plan.Pathways.ElementAtOrDefault(pathway.Reverse ?? -1) ?? pathway, key))
                {
                    throw setting.Error($"The reverse reaction has another {key}. Give them one.");
                }

                if (!isUsed)
                {
                    remarks.NoteIdle([setting], $"this reaction with the scheme {Wording.Kebab(plan.Scheme)}");
                }
            }
        }

        Setting? clash = plan.Key(pathway, "unbinding_radius") is not null ? plan.Key(pathway, "rebinding") : null;
        if (
            clash is not null
            || (
                pathway.IntrinsicRate is not null
                && pathway.Order == 2
                && (clash = plan.Key(pathway, "probability")) is not null
            )
        )
        {
            throw clash.Error(
                $"{clash.Key} follows from {(clash.Is("rebinding") ? "unbinding_radius" : "intrinsic_rate")}. Keep one of them."
            );
        }

        if (
            pathway.Order == 2
            && !isCalibrated
            && (
                plan.Key(pathway, "radius") is null ? "radius"
                : (pathway.Rate ?? pathway.IntrinsicRate) is null ? "rate or an intrinsic_rate"
                : null
            )
                is { } missing
        )
        {
            throw new InputException(
                pathway.Location,
                $"With the scheme {Wording.Kebab(plan.Scheme)}, two particles that meet need a {missing}. Add one."
            );
        }

        if (pathway is { Order: < 2, Rate: not null, IntrinsicRate: not null })
        {
            remarks.Note(
                $"{pathway.Location}: Without a partner the rate is the microscopic one too, so the intrinsic rate beside it has no effect."
            );
        }
    }
}
