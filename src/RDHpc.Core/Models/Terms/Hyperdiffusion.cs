using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>−ν Δ²u.</summary>
internal sealed record Hyperdiffusion(Given Origin, Expr Coefficient) : Term(Origin)
{
    public static Feature Feature { get; } = new("hyperdiffusion");

    public static Key<Expr> Key { get; } =
        new("species.hyperdiffusion", KeyRole.Common, KeyTypes.Constant, "This constant multiplies −Δ²u.")
        {
            Default = 0,
        };

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => [Coefficient];

    public override Term Map(Func<Expr, Expr> change) => this with { Coefficient = change(Coefficient) };

    private static Hyperdiffusion? Read(Section species)
    {
        Expr coefficient = species.Get(Key);
        return coefficient.IsZero ? null : new(species.Require(Key), coefficient);
    }
}
