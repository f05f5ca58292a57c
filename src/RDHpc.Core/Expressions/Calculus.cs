using RDHpc.Diagnostics;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Expressions;

/// <summary>Symbolic derivatives. Steps and kinks are differentiated piece by piece.</summary>
internal static class Calculus
{
    /// <summary>The partial derivative by one symbol, all others held fixed.</summary>
    public static Expr Partial(this Expr function, Symbol variable) =>
        function.Chain(symbol => symbol == variable ? Expr.One : Expr.Zero);

    /// <summary>The total derivative along an axis: concentrations vary with place too.</summary>
    public static Expr Along(this Expr function, int axis) =>
        function.Chain(symbol =>
            symbol switch
            {
                Coordinate coordinate when coordinate.Axis == axis => Expr.One,
                Concentration concentration => new Derivative(concentration, axis, 1),
                Derivative { Order: 1 } first when first.Axis == axis => first with { Order = 2 },
                Derivative or RandomDraw => throw new InputException(
                    $"d{Coordinate.Names[axis]}({symbol}) is not available: a species has first and second derivatives "
                        + "along one axis at a time, and random numbers have none."
                ),
                Convolution => throw new InputException(
                    $"d{Coordinate.Names[axis]}(convolve(...)) is not available. Convolve with the derivative of the kernel."
                ),
                _ => Expr.Zero,
            }
        );

    /// <summary>True if it is made only of sums of concentrations, each times something that holds none.</summary>
    public static bool IsAffineInSpecies(this Expr function)
    {
        Dictionary<Expr, int> degrees = [];
        foreach (Expr node in new[] { function }.Nodes())
        {
            int[] of = [.. node.Operands.ToArray().Select(operand => degrees[operand])];
            degrees[node] = node.Op switch
            {
                Op.Variable when node.Symbol is Concentration => 1,
                Op.Variable when node.Symbol is Derivative => 2,
                Op.Add or Op.Subtract or Op.Negate => of.Max(),
                Op.Multiply => Math.Min(of.Sum(), 2),
                Op.Divide when of[1] == 0 => of[0],
                Op.Select when of[0] == 0 => of.Max(),
                _ => of.Sum() == 0 ? 0 : 2,
            };
        }

        return degrees[function] < 2;
    }

    /// <summary>The chain rule, given the derivative of each symbol.</summary>
    public static Expr Chain(this Expr function, Func<Symbol, Expr> ofSymbol) =>
        Traversal.Rewriter((node, d) => node.Symbol is { } symbol ? ofSymbol(symbol) : Rule(node, d))(function);

    private static Expr Rule(Expr f, Func<Expr, Expr> d) =>
        f.Op switch
        {
            Op.Constant or Op.Floor or Op.Lookup => Expr.Zero,
            _ when f.Op.IsCondition() || f.Op.IsBitwise() => Expr.Zero,
            Op.Complex => ComplexAlgebra.Pair(d(f[0]), d(f[1])),
            Op.Add => d(f[0]) + d(f[1]),
            Op.Subtract => d(f[0]) - d(f[1]),
            Op.Multiply => d(f[0]) * f[1] + f[0] * d(f[1]),
            Op.Divide => (d(f[0]) - f * d(f[1])) / f[1],
            Op.Min => If(f[0] <= f[1], d(f[0]), d(f[1])),
            Op.Max => If(f[0] >= f[1], d(f[0]), d(f[1])),
            Op.Select => If(f[0], d(f[1]), d(f[2])),
            Op.Power => f[1] * Power(f[0], f[1] - 1) * d(f[0]) + If(Equal(f, 0), 0, f * Log(f[0])) * d(f[1]),
            Op.Atan2 => (f[1] * d(f[0]) - f[0] * d(f[1])) / (Square(f[0]) + Square(f[1])),
            _ => d(f[0]).IsZero ? Expr.Zero : Slope(f, f[0]) * d(f[0]),
        };

    /// <summary>f′(x) for a function f of one argument.</summary>
    private static Expr Slope(Expr f, Expr x) =>
        f.Op switch
        {
            Op.Negate => -1,
            Op.Abs => Sign(x),
            Op.Sqrt => 0.5 / f,
            Op.Exp => f,
            Op.Log => 1 / x,
            Op.Sin => Cos(x),
            Op.Cos => -Sin(x),
            Op.Tan => 1 + Square(f),
            Op.Asin => 1 / Sqrt(1 - Square(x)),
            Op.Acos => -1 / Sqrt(1 - Square(x)),
            Op.Atan => 1 / (1 + Square(x)),
            Op.Sinh => Expr.Apply(Op.Cosh, x),
            Op.Cosh => Expr.Apply(Op.Sinh, x),
            Op.Tanh => 1 - Square(f),
            Op.Asinh => 1 / Sqrt(Square(x) + 1),
            Op.Acosh => 1 / Sqrt(Square(x) - 1),
            Op.Atanh => 1 / (1 - Square(x)),
            Op.Erf => 2 / Math.Sqrt(Math.PI) * Exp(-Square(x)),
            Op.Erfc => -2 / Math.Sqrt(Math.PI) * Exp(-Square(x)),
            Op.Gamma => f * Expr.Apply(Op.Digamma, x),
            _ => throw new InputException(
                $"The model needs the second derivative of gamma({x}), which is not available. Use another function."
            ),
        };
}
