using RDHpc.Models.Keys;
using RDHpc.Numerics.Polynomials;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Polynomials;

/// <summary>The options of the polynomial methods.</summary>
internal static class PolynomialKeys
{
    public static Key<IReadOnlyList<long>> Degree { get; } =
        new(
            "solver.degree",
            KeyRole.Tuning,
            KeyTypes.Count(least: 2).PerAxis(),
            "The polynomial has this degree along all axes, or along each. By default it is 32 for `legendre`, and for `bernstein` 16 on Lobatto points or 12 on equispaced ones."
        );

    public static Key<Preconditioner> PreconditionerKey { get; } =
        StepperKeys.Preconditioners(
            "Implicit steppers are preconditioned by diagonalising the operator along each axis.",
            Preconditioner.Diagonalisation,
            Preconditioner.None
        );

    public static Key<NodeFamily> Points { get; } =
        new(
            "solver.points",
            KeyRole.Tuning,
            KeyTypes.Choice(NodeFamily.Lobatto, NodeFamily.Equispaced),
            "The equation is collocated at the extremes of the Chebyshev polynomial, or at equispaced points as in the paper."
        )
        {
            Default = NodeFamily.Lobatto,
        };

    public static Key<string> Reactions { get; } =
        new(
            "solver.reactions",
            KeyRole.Tuning,
            KeyTypes.Choice("values", "coefficients"),
            "Reactions are taken of the values at the points, or of the Bernstein coefficients as the paper prints it, which is only of first order in the degree."
        )
        {
            Default = "values",
        };

    /// <summary>Those of both methods.</summary>
    public static IReadOnlyList<Key> Common { get; } =
    [Degree, PreconditionerKey, StepperKeys.LinearSolver, .. StepperKeys.Common, .. StepperKeys.OfMemory];
}
