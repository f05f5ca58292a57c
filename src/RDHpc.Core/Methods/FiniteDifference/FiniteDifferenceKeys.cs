using RDHpc.Models.Keys;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>The options of finite differences.</summary>
internal static class FiniteDifferenceKeys
{
    public static Key<AdvectionScheme> Advection { get; } =
        new(
            "solver.advection",
            KeyRole.Tuning,
            KeyTypes.Choice<AdvectionScheme>(),
            "The drift through a face carries the mean of the two values beside it, or the upwind one."
        )
        {
            Default = AdvectionScheme.Central,
        };

    public static Key<Preconditioner> PreconditionerKey { get; } =
        StepperKeys.Preconditioners(
            "This preconditions the linear systems of implicit steppers and steady states.",
            Preconditioner.Multigrid,
            Preconditioner.Ilu,
            Preconditioner.None
        );

    public static Key<FractionalRule> Weights { get; } =
        new(
            "solver.weights",
            KeyRole.Tuning,
            KeyTypes.Choice(FractionalRule.Trapezoid, FractionalRule.Product),
            "The method `green` takes its integrals by this rule. Product weights are of second order, at about twice the cost."
        )
        {
            Default = FractionalRule.Trapezoid,
        };

    /// <summary>Those of all three kinds.</summary>
    public static IReadOnlyList<Key> Common { get; } =
    [.. StepperKeys.Common, StepperKeys.LinearSolver, PreconditionerKey, Advection];
}
