using static RDHpc.Expressions.Formulas;

namespace RDHpc.Expressions;

/// <summary>
/// Formulas for the least and the largest value of another. They close in on it as its interval shrinks.
/// </summary>
internal sealed record Interval(Expr Low, Expr High)
{
    // Where the gamma function is least, for positive arguments.
    private const double GammaMinimum = 1.4616321449683623;

    private static readonly Interval Everything = new(double.NegativeInfinity, double.PositiveInfinity);

    private Expr ContainsZero => Low <= 0 & High >= 0;

    private Interval Truth => new(Low > 0 | High < 0, !(Equal(Low, 0) & Equal(High, 0)));

    /// <summary>Interval arithmetic (Moore 1966), with some symbols running over ranges.</summary>
    public static Interval Of(Expr formula, Dictionary<Symbol, Interval> ranges)
    {
        Dictionary<Expr, Interval> found = ranges.ToDictionary(range => (Expr)range.Key, range => range.Value);
        foreach (Expr node in new[] { formula }.Nodes().Where(node => !found.ContainsKey(node)))
        {
            Interval[] operands = [.. node.Operands.ToArray().Select(operand => found[operand])];
            found[node] = operands.All(operand => operand.Low == operand.High)
                ? new(node, node)
                : Apply(node.Op, operands);
        }

        return found[formula];
    }

    private static Interval Apply(Op op, params Interval[] operands)
    {
        Interval a = operands[0];
        Interval b = operands[^1];
        return op switch
        {
            Op.Add or Op.Min or Op.Max => new(Expr.Apply(op, a.Low, b.Low), Expr.Apply(op, a.High, b.High)),
            Op.Subtract => new(a.Low - b.High, a.High - b.Low),
            Op.Multiply => Corners(),
            Op.Lookup => Choose(
                Equal(a.Low, a.High),
                new(Expr.Apply(op, a.Low, b.Low), Expr.Apply(op, a.Low, b.Low)),
                LookupTables.Range(b.Low)
            ),
            Op.Divide => Choose(b.ContainsZero, Everything, Corners()),
            Op.Power => Choose(a.ContainsZero, Hull(Corners(), new(Power(0, b.High), Power(0, b.Low))), Corners()),
            Op.Atan2 => Choose(a.ContainsZero & b.Low <= 0, new(-Math.PI, Math.PI), Corners()),
            Op.Abs => new(Max(Max(a.Low, -a.High), 0), Max(a.High, -a.Low)),
            Op.Select => Choose(a.Truth.Low, operands[1], Choose(a.Truth.High, Hull(operands[1], b), b)),
            Op.Less or Op.LessOrEqual => new(Expr.Apply(op, a.High, b.Low), Expr.Apply(op, a.Low, b.High)),
            Op.Equal => new(Equal(a.Low, b.High) & Equal(a.High, b.Low), a.Low <= b.High & b.Low <= a.High),
            Op.And or Op.Or => new(
                Expr.Apply(op, a.Truth.Low, b.Truth.Low),
                Expr.Apply(op, a.Truth.High, b.Truth.High)
            ),
            Op.Not => new(!a.Truth.High, !a.Truth.Low),
            Op.Sin or Op.Cos => Sinusoid(Expr.Apply(op, (a.Low + a.High) / 2), (a.High - a.Low) / 2),
            Op.Tan => Choose(Apply(Op.Cos, a).ContainsZero, Everything, Increasing(a)),
            Op.Cosh => Increasing(Apply(Op.Abs, a)),
            Op.Sqrt or Op.Log => Increasing(new(Max(a.Low, 0), Max(a.High, 0))),
            Op.Negate or Op.Acos or Op.Erfc => Increasing(new(a.High, a.Low)),
            Op.Gamma => Choose(
                a.Low > 0,
                new(Expr.Apply(op, Min(Max(a.Low, GammaMinimum), a.High)), Max(Increasing(a).Low, Increasing(a).High)),
                Everything
            ),
            _ => Increasing(a),
        };

        Interval Increasing(Interval x) => new(Expr.Apply(op, x.Low), Expr.Apply(op, x.High));

        Interval Corners()
        {
            Expr[] values =
            [
                .. new[] { a.Low, a.High }
                    .SelectMany(_ => new[] { b.Low, b.High }, (x, y) => Expr.Apply(op, x, y))
                    .Distinct(),
            ];
            return new(values.Aggregate(Min), values.Aggregate(Max));
        }
    }

    /// <summary>The slope of a sine is at most 1.</summary>
    private static Interval Sinusoid(Expr middle, Expr radius) =>
        new(Max(middle - radius, -1), Min(middle + radius, 1));

    private static Interval Hull(Interval a, Interval b) => new(Min(a.Low, b.Low), Max(a.High, b.High));

    private static Interval Choose(Expr condition, Interval then, Interval otherwise) =>
        new(If(condition, then.Low, otherwise.Low), If(condition, then.High, otherwise.High));
}
