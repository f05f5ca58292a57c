using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Integrators;

/// <param name="Tolerance">The error allowed in a step, relative to the largest value of each species.</param>
/// <param name="LongestStep">May be infinite.</param>
/// <param name="Switches">
/// True if the equations change abruptly at some times, which a long step could pass unseen.
/// </param>
internal sealed record StepControl(double Tolerance, double LongestStep, bool Switches);

/// <summary>
/// Chooses each step from an estimate of its error, by the proportional-integral rule of Gustafsson (1991).
/// Errors are measured in the maximum norm, which does not depend on the split.
/// </summary>
/// <param name="errorOrder">The power of the step to which the estimate is proportional.</param>
internal abstract class AdaptiveStepper(StepControl control, int components, int errorOrder) : Integrator
{
    // Nothing here may depend on the end time, or a run that is extended would differ from an unbroken one.
    private const double FirstStep = 1e-6;
    private const double Safety = 0.9;
    private const double MostGrowth = 10;
    private const double MostShrinkage = 0.2;
    private const double Damping = 0.04;
    private const double SmallestError = 1e-4;
    private const double SwitchResolution = 0.05;

    // A species far below the largest is held to the tolerance of one this much smaller, not to its own.
    private const double SmallestShare = 1e-9;
    private const double SmallestSize = 1e-280;

    private readonly Totals sizes = new(Combine.Max, 3 * components);
    private double proposal;
    private double lastError;
    private long rejected;
    private bool begun;

    /// <summary>The estimate of the last attempt, as a formula for each component.</summary>
    protected abstract IReadOnlyList<Expr> Errors { get; }

    public override void Reset()
    {
        base.Reset();
        proposal = FirstStep;
        lastError = SmallestError;
        rejected = 0;
        begun = false;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        for (; Time < target; mostSteps--)
        {
            double shortest = Math.Max(4 * (Math.BitIncrement(Time) - Time), SmallestSize);
            double length = Math.Max(Math.Min(proposal, Longest()), shortest);
            bool arrives = Time + length * (1 + 1e-9) >= target;
            if (mostSteps == 0 || (arrives && holdBack))
            {
                return mostSteps == 0 ? AdvanceStatus.Paused : AdvanceStatus.HeldBack;
            }

            Try(arrives ? target - Time : length, arrives ? target : Time + length, lastResort: length == shortest);
        }

        return AdvanceStatus.Reached;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["step_length"] = proposal;
        memory["last_error"] = lastError;
        memory["rejected_steps"] = rejected;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        proposal = (double)memory["step_length"];
        lastError = (double)memory["last_error"];
        rejected = (long)memory["rejected_steps"];
        begun = false;
    }

    public override void Report(IDictionary<string, double> counts)
    {
        counts["step_length"] = Math.Min(proposal, Longest());
        counts["rejected_steps"] = rejected;
    }

    /// <summary>Collective. Prepares to step from a state that was set from outside.</summary>
    protected virtual void Begin() { }

    /// <summary>Collective. Tries a step. False if it could not be completed.</summary>
    /// <param name="sizes">Gets, for each component, the largest error, old value and new value, by magnitude.</param>
    protected abstract bool Attempt(double length, double to, Totals sizes);

    protected virtual void Accept() { }

    protected abstract void Reject();

    /// <summary>The sweep that gives the sizes of an attempt.</summary>
    protected static Sweep Measure(GridBlock block, IReadOnlyList<Expr> errors, Port before) =>
        new(
            block,
            new Formula
            {
                Terms =
                [
                    .. errors.SelectMany((error, k) => new[] { error, Abs(before[k]), Abs(RateEquations.State[k]) }),
                ],
                OptimiseForSize = true,
            }
        );

    private double Longest() =>
        Math.Min(
            control.LongestStep,
            control.Switches ? Math.Max(SwitchResolution * Time, FirstStep) : double.MaxValue
        );

    private void Try(double length, double to, bool lastResort)
    {
        if (!begun)
        {
            Begin();
            begun = true;
        }

        sizes.Clear();
        double error = Attempt(length, to, sizes) ? Error(lastResort) : double.NaN;
        double factor = Safety * Math.Pow(error, 0.75 * Damping - 1.0 / errorOrder);
        if (error <= 1)
        {
            Accept();
            factor = Math.Min(factor * Math.Pow(lastError, Damping), MostGrowth);

            // A step that was cut short says little about how long the next may be.
            proposal = factor < 1 ? length * factor : Math.Max(length * factor, Math.Min(proposal, Longest()));
            Time = to;
            Steps = Steps + 1;
            lastError = Math.Max(error, SmallestError);
            return;
        }

        Reject();
        rejected++;
        proposal = lastResort
            ? throw new StalledException(Errors)
            : length * (factor > MostShrinkage ? factor : MostShrinkage);
    }

    /// <summary>The error over what is allowed; NaN if a value is not finite.</summary>
    /// <param name="lastResort">Excuses a species that was zero: no step resolves a source that is switched on.</param>
    private double Error(bool lastResort)
    {
        double floor = SmallestSize;
        double worst = 0;
        for (int k = 0; k < components; k++)
        {
            floor = Math.Max(floor, SmallestShare * Math.Max(sizes[3 * k + 1], sizes[3 * k + 2]));
        }

        for (int k = 0; k < components; k++)
        {
            double error = sizes[3 * k];
            double before = sizes[3 * k + 1];
            double after = sizes[3 * k + 2];
            double size = Math.Max(floor, Math.Max(before, after));
            bool excused = lastResort && before <= floor && error < after;
            worst = Math.Max(
                worst,
                !double.IsFinite(size) ? double.NaN
                    : excused ? 0
                    : error / (control.Tolerance * size)
            );
        }

        return worst;
    }
}
