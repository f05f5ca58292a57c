using RDHpc.Expressions;

namespace RDHpc.Models;

internal enum OperatorKind
{
    /// <summary>A power of the Laplacian with the domain's walls.</summary>
    Spectral,
    Riesz,
    LeftRight,
    Caputo,
    RiemannLiouville,
    CaputoFabrizio,
}

/// <summary>What the diffusion coefficient of a species multiplies, its order apart.</summary>
/// <param name="Left">
/// The weight of the derivative from the lower end; <paramref name="Right"/>, from the upper.
/// </param>
internal sealed record SpaceOperator(OperatorKind Kind, Expr Left, Expr Right)
{
    public static SpaceOperator Laplacian { get; } = new(OperatorKind.Spectral, 1, 0);

    /// <summary>For Caputo-Fabrizio, in place of the order: one for all axes, or one for each.</summary>
    public IReadOnlyList<Expr>? KernelWidth { get; init; }
}
