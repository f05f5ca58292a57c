using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace RDHpc.Expressions;

/// <summary>
/// An immutable formula. Nodes are interned, so equal formulas are one object: comparison is by reference, and
/// common subexpressions are shared without a search. Operands are never reordered, so rounding is as written.
/// </summary>
internal sealed class Expr
{
    private static readonly ConcurrentDictionary<Key, Expr> Interned = new();

    private readonly Expr[] operands;

    private Expr(Key key)
    {
        Op = key.Op;
        Value = BitConverter.UInt64BitsToDouble(key.Bits);
        Symbol = key.Symbol;
        operands = key switch
        {
            { A: { } a, B: { } b, C: { } c } => [a, b, c],
            { A: { } a, B: { } b } => [a, b],
            { A: { } a } => [a],
            _ => [],
        };
        Dependence = Symbol?.Dependence ?? Dependence.None;
        Depth = Symbol is Functional outer ? 1 + outer.Arguments.Max(argument => argument.Depth) : 1;
        foreach (Expr operand in operands)
        {
            Dependence |= operand.Dependence;
            Depth = Math.Max(Depth, operand.Depth + 1);
        }
    }

    public static Expr Zero { get; } = Constant(0);

    public static Expr One { get; } = Constant(1);

    public Op Op { get; }

    /// <summary>The value of a constant.</summary>
    public double Value { get; }

    /// <summary>The symbol of a variable.</summary>
    public Symbol? Symbol { get; }

    public ReadOnlySpan<Expr> Operands => operands;

    public Dependence Dependence { get; }

    /// <summary>The number of nodes on the longest path to a leaf.</summary>
    public int Depth { get; }

    public bool IsConstant => Op == Op.Constant;

    public bool IsZero => this == Zero;

    public Expr this[int operand] => operands[operand];

    public static implicit operator Expr(double value) => Constant(value);

    public static implicit operator Expr(Symbol symbol) => Intern(new Key(Op.Variable, Symbol: symbol));

    public static Expr operator +(Expr a, Expr b) => Apply(Op.Add, a, b);

    public static Expr operator -(Expr a, Expr b) => Apply(Op.Subtract, a, b);

    public static Expr operator *(Expr a, Expr b) => Apply(Op.Multiply, a, b);

    public static Expr operator /(Expr a, Expr b) => Apply(Op.Divide, a, b);

    public static Expr operator -(Expr a) => Apply(Op.Negate, a);

    public static Expr operator <(Expr a, Expr b) => Apply(Op.Less, a, b);

    public static Expr operator >(Expr a, Expr b) => b < a;

    public static Expr operator <=(Expr a, Expr b) => Apply(Op.LessOrEqual, a, b);

    public static Expr operator >=(Expr a, Expr b) => b <= a;

    public static Expr operator &(Expr a, Expr b) => Apply(Op.And, a, b);

    public static Expr operator |(Expr a, Expr b) => Apply(Op.Or, a, b);

    public static Expr operator !(Expr a) => Apply(Op.Not, a);

    /// <summary>A constant. Both zeros are the same one.</summary>
    public static Expr Constant(double value) => FromBits(value == 0 ? 0 : BitConverter.DoubleToUInt64Bits(value));

    /// <summary>A constant given by its bit pattern, for the bitwise operations.</summary>
    public static Expr FromBits(ulong bits) => Intern(new Key(Op.Constant, bits));

    /// <summary>Builds an operation, simplified.</summary>
    public static Expr Apply(Op op, Expr a, Expr? b = null, Expr? c = null) =>
        Simplifier.Simplify(op, a, b, c) ?? Intern(new Key(op, A: a, B: b, C: c));

    public bool DependsOn(Dependence anyOf) => (Dependence & anyOf) != 0;

    public override string ToString() => Printer.Print(this);

    private static Expr Intern(Key key) => Interned.GetOrAdd(key, static key => new Expr(key));

    private sealed record Key(
        Op Op,
        ulong Bits = 0,
        Symbol? Symbol = null,
        Expr? A = null,
        Expr? B = null,
        Expr? C = null
    )
    {
        public bool Equals(Key? other) =>
            other is not null
            && Op == other.Op
            && Bits == other.Bits
            && Symbol == other.Symbol
            && A == other.A
            && B == other.B
            && C == other.C;

        public override int GetHashCode() =>
            HashCode.Combine(
                (int)Op,
                Bits.GetHashCode(),
                Symbol?.GetHashCode() ?? 0,
                RuntimeHelpers.GetHashCode(A),
                RuntimeHelpers.GetHashCode(B),
                RuntimeHelpers.GetHashCode(C)
            );
    }
}
