using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Newton's method with inexact Krylov solves and a halving line search. It works on the system's field in place.
/// </summary>
internal sealed class Newton
{
    private const int MostIterations = 40;
    private const int MostHalvings = 20;

    // The relative residual at which a Krylov solve within a nonlinear iteration may stop.
    private const double ForcingTerm = 1e-4;

    // Armijo's condition: a step must gain this share of what the linearisation promises.
    private const double SufficientDecrease = 1e-4;
    private const double SmallestShare = 1e-9;

    // Rounding leaves corrections of about this relative size, and Krylov methods cannot gain more in one solve.
    private const double RoundingLevel = 1e-12;
    private const double MachineEpsilon = 2.2e-16;

    private static readonly RuntimeScalar StepLength = new("line search");

    private readonly Subdomain subdomain;
    private readonly VectorSpace vectors;
    private readonly IPreconditioner? preconditioner;
    private readonly KrylovSolver[] solvers;
    private readonly Sweep evaluate;
    private readonly Sweep move;
    private readonly Binding input;
    private readonly Binding output;
    private readonly Lazy<Sweep> magnitudes;
    private readonly Scalar stepLength;
    private readonly Totals sizes;
    private readonly Field residual;
    private readonly bool isLinear;
    private readonly List<double> history = [];
    private KrylovSolver? failedSolver;

    /// <param name="symmetric">Try conjugate gradients before GMRES.</param>
    public Newton(Subdomain subdomain, Jacobian jacobian, IPreconditioner? preconditioner, bool symmetric)
    {
        this.subdomain = subdomain;
        this.preconditioner = preconditioner;
        isLinear = jacobian.IsLinear;
        vectors = new VectorSpace(subdomain, jacobian.Size);
        residual = vectors.Create();
        Correction = vectors.Create();
        input = subdomain.Workspace[LinearMaps.Input];
        output = subdomain.Workspace[LinearMaps.Output];
        stepLength = subdomain.Scalars[StepLength];
        evaluate = subdomain.Compile(LinearMaps.Output, jacobian.System.Residuals);
        LinearMap multiply = LinearMaps.Compile(subdomain, jacobian.Product);
        magnitudes = new(() => subdomain.Compile(LinearMaps.Output, jacobian.Magnitudes));
        Element[] unknowns = [.. jacobian.System.Components.Select(k => jacobian.System.Port[k])];
        move = new Sweep(
            subdomain,
            new Formula
            {
                Assignments =
                [
                    .. unknowns.Select(
                        (unknown, i) => new Assignment(unknown, unknown - (Expr)StepLength * LinearMaps.Input[i])
                    ),
                ],
                Terms = [.. unknowns.SelectMany((unknown, i) => new[] { Abs(LinearMaps.Input[i]), Abs(unknown) })],
                OptimiseForSize = true,
            }
        );
        sizes = new Totals(Combine.Max, 2 * unknowns.Length);
        LinearMap precondition = preconditioner is null ? (from, to) => vectors.Copy(from, to) : preconditioner.Apply;
        KrylovSolver gmres = new Gmres(vectors, multiply, precondition);
        solvers = symmetric ? [new ConjugateGradients(vectors, multiply, precondition), gmres] : [gmres];
    }

    /// <summary>The solution of the last linear solve.</summary>
    public Field Correction { get; }

    public SolverCounts Counts { get; } = new();

    /// <summary>What went wrong in the last solve, if it failed.</summary>
    public string Diagnosis =>
        (failedSolver?.Diagnosis ?? "Newton's method did not converge.")
        + (history.Count == 0 ? "" : $" Newton's last residuals were {LastResiduals}.");

    public bool LinearSolveFailed => failedSolver is not null;

    private string LastResiduals => string.Join(", ", history.TakeLast(5).Select(norm => Wording.Number(norm, 3)));

    /// <summary>
    /// Collective. Succeeds once the residual has fallen by the tolerance or to rounding, or a whole correction is
    /// within the tolerance of each component's largest value.
    /// </summary>
    public bool Solve(double tolerance)
    {
        history.Clear();
        failedSolver = null;
        double norm = EvaluateResidual();
        double goal = Math.Max(tolerance * norm, 1e-290);
        history.Add(norm);
        while (norm > goal && history.Count <= MostIterations)
        {
            Counts.NewtonIterations++;
            preconditioner?.Update();
            double linearTolerance = Math.Max(goal / norm / 2, isLinear ? RoundingLevel : ForcingTerm);
            if (!SolveLinear(residual, linearTolerance))
            {
                return false;
            }

            Move(1);
            if (IsNegligible(Math.Max(tolerance, RoundingLevel)))
            {
                return true;
            }

            double? found = LineSearch(norm);
            bool hasStalled = found is null || found >= norm / 2;
            if (hasStalled && (found ?? norm) <= RoundingFloor())
            {
                return true;
            }

            if (found is not { } lower)
            {
                return false;
            }

            norm = lower;
            history.Add(norm);
        }

        return norm <= goal;
    }

    /// <summary>Collective. Solves with the Jacobian into <see cref="Correction"/>.</summary>
    public bool SolveLinear(Field rightSide, double tolerance)
    {
        if (vectors.Norm(rightSide) < 1e-290)
        {
            vectors.Zero(Correction);
            return true;
        }

        foreach (KrylovSolver solver in solvers)
        {
            bool converged = solver.Solve(rightSide, Correction, tolerance);
            Counts.Add(solver);
            failedSolver = converged ? null : solver;
            if (converged)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Backs off from the whole correction until the residual is lower, and gives that.</summary>
    private double? LineSearch(double norm)
    {
        double share = 1;
        for (int halvings = 0; halvings < MostHalvings; halvings++)
        {
            double trial = EvaluateResidual();
            if (trial <= (1 - SufficientDecrease * share) * norm)
            {
                return trial;
            }

            // From u − share·δ, taking back half of the correction leaves u − (share/2)·δ.
            share /= 2;
            Move(-share);
        }

        return null;
    }

    /// <summary>
    /// The residual that rounding the unknowns to doubles can leave. On a very fine grid it is above the goal.
    /// </summary>
    private double RoundingFloor()
    {
        output.Field = Correction;
        magnitudes.Value.Run();
        double floor = MachineEpsilon * vectors.Norm(Correction);
        return double.IsFinite(floor) ? floor : 0;
    }

    private bool IsNegligible(double tolerance)
    {
        sizes.AllReduce(subdomain.Ranks);
        double floor = 0;
        double worst = 0;
        for (int i = 0; i < sizes.Count; i += 2)
        {
            floor = Math.Max(floor, SmallestShare * sizes[i + 1]);
        }

        for (int i = 0; i < sizes.Count; i += 2)
        {
            worst = Math.Max(worst, sizes[i] / Math.Max(sizes[i + 1], floor));
        }

        return worst <= tolerance;
    }

    private double EvaluateResidual()
    {
        output.Field = residual;
        evaluate.Run();
        return vectors.Norm(residual);
    }

    private void Move(double share)
    {
        input.Field = Correction;
        stepLength.Value = share;
        sizes.Clear();
        move.Run(sizes);
    }
}
