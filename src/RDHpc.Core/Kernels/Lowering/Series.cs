using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Kernels.Lowering;

/// <summary>Parts that the expansions of elementary functions share.</summary>
internal static class Series
{
    /// <summary>The first terms of a power series in x, given the coefficient of each power.</summary>
    /// <remarks>
    /// Estrin's scheme: its chain of dependent steps is far shorter than Horner's, which would keep the core waiting.
    /// </remarks>
    public static Expr Taylor(Expr x, int terms, Func<int, double> coefficient)
    {
        Expr[] parts = [.. Enumerable.Range(0, terms).Select(power => (Expr)coefficient(power))];
        while (parts.Length > 1)
        {
            parts = [.. parts.Chunk(2).Select(pair => pair is [var low, var high] ? low + high * x : pair[0])];
            x = Square(x);
        }

        return parts[0];
    }

    public static double Factorial(int n) => Enumerable.Range(1, n).Aggregate(1.0, (product, k) => product * k);

    /// <summary>(−1)ⁿ.</summary>
    public static double Alternating(int n) => n % 2 == 0 ? 1 : -1;

    public static Expr Nearest(Expr x) => Floor(x + 0.5);

    public static Expr IsOdd(Expr whole) => Floor(0.5 * whole) < 0.5 * whole;

    /// <summary>An odd function, from its values at |x|.</summary>
    public static Expr Odd(Expr x, Expr atMagnitude) => If(x < 0, -atMagnitude, atMagnitude);

    /// <summary>NaN stays NaN.</summary>
    public static Expr Clamp(Expr x, double least, double most) => If(x < least, least, If(x > most, most, x));
}
