using static RDHpc.Expressions.Formulas;

namespace RDHpc.Expressions;

/// <summary>
/// Complex values as pairs of real formulas. An operation on a pair gives a pair at once, so only the root of a formula
/// can be complex, and all that comes after the model's reader sees real ones.
/// </summary>
internal static class ComplexAlgebra
{
    public static Expr I => Pair(0, 1);

    public static Expr Pair(Expr re, Expr im) => Expr.Apply(Op.Complex, re, im);

    public static bool IsComplex(this Expr value) => value.Op == Op.Complex;

    public static Expr Re(this Expr value) => value.IsComplex() ? value[0] : value;

    public static Expr Im(this Expr value) => value.IsComplex() ? value[1] : 0;

    /// <summary>Applies a real-linear map to both parts.</summary>
    public static Expr ByParts(this Expr value, Func<Expr, Expr> map) =>
        value.IsComplex() ? Pair(map(value[0]), map(value[1])) : map(value);

    public static Expr Conjugate(Expr value) => Pair(value.Re(), -value.Im());

    /// <summary>
    /// An operation of which some operand is complex. Logarithms and powers take the principal branch.
    /// </summary>
    public static Expr Apply(Op op, Expr a, Expr? b, Expr? c)
    {
        Expr x = a.Re();
        Expr y = a.Im();
        return op switch
        {
            Op.Add or Op.Subtract => Pair(Expr.Apply(op, x, b!.Re()), Expr.Apply(op, y, b!.Im())),
            Op.Multiply => Pair(x * b!.Re() - y * b!.Im(), x * b!.Im() + y * b!.Re()),
            Op.Divide when b!.IsComplex() => a * Conjugate(b!) / (Square(b![0]) + Square(b[1])),
            Op.Divide => Pair(x / b!, y / b!),
            Op.Negate => Pair(-x, -y),
            Op.Abs => Sqrt(Square(x) + Square(y)),
            Op.Select when !a.IsComplex() => Pair(If(a, b!.Re(), c!.Re()), If(a, b!.Im(), c!.Im())),
            Op.Equal => Equal(x, b!.Re()) & Equal(y, b!.Im()),
            Op.Exp => Pair(Exp(x) * Cos(y), Exp(x) * Sin(y)),
            Op.Log => Pair(Log(Abs(a)), Expr.Apply(Op.Atan2, y, x)),
            Op.Sqrt => Power(a, 0.5),

            Op.Power when b is { IsConstant: true, Value: var n } && double.IsInteger(n) && Math.Abs(n) <= 1024 =>
                IntegerPower(a, n),
            Op.Power => If(Equal(a, 0), 0, Exp(b! * Pair(Log(Abs(a)), Expr.Apply(Op.Atan2, y, x)))),
            Op.Sinh => (Exp(a) - Exp(-a)) / 2,
            Op.Cosh => (Exp(a) + Exp(-a)) / 2,
            Op.Tanh => Expr.Apply(Op.Sinh, a) / Expr.Apply(Op.Cosh, a),
            Op.Sin => Pair(Sin(x) * Expr.Apply(Op.Cosh, y), Cos(x) * Expr.Apply(Op.Sinh, y)),
            Op.Cos => Pair(Cos(x) * Expr.Apply(Op.Cosh, y), -Sin(x) * Expr.Apply(Op.Sinh, y)),
            Op.Tan => Sin(a) / Cos(a),
            _ => throw NotReal(op.IsCondition() || op == Op.Select ? "A condition" : op.ToString().ToLowerInvariant()),
        };
    }

    /// <summary>|z|ᵖ as a power of the sum of squares. The root in between would have no derivative at 0.</summary>
    public static Expr? PowerOfModulus(Expr basis, Expr exponent) =>
        basis is { Op: Op.Sqrt, Operands: [{ Op: Op.Add, Operands: [var a, var b] }] } && IsSquare(a) && IsSquare(b)
            ? Power(basis[0], exponent / 2)
            : null;

    public static ComplexValueException NotReal(string what) =>
        new($"{what} needs real values. Take re(...), im(...) or abs(...) first.");

    /// <summary>By repeated squaring, which needs no logarithm.</summary>
    private static Expr IntegerPower(Expr z, double n) =>
        n switch
        {
            < 0 => 1 / Power(z, -n),
            0 => Expr.One,
            1 => z,
            _ => Square(Power(z, Math.Floor(n / 2))) * Power(z, n % 2),
        };

    private static bool IsSquare(Expr value) => value.Op == Op.Multiply && value[0] == value[1];
}

/// <summary>A complex value where a real one is needed. The reader adds the place.</summary>
internal sealed class ComplexValueException(string message) : Exception(message);
