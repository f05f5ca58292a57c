using RDHpc.Models.Keys;

namespace RDHpc.Methods.LatticeGas;

/// <summary>The keys that only a lattice gas reads.</summary>
internal static class GasKeys
{
    public static Key<int> Capacity { get; } =
        new(
            "solver.capacity",
            KeyRole.Tuning,
            KeyTypes.Whole(1, 1 << 20),
            "A site holds at most so many particles, of all species together."
        )
        {
            Default = 1,
        };

    public static Key<string> Motion { get; } =
        new(
            "species.motion",
            KeyRole.Tuning,
            KeyTypes.Choice("hop", "exchange"),
            "A particle hops to a neighbour that has room, or swaps with a particle on that neighbour."
        )
        {
            Default = "hop",
        };

    public static Key<string> Actor { get; } =
        new(
            "reactions.actor",
            KeyRole.Tuning,
            KeyTypes.Text,
            "This names the reactant that acts. Without it, that is the first reactant that survives; if none does, each of them acts."
        );

    public static Key<string> Site { get; } =
        new(
            "reactions.site",
            KeyRole.Tuning,
            KeyTypes.Choice("neighbour", "neighbor", "same"),
            "Partners and offspring are on a neighbour, or on the same site as the actor. Without this key they are on a neighbour, unless the reaction has no reactants."
        );

    public static Key<bool> Search { get; } =
        new(
            "reactions.search",
            KeyRole.Tuning,
            KeyTypes.Flag,
            "With `true`, the neighbour is drawn only among those that meet the rule's condition."
        )
        {
            Default = false,
        };

    public static Key<string> Partners { get; } =
        new(
            "reactions.partners",
            KeyRole.Tuning,
            KeyTypes.Choice("one", "all"),
            "The actor reacts with one partner, or with all on the site. Without this key it takes all of them if they become like itself, and otherwise one."
        );

    public static IReadOnlyList<Key> All { get; } = [Capacity, Motion, Actor, Site, Search, Partners];
}
