using static RDHpc.Expressions.Formulas;

namespace RDHpc.Expressions;

/// <summary>A function of the expression language that needs nothing but its arguments.</summary>
internal sealed record Function(int Arity, Func<IReadOnlyList<Expr>, Expr> Apply);

internal static class Functions
{
    public static IReadOnlyDictionary<string, Function> ByName { get; } =
        new Dictionary<string, Function>
        {
            ["if"] = new(3, a => If(a[0], a[1], a[2])),
            ["min"] = new(2, a => Min(a[0], a[1])),
            ["max"] = new(2, a => Max(a[0], a[1])),
            ["mod"] = new(2, a => a[0] - a[1] * Floor(a[0] / a[1])),
            ["hypot"] = new(2, a => Sqrt(Square(a[0]) + Square(a[1]))),
            ["atan2"] = new(2, a => Expr.Apply(Op.Atan2, a[0], a[1])),
            ["pow"] = new(2, a => Power(a[0], a[1])),
            ["sign"] = new(1, a => Sign(a[0])),
            ["ceil"] = new(1, a => -Floor(-a[0])),
            ["round"] = new(1, a => Sign(a[0]) * (Floor(Abs(a[0])) + (Abs(a[0]) - Floor(Abs(a[0])) >= 0.5))),
            ["log10"] = new(1, a => Log(a[0]) / Math.Log(10)),
            ["log2"] = new(1, a => Log(a[0]) / Math.Log(2)),
            ["sech"] = new(1, a => 1 / Expr.Apply(Op.Cosh, a[0])),
            ["re"] = new(1, a => a[0].Re()),
            ["im"] = new(1, a => a[0].Im()),
            ["conj"] = new(1, a => ComplexAlgebra.Conjugate(a[0])),
            ["abs"] = Unary(Op.Abs),
            ["floor"] = Unary(Op.Floor),
            ["sqrt"] = Unary(Op.Sqrt),
            ["exp"] = Unary(Op.Exp),
            ["log"] = Unary(Op.Log),
            ["ln"] = Unary(Op.Log),
            ["sin"] = Unary(Op.Sin),
            ["cos"] = Unary(Op.Cos),
            ["tan"] = Unary(Op.Tan),
            ["asin"] = Unary(Op.Asin),
            ["acos"] = Unary(Op.Acos),
            ["atan"] = Unary(Op.Atan),
            ["sinh"] = Unary(Op.Sinh),
            ["cosh"] = Unary(Op.Cosh),
            ["tanh"] = Unary(Op.Tanh),
            ["asinh"] = Unary(Op.Asinh),
            ["acosh"] = Unary(Op.Acosh),
            ["atanh"] = Unary(Op.Atanh),
            ["erf"] = Unary(Op.Erf),
            ["erfc"] = Unary(Op.Erfc),
            ["gamma"] = Unary(Op.Gamma),
        };

    private static Function Unary(Op op) => new(1, a => Expr.Apply(op, a[0]));
}
