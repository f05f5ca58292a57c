using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Kernels.Lowering.Series;

namespace RDHpc.Kernels.Lowering;

/// <summary>Exponentials, logarithms, powers and hyperbolic functions, without branches.</summary>
internal static class Exponentials
{
    // log 2 in two parts. The first is short enough for its product with any exponent to be exact.
    private const double Log2High = 0.6931471803691238;
    private const double Log2Low = 1.9082149292705877e-10;
    private const double Two52 = 1L << 52;
    private const double SmallestNormal = 2.2250738585072014e-308;
    private const int ExponentBias = 1023;
    private const int LargestProductPower = 1024;

    /// <summary>eˣ = 2ⁿ eʳ with |r| ≤ ½ log 2. The power of two comes in halves, to reach subnormal results.</summary>
    public static Expr Exp(Expr x)
    {
        (Expr n, Expr excess) = Reduce(Clamp(x, -746, 710));
        Expr half = Floor(0.5 * n);
        return (1 + excess) * TwoTo(half) * TwoTo(n - half);
    }

    /// <summary>x = 2ⁿ (1 + f) with 1 + f within a factor √2 of 1, and log(1 + f) = 2 atanh(f / (2 + f)).</summary>
    public static Expr Log(Expr x)
    {
        Expr subnormal = x < SmallestNormal;
        Expr scaled = If(subnormal, x * Two52, x);
        Expr mantissa = Expr.Apply(Op.BitOr, Expr.Apply(Op.BitAnd, scaled, Expr.FromBits((1L << 52) - 1)), 1);
        Expr large = mantissa > Math.Sqrt(2);
        Expr n =
            Expr.Apply(Op.BitOr, Expr.Apply(Op.ShiftRight, scaled, 52), Two52)
            - If(subnormal, Two52 + ExponentBias + 52, Two52 + ExponentBias)
            + large;
        Expr f = If(large, 0.5 * mantissa, mantissa) - 1;
        Expr s = f / (2 + f);
        Expr tail = Square(s) * Taylor(Square(s), 10, k => 2.0 / (2 * k + 3));
        Expr result = n * Log2High + (f - (s * (f - tail) - n * Log2Low));
        return If(
            x > 0,
            If(x < double.PositiveInfinity, result, x),
            If(Equal(x, 0), double.NegativeInfinity, double.NaN)
        );
    }

    public static Expr Power(Expr x, Expr exponent)
    {
        double p = exponent.IsConstant ? exponent.Value : double.NaN;
        if (double.IsInteger(2 * p) && Math.Abs(p) <= LargestProductPower)
        {
            Expr power = WholePower(x, (int)Math.Abs(p)) * (double.IsInteger(p) ? 1 : Sqrt(x));
            return p < 0 ? 1 / power : power;
        }

        Expr magnitude = Exp(exponent * (x.IsConstant ? Math.Log(Math.Abs(x.Value)) : Log(Abs(x))));
        Expr negative = If(Equal(Floor(exponent), exponent), If(IsOdd(exponent), -magnitude, magnitude), double.NaN);
        return If(Equal(exponent, 0) | Equal(x, 1), 1, If(x < 0, negative, magnitude));
    }

    public static Expr Sinh(Expr x)
    {
        Expr excess = ExpMinusOne(Abs(x));
        return Odd(x, If(Abs(x) > 20, HalfExp(Abs(x)), 0.5 * (excess + excess / (excess + 1))));
    }

    public static Expr Cosh(Expr x) => HalfExp(Abs(x)) + 0.25 / HalfExp(Abs(x));

    public static Expr Tanh(Expr x) => Odd(x, ExpMinusOne(2 * Abs(x)) / (ExpMinusOne(2 * Abs(x)) + 2));

    public static Expr Asinh(Expr x) => Odd(x, LogOfLarge(Abs(x), Abs(x) + Square(x) / (1 + Sqrt(1 + Square(x)))));

    public static Expr Acosh(Expr x) => If(x < 1, double.NaN, LogOfLarge(x, x - 1 + Sqrt((x - 1) * (x + 1))));

    public static Expr Atanh(Expr x) => Odd(x, 0.5 * LogOfOnePlus(2 * Abs(x) / (1 - Abs(x))));

    /// <summary>n and eʳ − 1, where x = n log 2 + r.</summary>
    private static (Expr N, Expr Excess) Reduce(Expr x)
    {
        Expr n = Nearest(x * (1 / Math.Log(2)));
        Expr r = x - n * Log2High - n * Log2Low;
        return (n, r + Square(r) * Taylor(r, 12, k => 1 / Factorial(k + 2)));
    }

    /// <summary>Adding 2⁵² moves a whole number into the low bits, and the shift makes it an exponent.</summary>
    private static Expr TwoTo(Expr whole) => Expr.Apply(Op.ShiftLeft, whole + (Two52 + ExponentBias), 52);

    /// <summary>For x ≥ 0. It levels off where the 1 no longer matters.</summary>
    private static Expr ExpMinusOne(Expr x)
    {
        (Expr n, Expr excess) = Reduce(If(x > 45, 45, x));
        return TwoTo(n) * excess + (TwoTo(n) - 1);
    }

    /// <summary>eˣ/2, which is still finite where eˣ has just overflowed.</summary>
    private static Expr HalfExp(Expr x) => 0.5 * Exp(0.5 * x) * Exp(0.5 * x);

    /// <summary>The second term makes up for the rounding of 1 + x.</summary>
    private static Expr LogOfOnePlus(Expr x) => Log(1 + x) + If(IsFinite(x), (x - (1 + x - 1)) / (1 + x), 0);

    /// <summary>log(1 + excess), where 1 + excess tends to 2x and would overflow on the way.</summary>
    private static Expr LogOfLarge(Expr x, Expr excess) =>
        LogOfOnePlus(If(x > 1e150, x, excess)) + If(x > 1e150, Math.Log(2), 0);

    private static Expr WholePower(Expr x, int n) => n == 0 ? 1 : Square(WholePower(x, n / 2)) * (n % 2 == 0 ? 1 : x);
}
