using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators.Implicit;

namespace RDHpc.Numerics.Integrators.RungeKutta;

/// <summary>
/// Takes the steps of any diagonally implicit tableau. Stage i solves M(Uᵢ − Kᵢ) = h·aᵢᵢ·F(Uᵢ), where the known part is
/// Kᵢ = u + Σ aᵢⱼ·hkⱼ over the earlier stages. Its slope then follows from hkᵢ = (Uᵢ − Kᵢ)/aᵢᵢ, with no inverse of M.
/// </summary>
internal sealed class DiagonallyImplicitRungeKutta : RungeKuttaStepper
{
    private const double FilterTolerance = 0.01;

    private readonly ISemidiscretization system;
    private readonly VectorSpace space;
    private readonly ButcherTableau tableau;
    private readonly bool isStifflyAccurate;
    private readonly IStageSolver solver;
    private readonly ErrorEstimate? estimateError;
    private readonly Field old;
    private readonly Field known;

    // hkᵢ for each stage.
    private readonly Field[] increments;

    public DiagonallyImplicitRungeKutta(ISemidiscretization system, ButcherTableau tableau)
    {
        this.system = system;
        this.tableau = tableau;
        space = system.Space;
        isStifflyAccurate = tableau.IsStifflyAccurate;
        solver = system.CreateStageSolver(new StageForm(Implicitness.Full));
        estimateError = tableau.Embedded is null ? null : system.CompileErrorEstimate([1]);
        old = space.Create();
        known = space.Create();
        increments = [.. tableau.B.Select(_ => space.Create())];
    }

    public override int ErrorOrder => tableau.Embedded!.Order + 1;

    public override Field StepStart => old;

    private RateFunction EvaluateRate => field ??= system.CompileRate();

    public override void Reset() => solver.Reset();

    public override bool TryStep(TimeStep step)
    {
        space.Copy(system.Solution, old);
        for (int i = 0; i < tableau.Stages; i++)
        {
            space.Copy(old, known);
            space.MultiAxpy(tableau.A[i].AsSpan(0, Math.Min(i, tableau.A[i].Length)), increments, known);
            if (!TakeStage(i, step))
            {
                return false;
            }
        }

        if (isStifflyAccurate)
        {
            return true;
        }

        space.Copy(old, known);
        space.MultiAxpy(tableau.B, increments, known);
        return ProjectKnown(step.End);
    }

    public override void Reject() => space.Copy(old, system.Solution);

    public override RunException Failure(TimeStep step) => ImplicitStepper.Failure(solver, step);

    /// <summary>
    /// The embedded method need not be L-stable. Solving with the last stage's matrix removes the stiff components of
    /// its error (Hairer and Wanner 1996). The end of the step has damped those, but an interpolant has not.
    /// </summary>
    public override void EstimateError(TimeStep step, bool isInterpolated, StepNorms norms)
    {
        double[] weights = tableau.Embedded!.ErrorWeights;
        Field? error = null;
        if (!isInterpolated)
        {
            space.LinearCombination(weights, increments, known);
            error = solver.SolveLinear(known, FilterTolerance);
        }

        if (error is null)
        {
            space.LinearCombination(weights, increments, known);
            error = known;
        }

        estimateError!(1, old, [error], norms);
    }

    public override void Interpolate(TimeStep step, double theta, Field result)
    {
        space.Copy(old, result);
        space.MultiAxpy([.. increments.Select((_, i) => tableau.Extension!.Weight(i, theta))], increments, result);
    }

    /// <summary>A failed solve leaves no estimate of the error, so it is the rate.</summary>
    public override Field Trouble(TimeStep step)
    {
        EvaluateRate(step.Start, system.Solution, known);
        return known;
    }

    public override void Report(IDictionary<string, double> counts) => solver.Report(counts);

    /// <summary>
    /// Solves M(U − K) = 0. Merely overwriting the Dirichlet values of K would cost an order, since M ties them to their
    /// neighbours.
    /// </summary>
    private bool ProjectKnown(double time)
    {
        space.Copy(known, system.Solution);
        return solver.Solve(new ImplicitStage(known, old, Gain: 0, time, time));
    }

    private bool TakeStage(int i, TimeStep step)
    {
        double time = step.At(tableau.C[i]);
        double diagonal = tableau[i, i];
        if (diagonal == 0)
        {
            if (!ProjectKnown(time))
            {
                return false;
            }

            EvaluateRate(time, system.Solution, increments[i]);
            system.ImposeDirichletRate(time, increments[i]);
            space.Scale(step.Length, increments[i], increments[i]);
            return true;
        }

        if (!solver.Solve(new ImplicitStage(known, old, diagonal * step.Length, time, time)))
        {
            return false;
        }

        space.LinearCombination([1 / diagonal, -1 / diagonal], [system.Solution, known], increments[i]);
        return true;
    }
}
