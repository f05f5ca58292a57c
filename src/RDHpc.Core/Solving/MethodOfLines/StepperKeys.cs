using RDHpc.Models.Keys;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>The options of the time steppers, which all methods of lines share.</summary>
internal static class StepperKeys
{
    public const int MostSweeps = 100;

    public static Key<TimeScheme> Stepper { get; } =
        new(
            "solver.stepper",
            KeyRole.Tuning,
            KeyTypes.Choice(TimeSchemes.Names).Select(TimeSchemes.Named),
            "This names the time stepper. If it is left out, the method chooses one that suits the model."
        );

    public static Key<double> Theta { get; } =
        new(
            "solver.theta",
            KeyRole.Tuning,
            KeyTypes.Between(0, 1),
            "This is the weight of the new level. By default it is ½ for `theta`, and 1 for `semi-implicit`."
        );

    public static Key<double> Shift { get; } =
        new("solver.shift", KeyRole.Tuning, KeyTypes.AtLeast(1), "This is β of `shifted-bdf2`.") { Default = 1 };

    public static Key<string> Starter { get; } =
        new(
            "solver.starter",
            KeyRole.Tuning,
            KeyTypes.Choice("dormand-prince", "imex-euler"),
            "This stepper takes the first step of `shifted-bdf2`."
        )
        {
            Default = "dormand-prince",
        };

    public static Key<int> Sweeps { get; } =
        new(
            "solver.sweeps",
            KeyRole.Tuning,
            KeyTypes.Whole(1, MostSweeps),
            "In each step, `fixed-point` makes so many sweeps towards implicit reactions."
        )
        {
            Default = 2,
        };

    public static Key<Coupling> Coupling { get; } =
        new(
            "solver.coupling",
            KeyRole.Tuning,
            KeyTypes.Choice<Coupling>(),
            "An implicit step solves for all species together, or for one after another in the order of the file."
        )
        {
            Default = Numerics.Semidiscretizations.Coupling.Coupled,
        };

    public static Key<string> LinearSolver { get; } =
        new(
            "solver.linear_solver",
            KeyRole.Tuning,
            KeyTypes.Choice("auto", "gmres"),
            "Conjugate gradients solve the symmetric systems, and GMRES the others, unless this asks for GMRES throughout."
        )
        {
            Default = "auto",
        };

    public static Key<string> History { get; } =
        new(
            "solver.history",
            KeyRole.Tuning,
            KeyTypes.Choice("exponentials", "full"),
            "The past of a Caputo derivative is kept as a sum of exponentials, or step by step."
        )
        {
            Default = "exponentials",
        };

    public static Key<double> HistoryTolerance { get; } =
        new(
            "solver.history_tolerance",
            KeyRole.Tuning,
            KeyTypes.Between(1e-14, 0.1),
            "The sum of exponentials has this relative error against the kernel, at all times."
        )
        {
            Default = 1e-10,
        };

    /// <summary>Those of [solver] that some schemes use and others do not.</summary>
    public static IReadOnlyList<Key> OfSchemes { get; } =
    [Stepper, Theta, Shift, Starter, Sweeps, Coupling, SolverKeys.Tolerance];

    /// <summary>What every method of lines reads.</summary>
    public static IReadOnlyList<Key> Common { get; } = [.. OfSchemes, TimeKeys.AbsoluteTolerance, TimeKeys.DenseOutput];

    /// <summary>What a method reads if it takes a Caputo derivative in time.</summary>
    public static IReadOnlyList<Key> OfMemory { get; } = [History, HistoryTolerance];

    /// <summary>Each discretization declares its own, with those that it has. The first is the default.</summary>
    public static Key<Preconditioner> Preconditioners(string description, params Preconditioner[] offered) =>
        new("solver.preconditioner", KeyRole.Tuning, KeyTypes.Choice(offered), description) { Default = offered[0] };
}
