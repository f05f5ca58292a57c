using RDHpc.Diagnostics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators;

/// <summary>The way to a steady state. It has no order, and no model file names it.</summary>
internal sealed record PseudoTransientScheme() : TimeScheme("pseudo-transient")
{
    public override int Order => 0;

    public override Implicitness Implicitness => Implicitness.Full;

    public override StabilityRegion? Region => null;

    public override int Vectors => 3;

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options) =>
        new PseudoTransient(system, options.SolverTolerance);
}

/// <summary>
/// Finds a steady state by implicit Euler steps that grow until they are Newton's method (Kelley and Keyes 1998). So it
/// keeps what the equations conserve, and tends to the state that they lead to. The time stays 0.
/// </summary>
internal sealed class PseudoTransient(ISemidiscretization system, double tolerance) : Integrator
{
    private const int MostSteps = 2000;
    private const double Growth = 10;
    private const double Shrinkage = 0.25;
    private const double LargestChange = 0.5;
    private const double RoundingFloor = 1e-15;

    // A component far below the largest is judged as one this much smaller, since it may be mere rounding.
    private const double SmallestShare = 1e-9;

    private readonly VectorSpace space = system.Space;
    private readonly IStageSolver solver = system.CreateStageSolver(new StageForm(Implicitness.Full));
    private readonly RateFunction evaluateRate = system.CompileRate();
    private readonly Field old = system.Space.Create();
    private readonly Field work = system.Space.Create();

    // For each component, its largest magnitude so far.
    private readonly double[] scales = new double[system.Space.Components];
    private double length;
    private double largestRate;

    private double rate;
    private bool isSettled;

    private double LargestValue => scales.Max();

    public override void Reset()
    {
        base.Reset();
        solver.Reset();
        SolutionChanged();
    }

    public override void SolutionChanged()
    {
        rate = RateNorm();
        largestRate = rate;
        space.MaxNorms(system.Solution).CopyTo(scales);
        isSettled = rate == 0;
        double jacobianNorm = system.JacobianNorm(0);
        length = jacobianNorm > 0 ? 1 / jacobianNorm : 1;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        for (long attempts = 0; attempts < mostSteps && !isSettled; attempts++)
        {
            Attempt();
        }

        return isSettled ? AdvanceStatus.Reached : AdvanceStatus.Paused;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["step_length"] = length;
        memory["largest_rate"] = largestRate;
        memory["largest_value"] = LargestValue;
        memory["rate"] = rate;
        memory["settled"] = isSettled ? 1L : 0L;
        for (int k = 0; k < scales.Length; k++)
        {
            memory[$"largest_value_{k}"] = scales[k];
        }
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        length = (double)memory["step_length"];
        largestRate = (double)memory["largest_rate"];

        rate = (double)memory["rate"];
        isSettled = (long)memory["settled"] != 0;
        for (int k = 0; k < scales.Length; k++)
        {
            scales[k] = (double)memory.GetValueOrDefault($"largest_value_{k}", memory["largest_value"]);
        }
    }

    public override void Report(IDictionary<string, double> counts)
    {
        counts["largest_rate_left"] = rate;
        solver.Report(counts);
    }

    private void Attempt()
    {
        space.Copy(system.Solution, old);
        bool isSolved = solver.Solve(new ImplicitStage(Known: old, Old: old, Gain: length, Time: 0, EndTime: 0));
        Steps++;
        if (Steps > MostSteps || length is not (> 1e-200 and < 1e200))
        {
            throw Failure(isSolved);
        }

        // A long step could land on an unstable state, so a nonlinear problem may change only so much in one.
        space.LinearCombination([1, -1], [system.Solution, old], work);
        double[] changes = [.. space.MaxNorms(work)];
        double limitedChange =
            system.IsLinear || LargestValue == 0 ? 0 : changes.Max() / Math.Max(LargestValue, 1e-300);
        double newRate = RateNorm();
        if (!isSolved || !double.IsFinite(newRate) || limitedChange > LargestChange)
        {
            space.Copy(old, system.Solution);
            length *= Shrinkage;
            return;
        }

        bool hasGained = newRate < rate / Growth;
        double[] sizes = [.. space.MaxNorms(system.Solution)];
        rate = newRate;
        largestRate = Math.Max(largestRate, newRate);
        for (int k = 0; k < scales.Length; k++)
        {
            scales[k] = Math.Max(scales[k], sizes[k]);
        }

        isSettled = IsSlow(sizes.Max()) && IsStill(changes, hasGained);
        length *= Math.Clamp(LargestChange / 2 / limitedChange, Shrinkage, Growth);
    }

    /// <summary>‖f‖ ≤ tolerance·(the largest ‖f‖ so far), or ‖f‖ is what rounding u alone could cause.</summary>
    private bool IsSlow(double size)
    {
        // Rounding is no excuse after steps so long that a steady drift has outgrown its own rate.
        double rounding = RoundingFloor * system.JacobianNorm(0);
        double excusedRate = rounding * length < 0.5 ? rounding * size : 0;
        return rate <= Math.Max(tolerance * largestRate, excusedRate);
    }

    /// <summary>
    /// The last step changed each component by at most √tolerance of its own scale. A rough start has huge rates, against
    /// which any later one looks small. So while a step still cuts the rate tenfold, the bound is the tolerance itself.
    /// </summary>
    private bool IsStill(double[] changes, bool hasGained)
    {
        double allowed = hasGained ? tolerance : Math.Sqrt(tolerance);
        double floor = SmallestShare * LargestValue;
        return changes.Zip(scales).All(component => component.First <= allowed * Math.Max(component.Second, floor));
    }

    private double RateNorm()
    {
        evaluateRate(0, system.Solution, work);
        return space.MaxNorm(work);
    }

    private RunException Failure(bool isSolved)
    {
        const string mend =
            "The model may have no steady state, or only an unstable one: run it in time, or start nearer to it.";
        if (!isSolved)
        {
            return solver.Failure("on the way to a steady state", mend);
        }

        return new RunException(
            $"No steady state was reached in {Wording.Count(Steps, "step")} of pseudo-time: the largest rate is still "
                + $"{Wording.Number(rate, 3)}. {mend}"
        );
    }
}
