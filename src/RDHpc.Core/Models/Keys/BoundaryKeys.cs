using RDHpc.Expressions;

namespace RDHpc.Models.Keys;

/// <summary>What a <c>boundary</c> of the domain or of a species may hold.</summary>
internal static class BoundaryKeys
{
    private const Uses OnWall = Uses.PlaceAndTime | Uses.Species | Uses.Complex;

    public static Key<Expr> Value { get; } =
        new(
            "boundary.value",
            KeyRole.Common,
            KeyTypes.Expression(OnWall),
            "A Dirichlet condition gives the concentration on the wall."
        );

    public static Key<Expr> Derivative { get; } =
        new(
            "boundary.derivative",
            KeyRole.Common,
            KeyTypes.Expression(OnWall | Uses.Reductions),
            "A Neumann condition gives the outward derivative. If the expression names the species, it is a Robin condition."
        );

    public static Key<Expr> Flux { get; } =
        new(
            "boundary.flux",
            KeyRole.Common,
            KeyTypes.Expression(OnWall | Uses.Reductions),
            "A flux condition gives the total flux into the domain, drift included."
        );

    public static IReadOnlyList<Key> All { get; } = [Value, Derivative, Flux];

    /// <summary>The conditions that need no data.</summary>
    public static IReadOnlyList<string> Words { get; } = ["no-flux", "periodic", "absorbing"];

    public static ValueShape ConditionShape { get; } = new AnyOfShape(new ChoiceShape(Words), new TableShape(All));

    /// <summary>One condition for all sides, or a table of conditions by the names of sides.</summary>
    public static ValueShape Shape { get; } =
        new AnyOfShape(
            ConditionShape,
            new NamedEntriesShape(ConditionShape)
            {
                UsualNames = ["all", .. Coordinate.Names, .. Side.All(3).Select(side => $"{side}"), "cut"],
            }
        );
}
