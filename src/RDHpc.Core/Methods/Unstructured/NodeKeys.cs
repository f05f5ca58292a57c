using RDHpc.Models.Keys;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.Unstructured;

/// <summary>The options of finite elements and of graphs.</summary>
internal static class NodeKeys
{
    private const int LargestCount = 1_000_000;

    public static Key<int> Degree { get; } =
        new("solver.degree", KeyRole.Tuning, KeyTypes.Whole(1, 3), "The elements are polynomials of this degree.")
        {
            Default = 1,
        };

    public static Key<string> Elements { get; } =
        new(
            "solver.elements",
            KeyRole.Tuning,
            KeyTypes.Choice("tensor", "simplex"),
            "The cells of a box are the elements, or each is cut along its diagonal into simplices."
        )
        {
            Default = "tensor",
        };

    public static Key<string> LinearSolver { get; } =
        new(
            "solver.linear_solver",
            KeyRole.Tuning,
            KeyTypes.Choice("auto", "direct", "iterative", "gmres"),
            "The automatic choice factorises up to some thousand nodes. A direct solve always does, on every rank. An iterative one uses CG or GMRES with smoothed aggregation, "
                + "and `\"gmres\"` also keeps implicit steppers from using CG. An inner solve that rounding stops short must still cut its residual by 10⁶."
        )
        {
            Default = "auto",
        };

    public static Key<Preconditioner> PreconditionerKey { get; } =
        StepperKeys.Preconditioners(
            "This preconditions the linear systems of implicit steppers and steady states.",
            Preconditioner.Multigrid,
            Preconditioner.None
        );

    public static Key<string> Power { get; } =
        new(
            "solver.power",
            KeyRole.Tuning,
            KeyTypes.Choice("krylov", "series"),
            "A [fractional power](finite-elements.md#fractional-orders) of the matrix is applied by a rational Krylov method, or by a deflated series."
        )
        {
            Default = "krylov",
        };

    public static Key<IReadOnlyList<int>> Eigenpairs { get; } =
        new(
            "solver.eigenpairs",
            KeyRole.Tuning,
            KeyTypes
                .Whole(0, LargestCount)
                .OneOrMany()
                .Where(counts => counts.Count is 1 or 2, "a number, or [lowest, highest]"),
            "The series deflates so many eigenpairs at each end of the spectrum, by default 10. `run.json` lists their eigenvalues."
        )
        {
            Default = [10],
        };

    public static Key<int> Terms { get; } =
        new(
            "solver.terms",
            KeyRole.Tuning,
            KeyTypes.Whole(1, LargestCount),
            "The series has so many terms, or else as many as `tolerance` needs. Too few get a warning."
        );

    public static Key<PoleChoice> Poles { get; } =
        new(
            "solver.poles",
            KeyRole.Tuning,
            KeyTypes.Choice<PoleChoice>(),
            "The rational Krylov method has [these poles](graphs.md#functions-of-the-matrix)."
        )
        {
            Default = PoleChoice.Auto,
        };

    public static Key<NullChoice> Zero { get; } =
        new(
            "solver.zero",
            KeyRole.Tuning,
            KeyTypes.Choice<NullChoice>(),
            "This says [what is done](graphs.md#functions-of-the-matrix) about the zero eigenvalue of a graph."
        )
        {
            Default = NullChoice.Auto,
        };

    public static Key<int> Dimension { get; } =
        new(
            "solver.dimension",
            KeyRole.Tuning,
            KeyTypes.Whole(1, LargestCount),
            "This fixes the number of Krylov vectors, with a warning if the tolerance is then missed."
        );

    public static IReadOnlyList<Key> OfKrylov { get; } = [Poles, Zero, Dimension];

    public static IReadOnlyList<Key> OfSeries { get; } = [Eigenpairs, Terms];

    /// <summary>Those of both methods.</summary>
    public static IReadOnlyList<Key> Common { get; } =
    [LinearSolver, PreconditionerKey, Poles, Dimension, .. StepperKeys.Common, .. StepperKeys.OfMemory];
}
