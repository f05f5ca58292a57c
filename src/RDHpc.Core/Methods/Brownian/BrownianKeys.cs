using RDHpc.Models.Keys;

namespace RDHpc.Methods.Brownian;

/// <summary>The keys that only Brownian particles read.</summary>
internal static class BrownianKeys
{
    public static Key<ReactionScheme> Scheme { get; } =
        new(
            "solver.scheme",
            KeyRole.Tuning,
            KeyTypes.Choice<ReactionScheme>(),
            "This chooses [how pairs react](brownian.md#reactions). Without it, a model gets `lambda-rho` if it suits that and has no potential, and otherwise `detailed-balance`."
        );

    public static Key<double> ReactionsFrom { get; } =
        new(
            "solver.reactions_from",
            KeyRole.Tuning,
            KeyTypes.Number,
            "Reactions begin at this time, so that a crowd can relax first."
        )
        {
            Default = 0,
        };

    public static Key<double> UnbindingRadius { get; } =
        new(
            "reactions.unbinding_radius",
            KeyRole.Tuning,
            KeyTypes.NonNegative,
            "Two products are put at this distance from each other."
        );

    public static Key<double> Rebinding { get; } =
        new(
            "reactions.rebinding",
            KeyRole.Tuning,
            KeyTypes.Number.Where(value => value is > 0 and < 1, "between 0 and 1"),
            "In place of `unbinding_radius`, this gives the probability that partners which have just parted bind again."
        );

    public static IReadOnlyList<Key> All { get; } = [Scheme, ReactionsFrom, UnbindingRadius, Rebinding];
}
