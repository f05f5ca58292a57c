using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.LatticeGas;

/// <summary>
/// Particles on sites of limited capacity that follow microscopic rules. Their events are counted to give macroscopic
/// rates, after Swailem and Täuber (2024).
/// </summary>
internal sealed class LatticeGasMethod : IMethod
{
    public string Name => "lattice-gas";

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "species.count",
        "species.position",
        "species.motion",
        "reactions.propensity",
        "reactions.actor",
        "reactions.partners",
        "reactions.site",
        "reactions.search",
        "solver.capacity",
        "solver.system_size",
    ];

    public static int Capacity(Model model)
    {
        if (model.Solver.Source["capacity"] is not { } setting)
        {
            return 1;
        }

        if (model.Solver.Number(setting) is >= 1 and <= 1 << 20 and var capacity && double.IsInteger(capacity))
        {
            return (int)capacity;
        }

        throw setting.WrongKind($"a whole number from 1 to {1 << 20:N0}");
    }

    public IPlan Plan(Model model, Remarks remarks)
    {
        CountFormulas lattice = CountFormulas.For(model, Name);
        if (model.Domain.Axes.Any(axis => axis.HasWallNodes))
        {
            throw new InputException(
                model.Domain.Location,
                "A node on a wall has half a cell, but all sites of a lattice gas are alike. Set domain.centering = \"cell\"."
            );
        }

        model.Species.ToList().ForEach(species => RefuseTerms(model, species));
        ReviewTimes(model, remarks);
        return new GasPlan(lattice, new RuleCompiler(model, remarks).Read());
    }

    private static void RefuseTerms(Model model, Species species)
    {
        BoundaryCondition? open = species
            .Boundaries.Concat(model.Domain.Region is null ? [] : [species.Cut])
            .FirstOrDefault(wall => !wall.IsClosed);
        (Location place, string what) =
            !species.Source.IsZero ? (species.LocationOf("source"), "a source; write it as reactions with a propensity")
            : !species.Linear.IsZero
                ? (species.LocationOf("linear"), "a linear term; write it as a reaction with a propensity")
            : species.Velocity.Any(value => !value.IsZero) ? (species.LocationOf("velocity"), "drift; remove it")
            : species.Diffusion.Any(value => value.DependsOn(~Dependence.Parameters))
                ? (species.LocationOf("diffusion"), "a varying diffusion; give a constant")
            : open is not null ? (open.Location, "an open wall; use \"periodic\" or \"no-flux\"")
            : (species.Settings.Location, "");
        if (what != "")
        {
            throw new InputException(
                place,
                $"The method lattice-gas cannot honour {what}, or set solver.method to multiparticle or finite-difference."
            );
        }
    }

    private static void ReviewTimes(Model model, Remarks remarks)
    {
        foreach (
            Setting? time in new[]
            {
                model.Time.Source["end"],
                model.Output.Source["every"],
                model.Output.Source["observe_every"],
            }
        )
        {
            if (!(time is null || double.IsInteger(model.Solver.Number(time))))
            {
                throw time.WrongKind("a whole number of Monte Carlo steps");
            }
        }

        remarks.NoteIdle(
            model.Time.Source.Entries.Where(key => !key.Is("end") && !key.Is("steady")),
            "the method lattice-gas, whose time counts Monte Carlo steps"
        );
    }
}
