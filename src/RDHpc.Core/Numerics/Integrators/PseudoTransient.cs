using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Finds a steady state by implicit Euler steps that grow until they are Newton's method (Kelley and Keyes 1998). So it
/// keeps what the equations conserve, and tends to the state that they lead to. The time stays 0.
/// </summary>
internal sealed class PseudoTransient : Integrator
{
    private const int MostSteps = 2000;
    private const double Growth = 10;
    private const double Shrinkage = 0.25;
    private const double LargestChange = 0.5;
    private const double RoundingFloor = 1e-15;

    private readonly GridBlock block;
    private readonly ImplicitStage stage;
    private readonly Vectors vectors;
    private readonly Field old;
    private readonly Measurements gauges;
    private readonly double tolerance;
    private readonly bool isLinear;
    private double length;
    private double largestRate;
    private double largestValue;
    private double rate;
    private bool settled;

    public PseudoTransient(StepperParts parts)
    {
        block = parts.Block;
        tolerance = parts.Problem.Tolerance;
        stage = new ImplicitStage(block, parts.Problem, theta: 1);
        int[] components = [.. Enumerable.Range(0, stage.Equations.Components)];
        vectors = new Vectors(block, components.Length);
        old = block.Workspace[ImplicitStage.Known].Field = vectors.Create();
        var jacobian = new Linearisation(new GridSystem(State, components, [.. stage.Equations.Rates], []));
        isLinear = jacobian.IsLinear;
        gauges = new Measurements(
            block,
            [
                Most(k => stage.Equations.Rates[k]),
                Most(k => State[k]),
                Most(k => (Expr)State[k] - ImplicitStage.Known[k]),
                Most(jacobian.RowSum),
            ]
        );

        Expr Most(Func<int, Expr> value) =>
            new Reduction(ReductionKind.Max, Largest(components.Select(k => Abs(value(k)))));
    }

    private Field Solution => block.Workspace[State].Field;

    public override void Reset()
    {
        base.Reset();
        stage.Reset();
        ReadOnlySpan<double> start = gauges.Take();
        rate = start[0];
        largestRate = start[0];
        largestValue = start[1];
        settled = start[0] == 0;
        length = start[3] > 0 ? 1 / start[3] : 1;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        for (; !settled && mostSteps > 0; mostSteps--)
        {
            Try();
        }

        return settled ? AdvanceStatus.Reached : AdvanceStatus.Paused;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["step_length"] = length;
        memory["largest_rate"] = largestRate;
        memory["largest_value"] = largestValue;
        memory["rate"] = rate;
        memory["settled"] = settled ? 1L : 0L;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        length = (double)memory["step_length"];
        largestRate = (double)memory["largest_rate"];
        largestValue = (double)memory["largest_value"];
        rate = (double)memory["rate"];
        settled = (long)memory["settled"] != 0;
    }

    public override void Report(IDictionary<string, double> counts)
    {
        counts["largest_rate_left"] = rate;
        stage.Report(counts);
    }

    private void Try()
    {
        const string mend =
            "The model may have no steady state, or only an unstable one: run it in time, or start nearer to it.";
        vectors.Blend(old, 0, 1, Solution);
        bool solved = stage.Solve(length, at: 0);
        if (++Steps > MostSteps || !(length is > 1e-200 and < 1e200))
        {
            throw solved
                ? new RunException(
                    $"No steady state was reached in {Wording.Count(Steps, "step")} of pseudo-time: the largest rate is still {Wording.Number(rate, 3)}. {mend}"
                )
                : stage.Failure("on the way to a steady state", mend);
        }

        // A long step could land on an unstable state, so a nonlinear problem may change only so much in one.
        ReadOnlySpan<double> now = gauges.Take();
        double change = now[2] / Math.Max(largestValue, 1e-300);
        double limited = isLinear || largestValue == 0 ? 0 : change;
        if (!solved || !double.IsFinite(now[0]) || limited > LargestChange)
        {
            vectors.Blend(Solution, 0, 1, old);
            length *= Shrinkage;
            return;
        }

        bool gains = now[0] < rate / Growth;
        rate = now[0];
        largestRate = Math.Max(largestRate, now[0]);
        largestValue = Math.Max(largestValue, now[1]);

        // Rounding excuses a small rate, but not after steps so long that a steady drift has outgrown its own rate.
        double rounding = RoundingFloor * now[3];
        double excused = rounding * length < 0.5 ? rounding * now[1] : 0;
        settled = now[2] <= Math.Sqrt(tolerance) * largestValue && rate <= Math.Max(tolerance * largestRate, excused);

        // A rough start has huge rates, against which any later one looks small. So steps go on while they still pay.
        settled &= !gains || now[2] <= tolerance * largestValue;
        length *= Math.Clamp(LargestChange / 2 / limited, Shrinkage, Growth);
    }
}
