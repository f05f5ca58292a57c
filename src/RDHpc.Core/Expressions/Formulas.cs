namespace RDHpc.Expressions;

/// <summary>Functions for writing formulas in C#, meant for <c>using static</c>.</summary>
internal static class Formulas
{
    public static Expr If(Expr condition, Expr then, Expr otherwise) =>
        Expr.Apply(Op.Select, condition, then, otherwise);

    public static Expr Equal(Expr a, Expr b) => Expr.Apply(Op.Equal, a, b);

    public static Expr IsFinite(Expr a) => Abs(a) < double.PositiveInfinity;

    public static Expr Min(Expr a, Expr b) => Expr.Apply(Op.Min, a, b);

    public static Expr Max(Expr a, Expr b) => Expr.Apply(Op.Max, a, b);

    public static Expr Abs(Expr a) => Expr.Apply(Op.Abs, a);

    public static Expr Sign(Expr a) => If(a > 0, 1, If(a < 0, -1, a));

    public static Expr Floor(Expr a) => Expr.Apply(Op.Floor, a);

    public static Expr Square(Expr a) => a * a;

    public static Expr Sqrt(Expr a) => Expr.Apply(Op.Sqrt, a);

    public static Expr Power(Expr a, Expr b) => Expr.Apply(Op.Power, a, b);

    public static Expr Exp(Expr a) => Expr.Apply(Op.Exp, a);

    public static Expr Log(Expr a) => Expr.Apply(Op.Log, a);

    public static Expr Sin(Expr a) => Expr.Apply(Op.Sin, a);

    public static Expr Cos(Expr a) => Expr.Apply(Op.Cos, a);

    /// <summary>Adds from left to right.</summary>
    public static Expr Sum(IEnumerable<Expr> terms) => terms.Aggregate(Expr.Zero, (sum, term) => sum + term);

    public static Expr Product(IEnumerable<Expr> factors) =>
        factors.Aggregate(Expr.One, (product, factor) => product * factor);

    public static Expr Largest(IEnumerable<Expr> values) => values.DefaultIfEmpty(Expr.Zero).Aggregate(Max);

    public static Expr Any(IEnumerable<Expr> conditions) => conditions.Aggregate(Expr.Zero, (any, one) => any | one);

    /// <summary>c₀ + c₁x + c₂x² + …, by Horner's rule.</summary>
    public static Expr Polynomial(Expr x, IEnumerable<double> coefficients) =>
        coefficients.Reverse().Aggregate(Expr.Zero, (sum, coefficient) => sum * x + coefficient);
}
