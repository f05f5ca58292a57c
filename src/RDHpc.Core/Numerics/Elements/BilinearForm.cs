using RDHpc.Expressions;

namespace RDHpc.Numerics.Elements;

/// <summary>The entry ∫ weight·φψ + ∇φ·(D∇ψ − velocity·ψ) in the row of φ and the column of ψ.</summary>
internal sealed record BilinearForm(Expr Weight, IReadOnlyList<Expr> Diffusion, IReadOnlyList<Expr> Velocity)
{
    public BilinearForm(Expr weight)
        : this(weight, [], []) { }

    /// <summary>The weight, then three of each of the others.</summary>
    public Expr[] Coefficients => [Weight, .. Padded(Diffusion), .. Padded(Velocity)];

    private static IEnumerable<Expr> Padded(IReadOnlyList<Expr> some) =>
        some.Concat(Enumerable.Repeat(Expr.Zero, 3 - some.Count));
}
