using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>The whole diffusion term is seen through the kernel |x − y|^(−α)/Γ(1 − α).</summary>
internal sealed record SingularKernel(Given Origin, Expr Exponent) : Term(Origin)
{
    public static Feature Feature { get; } = new("a singular kernel around the diffusion");

    public static Key<Expr> Key { get; } =
        new(
            "species.kernel_exponent",
            KeyRole.Common,
            KeyTypes.Constant,
            "With this exponent α, the whole diffusion term is [convolved with |x − y|^(−α)/Γ(1 − α)](mixed-galerkin.md)."
        );

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => [Exponent];

    public override Term Map(Func<Expr, Expr> change) => this with { Exponent = change(Exponent) };

    private static SingularKernel? Read(Section species) =>
        species.Find(Key) is { } given ? new(given, given.Value) : null;
}
