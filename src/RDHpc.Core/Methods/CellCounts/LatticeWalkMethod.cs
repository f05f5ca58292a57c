using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.CellCounts;

/// <summary>Unbiased walks with a fixed step, among them the optimal ones of Chubynsky and Slater (2012).</summary>
internal sealed class LatticeWalkMethod : IMethod
{
    private static readonly Key<CountMode> ModeKey = new(
        "solver.mode",
        KeyRole.Tuning,
        KeyTypes.Choice<CountMode>(),
        "The run follows the random count on each site, each walker, or the mean counts."
    )
    {
        Default = CountMode.Counts,
    };

    private static readonly Key<double> WallDistanceKey = new(
        "solver.wall_distance",
        KeyRole.Tuning,
        KeyTypes.Between(0.2, 1),
        "An absorbing wall lies so many cells from the outermost site."
    )
    {
        Default = 0.5,
    };

    public static Key<string> SchemeKey { get; } =
        new(
            "solver.scheme",
            KeyRole.Tuning,
            KeyTypes.Choice("product", "compact", "ordinary"),
            "This chooses the [moves of one step](lattice-walks.md#schemes-and-modes)."
        )
        {
            Default = "product",
        };

    public string Name => "lattice-walk";

    public IReadOnlyList<Capability> Takes { get; } =
    [.. CountCapabilities.Takes, Diffusion.Feature.Only(Restrictions.ConstantCoefficients)];

    public IReadOnlyList<Key> Reads { get; } = [.. CountCapabilities.Reads, SchemeKey, ModeKey, WallDistanceKey];

    public IPlan Plan(Model model, Remarks remarks)
    {
        string scheme = model.Get(SchemeKey);
        CountMode mode = model.Get(ModeKey);
        double wallDistance = model.Get(WallDistanceKey);
        if (scheme == "compact" && model.Domain.Region is not null)
        {
            throw new InputException(
                model.LocationOf(SchemeKey),
                "A diagonal move could cut the corner of an obstacle. Use \"product\" or \"ordinary\" with domain.inside."
            );
        }

        if (model.Domain.Axes.Any(axis => axis.HasWallNodes))
        {
            remarks.NoteUnused("walls that have nodes on them", model.Find(WallDistanceKey));
        }

        var lattice = new CountFormulas(model) { IsContinuous = mode == CountMode.Mean };
        var plan = new CountPlan(lattice, Hops, scheme, remarks)
        {
            IsWalk = true,
            FollowsWalkers = mode == CountMode.Walkers,
        };
        if (plan.FollowsWalkers && FirstBirthOrDeath(plan) is { } location)
        {
            throw new InputException(
                location,
                "Walkers only move, and are reflected or absorbed. For this term, set solver.mode = \"counts\"."
            );
        }

        return plan;

        IEnumerable<Hop> Hops(CountFormulas sites) =>
            scheme == "product"
                ? new AxisHop(sites, MatchesVariance: false, wallDistance).All
                : new StencilHop(sites, HasDiagonals: scheme == "compact", wallDistance).All;
    }

    /// <summary>Where the model has a reaction, a source or a wall that supplies particles, if it has any.</summary>
    private static Location? FirstBirthOrDeath(CountPlan plan)
    {
        if (plan.Propensities.Count > 0)
        {
            return plan.Propensities[0].Reaction.Location;
        }

        return plan.Model.Species.SelectMany(plan.Walls).FirstOrDefault(wall => !wall.Data.IsZero)?.Location;
    }
}
