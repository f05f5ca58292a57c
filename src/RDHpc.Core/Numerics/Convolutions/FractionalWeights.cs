using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// The sequences of fractional derivatives of order α. Each is meant for the second differences of a function: so it is
/// of one sign, and the rounding of a transform is not magnified by h^(−α).
/// </summary>
internal static class FractionalWeights
{
    // ρ to the power of this over 1 − ρ is below rounding.
    private const double Decay = 40;

    /// <summary>The terms of (1 − z)^(α − 2): the shifted formula of Meerschaert and Tadjeran (2004).</summary>
    public static double[] Grunwald(double order, int count)
    {
        double[] terms = new double[count];
        terms[0] = 1;
        for (int m = 1; m < count; m++)
        {
            terms[m] = terms[m - 1] * (m + 1 - order) / m;
        }

        return terms;
    }

    /// <summary>Undoes the trapezoid rule for the integral of order α (Hernandez-Martinez et al. 2015).</summary>
    public static double[] InverseTrapezoid(double order, int count)
    {
        double gamma = SpecialFunctions.Gamma(order);
        return
        [
            .. PowerSeries.Reciprocal(PowerDifference.Second(order - 1).Range(0, count)).Select(term => gamma * term),
        ];
    }

    /// <summary>Integrates a piecewise linear function to the order α − 1, in units of h^(α − 1)/Γ(α + 1).</summary>
    public static double[] ProductRule(double order, int count) => PowerDifference.Second(order).Range(0, count);

    /// <summary>
    /// The second differences of the product rule of order α are the terms of (z + ρ)·q(z), with 0 &lt; ρ &lt; 1. The
    /// first factor can be undone only from the far end, by these powers of −ρ.
    /// </summary>
    public static double[] InverseProductAhead(double order, int count)
    {
        double root = Root(order);
        return [.. Enumerable.Range(0, count).Select(m => Math.Pow(-root, m))];
    }

    /// <summary>The terms of 1/q(z), which undo the other factor.</summary>
    public static double[] InverseProductBehind(double order, int count)
    {
        double root = Root(order);
        double[] quotient = PowerDifference.Fourth(order + 1).Range(0, count + (int)(Decay / (1 - root)));
        for (int m = quotient.Length - 2; m >= 0; m--)
        {
            quotient[m] -= root * quotient[m + 1];
        }

        return PowerSeries.Reciprocal(quotient[..count]);
    }

    /// <summary>The integrals of exp(−s²)/√π over cells of one width (Owolabi and Atangana 2017).</summary>
    public static double[] Gaussian(double width, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(m =>
                    m * width < 1
                        ? (SpecialFunctions.Erf((m + 1) * width) - SpecialFunctions.Erf(m * width)) / 2
                        : (SpecialFunctions.Erfc(m * width) - SpecialFunctions.Erfc((m + 1) * width)) / 2
                ),
        ];

    private static double Root(double order)
    {
        // 1 − ρ is above half of α − 1.
        double gap = (order - 1) / 2;
        double[] terms = PowerDifference.Fourth(order + 1).Range(-1, (int)(Decay / gap));
        return Brent.FindRoot(root => Polynomial.Evaluate(-root, terms), 0.2, 1 - gap, accuracy: 1e-15);
    }
}
