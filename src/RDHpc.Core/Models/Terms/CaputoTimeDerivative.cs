using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>The Caputo derivative of an order below 1, in place of du/dt.</summary>
internal sealed record CaputoTimeDerivative(Given Origin, Expr Order) : Term(Origin)
{
    public static Feature Feature { get; } = new("a Caputo derivative in time");

    public static Key<Expr> Key { get; } =
        new(
            "species.time_order",
            KeyRole.Common,
            KeyTypes.Constant,
            "A [Caputo derivative](memory.md) of this order takes the place of du/dt."
        )
        {
            Default = 1,
        };

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => [Order];

    public override Term Map(Func<Expr, Expr> change) => this with { Order = change(Order) };

    private static CaputoTimeDerivative? Read(Section species)
    {
        Expr order = species.Get(Key);
        return order == Expr.One ? null : new(species.Require(Key), order);
    }
}
