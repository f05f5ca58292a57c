using RDHpc.Expressions;
using RDHpc.Kernels;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>
/// Writes a species' reactions as g·u + couplings + rest, where the couplings are the terms that are linear in another
/// species. The factor u and the couplings stay implicit, and g and the rest are lagged.
/// </summary>
internal static class ReactionLinearisation
{
    /// <param name="own">The component whose reactions they are.</param>
    public static Expr Apply(Expr reactions, int own, int components)
    {
        Expr implicitPart = 0;
        foreach (int k in Enumerable.Range(0, components).OrderBy(k => k != own))
        {
            (Expr factor, Expr remainder) = Factorise(reactions, RateEquations.State[k]);
            if (k == own || !factor.DependsOn(Dependence.State))
            {
                implicitPart += RateEquations.Lag(factor) * RateEquations.State[k];
                reactions = remainder;
            }
        }

        return implicitPart + RateEquations.Lag(reactions);
    }

    /// <summary>Writes a formula as g·u + rest, where g is all that its sums and products show to multiply u.</summary>
    public static (Expr Factor, Expr Remainder) Factorise(Expr formula, Element u)
    {
        Dictionary<Expr, (Expr Factor, Expr Remainder)> parts = [];
        foreach (Expr node in new[] { formula }.Nodes())
        {
            if (node.Operands.IsEmpty)
            {
                parts[node] = node.Symbol == u ? (1, 0) : (0, node);
                continue;
            }

            (Expr ga, Expr ra) = parts[node[0]];
            (Expr gb, Expr rb) = parts[node.Operands[^1]];
            parts[node] = node.Op switch
            {
                Op.Add or Op.Subtract => (Expr.Apply(node.Op, ga, gb), Expr.Apply(node.Op, ra, rb)),
                Op.Negate => (-ga, -ra),
                Op.Multiply => (ga * node[1] + ra * gb, ra * rb),
                Op.Divide => (ga / node[1], ra / node[1]),
                Op.Power when IsWholeAboveOne(node[1]) => FactorisePower(node[0], ga, ra, (int)node[1].Value),
                _ => (0, node),
            };
        }

        return parts[formula];
    }

    private static bool IsWholeAboveOne(Expr exponent) =>
        exponent.IsConstant && exponent.Value > 1 && double.IsInteger(exponent.Value);

    /// <summary>With a = g·u + r, aⁿ − rⁿ = g·u·Σ aⁿ⁻¹⁻ʲrʲ.</summary>
    private static (Expr Factor, Expr Remainder) FactorisePower(Expr a, Expr g, Expr r, int n)
    {
        IEnumerable<Expr> terms = Enumerable.Range(0, r.IsZero ? 1 : n).Select(j => Power(a, n - 1 - j) * Power(r, j));
        return (g * Sum(terms), Power(r, n));
    }
}
