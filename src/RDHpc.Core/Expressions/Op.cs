namespace RDHpc.Expressions;

/// <summary>What an expression node does.</summary>
internal enum Op
{
    Constant,
    Variable,

    /// <summary>A pair of real parts, which is only ever the root of a formula.</summary>
    Complex,

    // Every target has an instruction for these.
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Sqrt,
    Floor,
    Min,
    Max,
    Select,

    // Conditions, worth 0 or 1. Any value but 0 counts as true.
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Not,

    // These treat their operands' 64 bits as unsigned integers. A shift's second operand is an ordinary constant.
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,

    /// <summary>The whole product of the lower halves.</summary>
    IntegerMultiply,

    /// <summary>A draw for n trials of probability p, from 64 random bits. Only kernels can make one.</summary>
    Binomial,

    /// <summary>The same where p is one of a few values, so that tables pay.</summary>
    TabledBinomial,

    /// <summary>
    /// A value of one of the <see cref="LookupTables"/>, by its index and the constant number of the table.
    /// </summary>
    Lookup,

    // Kernels expand these into the operations above.
    Power,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    Gamma,
    Digamma,
}

internal static class OpKinds
{
    public static bool IsCondition(this Op op) => op is >= Op.Less and <= Op.Not;

    public static bool IsBitwise(this Op op) => op is >= Op.BitAnd and <= Op.IntegerMultiply;

    public static bool IsElementaryFunction(this Op op) => op >= Op.Power;
}
