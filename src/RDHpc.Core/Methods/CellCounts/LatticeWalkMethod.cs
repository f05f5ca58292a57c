using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.CellCounts;

/// <summary>Unbiased walks with a fixed step, among them the optimal ones of Chubynsky and Slater (2012).</summary>
internal sealed class LatticeWalkMethod : IMethod
{
    public string Name => "lattice-walk";

    public IReadOnlyCollection<string> Keys { get; } =
    ["species.count", "species.position", "solver.system_size", "solver.scheme", "solver.mode", "solver.wall_distance"];

    public IPlan Plan(Model model, Remarks remarks)
    {
        Setting solver = model.Solver.Source;
        string scheme = solver["scheme"]?.Choice("product", "compact", "ordinary") ?? "product";
        string mode = solver["mode"]?.Choice("counts", "walkers", "mean") ?? "counts";
        CountFormulas lattice = CountFormulas.For(model, Name) with { IsContinuous = mode == "mean" };
        RefuseBias(model);
        if (scheme == "compact" && model.Domain.Region is not null)
        {
            throw solver["scheme"]!.Error(
                "A diagonal move could cut the corner of an obstacle. Use \"product\" or \"ordinary\" with domain.inside."
            );
        }

        double distance = WallDistance(model, remarks);
        var plan = new CountPlan(
            lattice,
            sites =>
                scheme == "product"
                    ? new AxisHop(sites, MatchesVariance: false, distance).All
                    : new StencilHop(sites, scheme == "compact", distance).All,
            scheme,
            remarks
        )
        {
            IsWalk = true,
            FollowsWalkers = mode == "walkers",
        };
        Location? birth = plan.Propensities is [var first, ..]
            ? first.Reaction.Location
            : model.Species.SelectMany(plan.Walls).FirstOrDefault(wall => !wall.Data.IsZero)?.Location;
        if (plan.FollowsWalkers && birth is { } place)
        {
            throw new InputException(
                place,
                "Walkers only move, and are reflected or absorbed. For this term, set solver.mode = \"counts\"."
            );
        }

        return plan;
    }

    private static void RefuseBias(Model model)
    {
        foreach (Species species in model.Species)
        {
            (string key, string what) =
                species.Velocity.Any(value => !value.IsZero) ? ("velocity", "drift")
                : species.Diffusion.Any(value => value.DependsOn(~Dependence.Parameters))
                    ? ("diffusion", "a varying diffusion")
                : ("", "");
            if (key != "")
            {
                throw new InputException(
                    species.LocationOf(key),
                    $"The method lattice-walk cannot honour {what}. Remove it, or set solver.method to multiparticle or finite-difference."
                );
            }
        }
    }

    private static double WallDistance(Model model, Remarks remarks)
    {
        if (model.Solver.Source["wall_distance"] is not { } setting)
        {
            return 0.5;
        }

        if (model.Domain.Axes.Any(axis => axis.HasWallNodes))
        {
            remarks.Note(
                $"{setting.KeyLocation}: solver.wall_distance has no effect on walls that have nodes on them."
            );
        }

        if (model.Solver.Number(setting) is not (>= 0.2 and <= 1 and var distance))
        {
            throw setting.WrongKind("from 0.2 to 1 cells");
        }

        return distance;
    }
}
