using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace RDHpc.Expressions;

/// <summary>What each operation means for single numbers.</summary>
internal static class Arithmetic
{
    public static double Apply(Op op, double a, double b, double c) =>
        op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Negate => -a,
            Op.Abs => Math.Abs(a),
            Op.Sqrt => Math.Sqrt(a),
            Op.Floor => Math.Floor(a),
            Op.Min => Math.Min(a, b),
            Op.Max => Math.Max(a, b),
            Op.Select => a != 0 ? b : c,
            Op.Less => a < b ? 1 : 0,
            Op.LessOrEqual => a <= b ? 1 : 0,
            Op.Equal => a == b ? 1 : 0,
            Op.And => a != 0 && b != 0 ? 1 : 0,
            Op.Or => a != 0 || b != 0 ? 1 : 0,
            Op.Not => a == 0 ? 1 : 0,
            Op.Lookup => LookupTables.At(a, b),
            Op.BitAnd => Real(Bits(a) & Bits(b)),
            Op.BitOr => Real(Bits(a) | Bits(b)),
            Op.BitXor => Real(Bits(a) ^ Bits(b)),
            Op.ShiftLeft => Real(Bits(a) << (int)b),
            Op.ShiftRight => Real(Bits(a) >> (int)b),
            Op.IntegerMultiply => Real((ulong)(uint)Bits(a) * (uint)Bits(b)),
            Op.Power => b == 2 ? a * a : Math.Pow(a, b),
            Op.Exp => Math.Exp(a),
            Op.Log => Math.Log(a),
            Op.Sin => Math.Sin(a),
            Op.Cos => Math.Cos(a),
            Op.Tan => Math.Tan(a),
            Op.Asin => Math.Asin(a),
            Op.Acos => Math.Acos(a),
            Op.Atan => Math.Atan(a),
            Op.Atan2 => Math.Atan2(a, b),
            Op.Sinh => Math.Sinh(a),
            Op.Cosh => Math.Cosh(a),
            Op.Tanh => Math.Tanh(a),
            Op.Asinh => Math.Asinh(a),
            Op.Acosh => Math.Acosh(a),
            Op.Atanh => Math.Atanh(a),
            _ => Special(op, a),
        };

    /// <summary>The same for each of several lanes, which fill whole vectors.</summary>
    public static void Apply(
        Op op,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        Span<double> result
    )
    {
        if (op is not (Op.Add or Op.Subtract or Op.Multiply or Op.Divide))
        {
            for (int i = 0; i < result.Length; i++)
            {
                result[i] = op == Op.Exp ? Math.Exp(a[i]) : Apply(op, a[i], b[i], c[i]);
            }

            return;
        }

        ReadOnlySpan<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(a);
        ReadOnlySpan<Vector<double>> y = MemoryMarshal.Cast<double, Vector<double>>(b);
        Span<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(result);
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] = op switch
            {
                Op.Add => x[i] + y[i],
                Op.Subtract => x[i] - y[i],
                Op.Multiply => x[i] * y[i],
                _ => x[i] / y[i],
            };
        }
    }

    // Apart, so that a model without these functions does not load their library.
    private static double Special(Op op, double a) =>
        op switch
        {
            Op.Erf => SpecialFunctions.Erf(a),
            Op.Erfc => SpecialFunctions.Erfc(a),
            Op.Gamma when a == Math.Floor(a) => a > 0
                ? SpecialFunctions.Factorial((int)Math.Min(a, 200) - 1)
                : double.NaN,
            Op.Gamma => SpecialFunctions.Gamma(a),
            Op.Digamma => SpecialFunctions.DiGamma(a),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "Not an operation on numbers."),
        };

    private static ulong Bits(double value) => BitConverter.DoubleToUInt64Bits(value);

    private static double Real(ulong bits) => BitConverter.UInt64BitsToDouble(bits);
}
