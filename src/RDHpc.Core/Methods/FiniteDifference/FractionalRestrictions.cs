using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>When differences can take a fractional operator. What its walls may be is for <see cref="FractionalReview"/>.</summary>
internal static class FractionalRestrictions
{
    private static readonly Restriction InEvenBox = new(
        "in a whole box of even cells, at least 2 along each axis",
        "Give such a [domain], with no stretched grid and no domain.inside",
        use =>
            use.Model.Domain is { Dimensions: > 0, Region: null } domain
            && domain.Axes.All(axis => axis.Lines is null && axis.Cells >= 2)
    );

    private static readonly Restriction BetweenWalls = new(
        "between walls",
        "Give walls, or use operator = \"spectral\"",
        use => !use.Model.Domain.Axes.Any(axis => axis.Periodic)
    )
    {
        Reason = "it is an integral from a wall, and no axis can be periodic",
    };

    private static readonly Restriction FromOneSide = new("from one side", "Make one of the sides 0", use =>
        use.Species!.Operator.Left.IsZero || use.Species.Operator.Right.IsZero
    )
    {
        Place = use => use.Species!.LocationOf(FractionalDiffusion.SidesKey),
    };

    public static IReadOnlyList<Restriction> OnNodes { get; } =
    [InEvenBox, BetweenWalls, Restrictions.OrderAboveOne, Restrictions.WithoutForm];

    public static IReadOnlyList<Restriction> ByGreensFunction { get; } =
    [.. OnNodes, Restrictions.OneDimension, FromOneSide];
}
