using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>Any expression that is added to the rate.</summary>
internal sealed record Source(Given Origin, Expr Rate) : Term(Origin)
{
    public static Feature Feature { get; } = new("a source");

    public static Key<Expr> Key { get; } =
        new(
            "species.source",
            KeyRole.Common,
            KeyTypes.Expression(Uses.State | Uses.ComplexIfSpeciesIs),
            "This expression of place, time and species is added to the rate."
        )
        {
            Default = 0,
        };

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => [Rate];

    public override Term Map(Func<Expr, Expr> change) => this with { Rate = change(Rate) };

    public override Term ForPart(ComplexPart part) => this with { Rate = part.Of(Rate) };

    private static Source? Read(Section species)
    {
        Expr rate = species.Get(Key);
        return rate.IsZero ? null : new(species.Require(Key), rate);
    }
}
