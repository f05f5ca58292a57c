using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Kernels.Lowering.Series;

namespace RDHpc.Kernels.Lowering;

/// <summary>Circular functions and their inverses, without branches.</summary>
internal static class Trigonometry
{
    /// <summary>Past this the reduction fails and the result is NaN. Doubles there lie 0.016 radians apart.</summary>
    public const double LargestAngle = 1e14;

    // π in parts of 24 bits and a remainder, so that their products with a 24-bit whole number are exact.
    private static readonly double[] PiParts = [3.141592502593994, 1.5099578831723193e-07, 1.078060505991553e-14];
    private const double PiRemainder = 6.564007085747001e-22;
    private const double Two24 = 1 << 24;

    public static Expr Sin(Expr x) => Wave(x, quarterTurnsAhead: 0);

    public static Expr Cos(Expr x) => Wave(x, quarterTurnsAhead: 1);

    public static Expr Asin(Expr x) => Atan(x / Sqrt((1 - x) * (1 + x)));

    public static Expr Acos(Expr x) => 2 * Atan(Sqrt((1 - x) / (1 + x)));

    /// <summary>The angle is measured from 0, π/4 or π/2, whichever is nearest, and then by Gregory's series.</summary>
    public static Expr Atan(Expr x)
    {
        Expr t = Abs(x);
        Expr steep = t > Math.Sqrt(2) + 1;
        Expr diagonal = t > Math.Sqrt(2) - 1;
        Expr r = If(steep, -1, If(diagonal, t - 1, t)) / If(steep, t, If(diagonal, t + 1, 1));
        Expr angle = r + r * Square(r) * Taylor(Square(r), 20, k => Alternating(k + 1) / (2 * k + 3));
        return Odd(x, If(steep, Math.PI / 2, If(diagonal, Math.PI / 4, 0)) + angle);
    }

    public static Expr Atan2(Expr y, Expr x)
    {
        Expr acute = Atan(If(Equal(Abs(y), Abs(x)), Abs(y) > 0, Abs(y) / Abs(x)));
        return Odd(y, If(x < 0, Math.PI - acute, acute));
    }

    /// <summary>x = n π/2 + r with |r| ≤ π/4, by the reduction of Cody and Waite (1980).</summary>
    private static Expr Wave(Expr x, int quarterTurnsAhead)
    {
        Expr n = Nearest(x * (2 / Math.PI));
        Expr upper = Nearest(n * (1 / Two24)) * Two24;
        Expr r =
            PiParts.Aggregate(x, (rest, part) => rest - upper * (part / 2) - (n - upper) * (part / 2))
            - n * (PiRemainder / 2);
        Expr sine = r + r * Square(r) * Taylor(Square(r), 8, k => Alternating(k + 1) / Factorial(2 * k + 3));
        Expr cosine = Taylor(Square(r), 10, k => Alternating(k) / Factorial(2 * k));
        Expr quarter = n + quarterTurnsAhead;
        Expr magnitude = If(IsOdd(quarter), cosine, sine);
        return If(Abs(x) <= LargestAngle, If(IsOdd(Floor(0.5 * quarter)), -magnitude, magnitude), double.NaN);
    }
}
