using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>r·u, which some steppers treat with the diffusion and not with the source.</summary>
internal sealed record LinearTerm(Given Origin, Expr Rate) : Term(Origin)
{
    public static Feature Feature { get; } = new("a linear term");

    public static Key<Expr> Key { get; } =
        new(
            "species.linear",
            KeyRole.Common,
            KeyTypes.Expression(Uses.State | Uses.ComplexIfSpeciesIs),
            "This expression times the species is added to its rate."
        )
        {
            Default = 0,
        };

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    /// <summary>For a part of a complex species: the coefficient of the other part.</summary>
    public Expr CrossRate { get; init; } = 0;

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => [Rate, CrossRate];

    public override Term Map(Func<Expr, Expr> change) =>
        this with
        {
            Rate = change(Rate),
            CrossRate = change(CrossRate),
        };

    public override Term ForPart(ComplexPart part) =>
        this with
        {
            Rate = Rate.Re(),
            CrossRate = part.CrossFactor(Rate),
        };

    private static LinearTerm? Read(Section species)
    {
        Expr rate = species.Get(Key);
        return rate.IsZero ? null : new(species.Require(Key), rate);
    }
}
