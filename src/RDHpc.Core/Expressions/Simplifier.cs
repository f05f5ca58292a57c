namespace RDHpc.Expressions;

/// <summary>Rewrites that leave every finite result unchanged to the last bit, but for the sign of zero.</summary>
internal static class Simplifier
{
    /// <summary>A simpler form of the operation, or null if there is none.</summary>
    public static Expr? Simplify(Op op, Expr a, Expr? b, Expr? c)
    {
        if (op == Op.Complex)
        {
            return b!.IsZero ? a : null;
        }

        if (a.IsComplex() || b?.IsComplex() == true || c?.IsComplex() == true)
        {
            return ComplexAlgebra.Apply(op, a, b, c);
        }

        if (a.IsConstant && b?.IsConstant != false && c?.IsConstant != false)
        {
            double value = Arithmetic.Apply(op, a.Value, b?.Value ?? 0, c?.Value ?? 0);
            return op.IsBitwise() ? Expr.FromBits(BitConverter.DoubleToUInt64Bits(value)) : value;
        }

        return op switch
        {
            Op.Add => Add(a, b!),
            Op.Subtract => Subtract(a, b!),
            Op.Multiply => Multiply(a, b!),
            Op.Divide when a.IsZero || b == Expr.One => a,
            Op.Negate when a.Op == Op.Negate => a[0],
            Op.Abs when a.Op is Op.Abs or Op.Negate => Formulas.Abs(a[0]),
            Op.Power when b!.IsZero => Expr.One,
            Op.Power when b == Expr.One => a,
            Op.Min or Op.Max when a == b => a,
            Op.Select when a.IsConstant => a.IsZero ? c : b,
            Op.Select when b == c => b,
            Op.And when a.IsZero || b!.IsZero => Expr.Zero,
            Op.Or when IsTrue(a) || IsTrue(b!) => Expr.One,
            Op.And or Op.Or when a.IsConstant && b!.Op.IsCondition() => b,
            Op.And or Op.Or when b!.IsConstant && a.Op.IsCondition() => a,
            _ => null,
        };
    }

    private static bool IsTrue(Expr condition) => condition.IsConstant && !condition.IsZero;

    private static Expr? Add(Expr a, Expr b)
    {
        if (a.IsZero)
        {
            return b;
        }

        if (b.IsZero)
        {
            return a;
        }

        if (b.Op == Op.Negate)
        {
            return a - b[0];
        }

        if (a.Op == Op.Negate)
        {
            return b - a[0];
        }

        return null;
    }

    private static Expr? Subtract(Expr a, Expr b)
    {
        if (b.IsZero)
        {
            return a;
        }

        if (a.IsZero)
        {
            return -b;
        }

        if (a == b)
        {
            return Expr.Zero;
        }

        if (b.Op == Op.Negate)
        {
            return a + b[0];
        }

        return null;
    }

    private static Expr? Multiply(Expr a, Expr b)
    {
        if (a.IsZero || b.IsZero)
        {
            return Expr.Zero;
        }

        if (a == Expr.One)
        {
            return b;
        }

        if (b == Expr.One)
        {
            return a;
        }

        if (a is { IsConstant: true, Value: -1 })
        {
            return -b;
        }

        if (b is { IsConstant: true, Value: -1 })
        {
            return -a;
        }

        if (a.Op == Op.Negate)
        {
            return -(a[0] * b);
        }

        if (b.Op == Op.Negate)
        {
            return -(a * b[0]);
        }

        return null;
    }
}
