using RDHpc.Expressions;

namespace RDHpc.Kernels.Lowering;

/// <summary>
/// Rewrites formulas into what every target can run. Parts that are the same at all points become uniforms, and
/// elementary functions become arithmetic, so that the CPU and the GPU share one definition of each.
/// </summary>
internal sealed class Lowerer
{
    private readonly List<Expr> uniforms = [];
    private readonly Func<Expr, Expr> hoist;
    private readonly Func<Expr, Expr> expand;

    public Lowerer()
    {
        hoist = Traversal.Rewriter(
            (node, _) => node.IsConstant || node.DependsOn(Dependence.Space) ? null : Slot(node)
        );
        expand = Traversal.Rewriter(
            (node, lower) =>
                node.Op.IsElementaryFunction() ? Expand(node.Op, lower(node[0]), lower(node.Operands[^1])) : null
        );
    }

    /// <summary>The expression in each slot.</summary>
    public IReadOnlyList<Expr> Uniforms => uniforms;

    public Expr Lower(Expr formula) => expand(hoist(formula));

    private static Expr Expand(Op op, Expr a, Expr b) =>
        op switch
        {
            Op.Power => Exponentials.Power(a, b),
            Op.Exp => Exponentials.Exp(a),
            Op.Log => Exponentials.Log(a),
            Op.Sinh => Exponentials.Sinh(a),
            Op.Cosh => Exponentials.Cosh(a),
            Op.Tanh => Exponentials.Tanh(a),
            Op.Asinh => Exponentials.Asinh(a),
            Op.Acosh => Exponentials.Acosh(a),
            Op.Atanh => Exponentials.Atanh(a),
            Op.Sin => Trigonometry.Sin(a),
            Op.Cos => Trigonometry.Cos(a),
            Op.Tan => Trigonometry.Sin(a) / Trigonometry.Cos(a),
            Op.Asin => Trigonometry.Asin(a),
            Op.Acos => Trigonometry.Acos(a),
            Op.Atan => Trigonometry.Atan(a),
            Op.Atan2 => Trigonometry.Atan2(a, b),
            Op.Erf => SpecialFunctions.Erf(a),
            Op.Erfc => SpecialFunctions.Erfc(a),
            Op.Gamma => SpecialFunctions.Gamma(a),
            Op.Digamma => SpecialFunctions.Digamma(a),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "Not an elementary function."),
        };

    private Expr Slot(Expr node)
    {
        uniforms.Add(node);
        return new Uniform(uniforms.Count - 1);
    }
}
