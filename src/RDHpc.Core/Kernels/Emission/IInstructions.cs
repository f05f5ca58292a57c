using RDHpc.Expressions;

namespace RDHpc.Kernels.Emission;

/// <summary>The three ways in which compiled code holds a value.</summary>
internal enum Representation
{
    Real,
    Integer,
    Mask,
}

internal enum Fusion
{
    MultiplyAdd,
    MultiplySubtract,
    MultiplyAddNegated,
}

/// <summary>Writes IL for one target's primitive operations. Operands are on the stack, and so is the result.</summary>
internal interface IInstructions
{
    bool HasFusedMultiplyAdd { get; }

    Type TypeOf(Representation representation);

    void Constant(double value);

    /// <summary>To and from integers the bits are kept. A mask is made from, and gives, a truth value.</summary>
    void Convert(Representation from, Representation to);

    void Apply(Op op);

    void Shift(Op op, int bits);

    /// <summary>a·b + c, a·b − c or c − a·b, rounded once.</summary>
    void Fuse(Fusion fusion);
}
