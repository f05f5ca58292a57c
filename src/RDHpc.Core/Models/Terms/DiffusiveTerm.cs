using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>What ordinary and fractional diffusion share. An equation has at most one of the two.</summary>
/// <param name="Diffusivity">D along each axis.</param>
internal abstract record DiffusiveTerm(Given Origin, IReadOnlyList<Expr> Diffusivity, DiffusionForm Form) : Term(Origin)
{
    /// <summary>For a part of a complex species: the coefficients with which the other part diffuses into it.</summary>
    public IReadOnlyList<Expr>? CrossDiffusivity { get; init; }

    public override IReadOnlyList<Expr> Coefficients => [.. Diffusivity, .. CrossDiffusivity ?? []];

    public override Term Map(Func<Expr, Expr> change) =>
        this with
        {
            Diffusivity = [.. Diffusivity.Select(change)],
            CrossDiffusivity = CrossDiffusivity?.Select(change).ToArray(),
        };

    public override Term ForPart(ComplexPart part) =>
        this with
        {
            Diffusivity = [.. Diffusivity.Select(ComplexAlgebra.Re)],
            CrossDiffusivity = [.. Diffusivity.Select(part.CrossFactor)],
        };
}
