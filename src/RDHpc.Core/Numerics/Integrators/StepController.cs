namespace RDHpc.Numerics.Integrators;

/// <summary>What the controller carries from one attempt to the next.</summary>
/// <param name="Proposal">The length of the next attempt.</param>
/// <param name="LastError">That of the last accepted step, over what was allowed.</param>
internal readonly record struct ControllerState(double Proposal, double LastError, long RejectedSteps);

/// <summary>
/// Judges each step by the estimate of its error, and proposes the next by the proportional-integral rule of Gustafsson
/// (1991). Errors are measured in the maximum norm, which does not depend on the split.
/// </summary>
internal sealed class StepController(StepOptions options)
{
    /// <summary>Lengths and values below this count as 0.</summary>
    public const double Negligible = 1e-280;

    // Nothing here may depend on the end time, or a run that is extended would differ from an unbroken one.
    private const double FirstStep = 1e-6;
    private const double Safety = 0.9;
    private const double MostGrowth = 10;
    private const double MostShrinkage = 0.2;
    private const double Damping = 0.04;
    private const double SmallestError = 1e-4;
    private const double PulseResolution = 0.05;

    // Without an absolute tolerance, a component far below the largest is held to that of one this much smaller.
    private const double SmallestShare = 1e-9;

    public static ControllerState Initial { get; } = new(FirstStep, SmallestError, 0);

    public ControllerState State { get; set; } = Initial;

    /// <summary>The length of the next attempt from a time.</summary>
    public double NextLength(double time)
    {
        double longest = options.HasPulses ? Math.Max(PulseResolution * time, FirstStep) : double.MaxValue;
        return Math.Min(State.Proposal, Math.Min(options.LongestStep, longest));
    }

    /// <summary>The largest error over what is allowed; NaN if a value is not finite.</summary>
    /// <param name="isLastResort">
    /// Excuses a component that was zero, since no step resolves a source that is switched on.
    /// </param>
    public double RelativeError(StepNorms norms, bool isLastResort)
    {
        double floor = Negligible;
        for (int k = 0; k < norms.Components; k++)
        {
            floor = Math.Max(floor, SmallestShare * Math.Max(norms.Before(k), norms.After(k)));
        }

        if (!double.IsFinite(floor))
        {
            return double.NaN;
        }

        double worst = 0;
        for (int k = 0; k < norms.Components; k++)
        {
            bool isExcused = isLastResort && norms.Before(k) <= floor && norms.Error(k) < norms.After(k);
            if (!isExcused)
            {
                double size = Math.Max(norms.Before(k), norms.After(k));
                worst = Math.Max(worst, norms.Error(k) / AllowedError(k, size, floor));
            }
        }

        return worst;
    }

    /// <summary>Tells whether a step stands, and proposes the next attempt.</summary>
    /// <param name="error">From <see cref="RelativeError"/>.</param>
    /// <param name="errorOrder">The power of the step to which the error is proportional.</param>
    public bool Judge(TimeStep step, double error, int errorOrder)
    {
        double factor = Safety * Math.Pow(error, 0.75 * Damping - 1.0 / errorOrder);
        if (error <= 1)
        {
            factor = Math.Min(factor * Math.Pow(State.LastError, Damping), MostGrowth);
            double proposal = step.Length * factor;

            // A step that was cut short says little about how long the next may be.
            if (factor >= 1)
            {
                proposal = Math.Max(proposal, NextLength(step.Start));
            }

            State = State with { Proposal = proposal, LastError = Math.Max(error, SmallestError) };
            return true;
        }

        double shrinkage = double.MaxNumber(factor, MostShrinkage);
        State = State with { Proposal = step.Length * shrinkage, RejectedSteps = State.RejectedSteps + 1 };
        return false;
    }

    private double AllowedError(int component, double size, double floor)
    {
        if (component < options.AbsoluteTolerances.Count && options.AbsoluteTolerances[component] is { } absolute)
        {
            return absolute + options.Tolerance * size;
        }

        return options.Tolerance * Math.Max(floor, size);
    }
}
