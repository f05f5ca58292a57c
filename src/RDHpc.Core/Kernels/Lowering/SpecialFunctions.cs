using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Kernels.Lowering.Series;

namespace RDHpc.Kernels.Lowering;

/// <summary>The error and gamma functions, without branches.</summary>
internal static class SpecialFunctions
{
    // The asymptotic series are accurate from here up; smaller arguments are raised by the recurrence.
    private const int AsymptoticFrom = 10;

    // A Chebyshev fit of (1 + 2x) exp(x²) erfc(x) on 0 ≤ x ≤ 28, in powers of (x − 4)/(x + 4).
    // csharpier-ignore
    private static readonly double[] ScaledErfc =
    [
        1.2329951186255526, -0.1396211168405629, 0.01537965210262074, 0.06809705425473732, -0.10103906603635213,
        0.09373283499679412, -0.06633036581152939, 0.03716751556249286, -0.016197734059115006, 0.005031969755895426,
        -0.00075777334141333, -0.00019925550755614952, 0.000150622243948303, -2.4403169244974074e-05,
        -1.1224789135154701e-05, 5.7178872846321855e-06, 3.0135049944875397e-07, -8.351619688696847e-07,
        6.270727157198311e-08, 1.1534943745754157e-07, -7.71541861441783e-09, -1.3670989863347383e-08,
        -1.8206098680308682e-09,
    ];

    // B₂, B₄, …
    private static readonly double[] Bernoulli =
    [
        1.0 / 6,
        -1.0 / 30,
        1.0 / 42,
        -1.0 / 30,
        5.0 / 66,
        -691.0 / 2730,
        7.0 / 6,
    ];

    public static Expr Erf(Expr x) => If(Abs(x) < 0.5, ErfNearZero(x), Odd(x, 1 - Tail(Abs(x))));

    public static Expr Erfc(Expr x) => If(Abs(x) < 0.5, 1 - ErfNearZero(x), If(x < 0, 2 - Tail(Abs(x)), Tail(Abs(x))));

    /// <summary>Stirling's series, and Γ(x) Γ(1 − x) = π / sin πx for negative x.</summary>
    public static Expr Gamma(Expr x)
    {
        Expr positive = Clamp(If(x < 0, 1 - x, x), 0, 200);
        Expr small = positive < AsymptoticFrom;
        Expr z = If(small, positive + AsymptoticFrom, positive);
        Expr series = Taylor(1 / Square(z), Bernoulli.Length, k => Bernoulli[k] / (2 * k + 2) / (2 * k + 1)) / z;
        Expr root = Exponentials.Exp(0.5 * (z - 0.5) * Exponentials.Log(z) - 0.5 * z + 0.5 * series);
        Expr gamma =
            Math.Sqrt(2 * Math.PI)
            * root
            * root
            / If(small, Product(Enumerable.Range(0, AsymptoticFrom).Select(k => positive + k)), 1);
        Expr sine = Trigonometry.Sin(Math.PI * (x - Nearest(x)));
        Expr reflected = If(IsOdd(Nearest(x)), -Math.PI, Math.PI) / (sine * gamma);
        return If(
            Equal(Floor(x), x),
            If(x > 0, If(x < 16, Nearest(gamma), gamma), double.NaN),
            If(x < 0, reflected, gamma)
        );
    }

    /// <summary>The derivative of Stirling's series, and ψ(1 − x) − ψ(x) = π cot πx for negative x.</summary>
    public static Expr Digamma(Expr x)
    {
        Expr positive = If(x < 0, 1 - x, x);
        Expr z = positive + AsymptoticFrom;
        Expr digamma =
            Exponentials.Log(z)
            - 0.5 / z
            - Taylor(1 / Square(z), Bernoulli.Length, k => Bernoulli[k] / (2 * k + 2)) / Square(z)
            - Sum(Enumerable.Range(0, AsymptoticFrom).Select(k => 1 / (positive + k)));
        Expr angle = Math.PI * (x - Nearest(x));
        return If(x < 0, digamma - Math.PI * Trigonometry.Cos(angle) / Trigonometry.Sin(angle), digamma);
    }

    private static Expr ErfNearZero(Expr x) =>
        x * Taylor(Square(x), 13, k => 2 / Math.Sqrt(Math.PI) * Alternating(k) / (Factorial(k) * (2 * k + 1)));

    private static Expr Tail(Expr magnitude)
    {
        Expr x = If(magnitude > 28, 28, magnitude);
        return Polynomial((x - 4) / (x + 4), ScaledErfc) / (1 + 2 * x) * Exponentials.Exp(-Square(x));
    }
}
