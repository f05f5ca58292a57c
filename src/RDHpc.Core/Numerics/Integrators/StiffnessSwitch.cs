using RDHpc.Kernels;
using RDHpc.Numerics.Integrators.RungeKutta;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The rule by which an explicit adaptive stepper gives way to an implicit one, for good: its steps have become far
/// shorter than the time in which the solution changes.
/// </summary>
/// <param name="IsAffordable">Collective. Is asked when it is time.</param>
/// <param name="Announce">Tells the user of the switch.</param>
internal sealed record StiffnessSwitch(RungeKuttaScheme Implicit, Func<bool> IsAffordable, Action Announce)
{
    /// <summary>The test comes at multiples of this many steps, so that pauses and restarts change nothing.</summary>
    public const int Interval = 512;

    // An implicit step costs about a hundred explicit ones, and covers about a tenth of the solution's time scale.
    private const double StiffRatio = 1000;

    /// <summary>Collective.</summary>
    /// <param name="rate">That of the present solution.</param>
    public static bool IsStiff(ISemidiscretization system, Field rate, double meanStep)
    {
        double[] sizes = [.. system.Space.MaxNorms(system.Solution)];
        ReadOnlySpan<double> rates = system.Space.MaxNorms(rate);
        double fastestChange = 0;
        for (int k = 0; k < sizes.Length; k++)
        {
            fastestChange = Math.Max(fastestChange, rates[k] / Math.Max(sizes[k], 1e-300));
        }

        return fastestChange * meanStep * StiffRatio < 1;
    }
}
