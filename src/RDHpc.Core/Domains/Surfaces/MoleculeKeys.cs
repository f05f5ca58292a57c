using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Domains.Surfaces;

/// <summary>The keys of a species that lives on a surface.</summary>
internal static class MoleculeKeys
{
    private static readonly KeyType<Expr> Length = KeyTypes
        .NonNegativeExpression(Uses.Nothing, "A length is at least 0.")
        .FilledIn();

    public static Key<int> Surface { get; } =
        new(
            "species.surface",
            KeyRole.Equation,
            SurfaceKeys.SurfaceName,
            "The species lives on the membrane of this name."
        );

    public static Key<Expr> Radius { get; } =
        new(
            "species.radius",
            KeyRole.Tuning,
            Length,
            "Two partners touch at the sum of their radii, unless their reaction has a `radius`."
        )
        {
            Default = 0,
        };

    public static Key<Expr> EncounterHeight { get; } =
        new(
            "species.encounter_height",
            KeyRole.Tuning,
            Length,
            "Partners on two membranes meet only where the gap is at most the sum of these heights."
        )
        {
            Default = 0,
        };

    public static Key<Expr> StericHeight { get; } =
        new(
            "species.steric_height",
            KeyRole.Tuning,
            Length,
            "A molecule neither starts nor moves where the gap is narrower than this."
        )
        {
            Default = 0,
        };

    public static IReadOnlyList<Key> All { get; } = [Surface, Radius, EncounterHeight, StericHeight];
}
