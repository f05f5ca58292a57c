using MathNet.Numerics;

namespace RDHpc.Numerics.Integrators.Implicit;

/// <summary>
/// t^(−α)/Γ(1 − α) = (sin πα/π) ∫ exp(−st) s^α d(ln s), by the trapezoid rule, to a relative tolerance for all t from a
/// shortest one on. The rates s that are slow for the time so far are not kept: exp(−st) is nearly a polynomial in
/// them, so a few Chebyshev points stand for all. As time goes on one rate after another leaves these, so the terms
/// grow with its logarithm, and do not depend on the end.
/// </summary>
internal sealed class ExponentialSum
{
    private readonly double spacing;
    private readonly double fastest;
    private readonly double[] points;

    public ExponentialSum(double tolerance, double shortest)
    {
        // The rule errs by about 20·exp(−π²/spacing), and interpolation at n points by 4·4⁻ⁿ/n!.
        spacing = Math.PI * Math.PI / (4 - Math.Log(tolerance));
        fastest = (3 - Math.Log(tolerance)) / shortest;
        Slow = Enumerable.Range(2, 20).First(n => 16 / Math.Pow(4, n) / SpecialFunctions.Factorial(n) < tolerance);
        points = [.. Enumerable.Range(0, Slow).Select(i => (1 + double.CosPi((double)i / (Slow - 1))) / 2)];
        Handover = [.. points.Select(point => Interpolation(point * Math.Exp(-spacing)))];
    }

    /// <summary>
    /// The number of Chebyshev points. They are the first terms, and the fastest of them is the next to leave.
    /// </summary>
    public int Slow { get; }

    /// <summary>Gives the values at the Chebyshev points, once a rate has left, from those before.</summary>
    public double[][] Handover { get; }

    /// <summary>The number of terms that serve up to a time.</summary>
    public int TermsUntil(double time) => Slow + (int)Math.Max(0, Math.Ceiling(Math.Log(fastest * time) / spacing));

    public double Rate(int term, int terms) =>
        term < Slow ? points[term] * Rate(terms, terms) : fastest * Math.Exp(-spacing * (term - Slow));

    public double[] Weights(double order, int terms)
    {
        // Past this many rates below the fastest slow one, all are 0 to rounding.
        int counted = (int)(40 / spacing);
        double[] shares = new double[Slow];
        for (int m = 0; m <= counted; m++)
        {
            double weight = Math.Exp(-order * spacing * m) / (m == counted ? -NearZero.Expm1(-order * spacing) : 1);
            shares = [.. shares.Zip(Interpolation(Math.Exp(-spacing * m)), (sum, share) => sum + weight * share)];
        }

        return
        [
            .. Enumerable
                .Range(0, terms)
                .Select(term =>
                    double.SinPi(order)
                    / Math.PI
                    * spacing
                    * (
                        term < Slow
                            ? shares[term] * Math.Pow(Rate(terms, terms), order)
                            : Math.Pow(Rate(term, terms), order)
                    )
                ),
        ];
    }

    private double[] Interpolation(double at) =>
        [
            .. points.Select(point =>
                points
                    .Where(other => other != point)
                    .Aggregate(1.0, (product, other) => product * (at - other) / (point - other))
            ),
        ];
}
