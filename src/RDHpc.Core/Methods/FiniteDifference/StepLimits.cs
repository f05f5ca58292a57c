using RDHpc.Numerics.Integrators;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>What the measured rates allow an explicit stepper. A limit is infinite where nothing bounds it.</summary>
internal sealed class StepLimits(StabilityRegion region, MeasureValues rates)
{
    private const double Margin = 0.9;

    /// <summary>
    /// Von Neumann's conditions with frozen coefficients. Euler's also keep the Courant number within 1.
    /// </summary>
    public double Stable =>
        Math.Min(
            region.Real / rates[Measure.Damping],
            region.Imaginary > 0
                ? region.Imaginary / rates[Measure.Oscillation]
                : region.Real / Math.Max(2 * rates[Measure.Oscillation], rates[Measure.Antidiffusion])
        );

    /// <summary>Past this, reactions that are taken explicitly may be unstable.</summary>
    public double ForReactions => region.Reactions / rates[Measure.Reactions];

    /// <summary>Past this, the reactions at the present state may make a step unstable.</summary>
    public double Doubtful => Math.Min(region.Real / Math.Max(rates[Measure.OwnRows], 0), ForReactions);

    /// <summary>
    /// Up to this, Euler's update weights all old values positively, if the cell Péclet number is within 2.
    /// </summary>
    public double Positive => 1 / rates[Measure.Outflow];

    /// <summary>A step that is safely stable, and short enough for the reactions.</summary>
    public double Safe =>
        Math.Min(
            Margin * Math.Min(Stable, region.Real / (rates[Measure.AllRows] + rates[Measure.Oscillation])),
            region.Accurate / rates[Measure.Reactions]
        );
}
