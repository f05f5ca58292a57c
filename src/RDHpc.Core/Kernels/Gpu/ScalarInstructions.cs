using System.Reflection.Emit;
using RDHpc.Expressions;
using RDHpc.Kernels.Emission;

namespace RDHpc.Kernels.Gpu;

/// <summary>One value at a time, in the subset of IL that ILGPU reads. Scalar routines use it too.</summary>
internal sealed class ScalarInstructions(ILGenerator il) : IInstructions
{
    public bool HasFusedMultiplyAdd => false;

    public Type TypeOf(Representation representation) =>
        representation switch
        {
            Representation.Real => typeof(double),
            Representation.Integer => typeof(long),
            _ => typeof(bool),
        };

    public void Constant(double value)
    {
        // OpenCL C is text, in which NaN, infinity and subnormal numbers do not survive as literals.
        if (double.IsNormal(value) || value == 0)
        {
            il.Emit(OpCodes.Ldc_R8, value);
        }
        else
        {
            il.Emit(OpCodes.Ldc_I8, BitConverter.DoubleToInt64Bits(value));
            Call(nameof(GpuKernels.Real));
        }
    }

    public void Convert(Representation from, Representation to)
    {
        if (from == Representation.Mask)
        {
            Constant(1);
            Constant(0);
            Apply(Op.Select);
        }
        else if (to == Representation.Mask)
        {
            Constant(0);
            Apply(Op.Equal);
            Apply(Op.Not);
        }
        else
        {
            Call(to == Representation.Integer ? nameof(GpuKernels.Bits) : nameof(GpuKernels.Real));
        }
    }

    public void Apply(Op op)
    {
        OpCode? instruction = op switch
        {
            Op.Add => OpCodes.Add,
            Op.Subtract => OpCodes.Sub,
            Op.Multiply => OpCodes.Mul,
            Op.Divide => OpCodes.Div,
            Op.Negate => OpCodes.Neg,
            Op.And or Op.BitAnd => OpCodes.And,
            Op.Or or Op.BitOr => OpCodes.Or,
            Op.BitXor => OpCodes.Xor,
            _ => null,
        };
        if (instruction is { } code)
        {
            il.Emit(code);
        }
        else
        {
            Call(op.ToString());
        }
    }

    public void Shift(Op op, int bits)
    {
        il.Emit(OpCodes.Ldc_I4, bits);
        il.Emit(op == Op.ShiftLeft ? OpCodes.Shl : OpCodes.Shr_Un);
    }

    public void Fuse(Fusion fusion) => throw new NotSupportedException("ILGPU has no fused multiply-add.");

    /// <summary>Calls a method of <see cref="GpuKernels"/>.</summary>
    public void Call(string name) => il.Emit(OpCodes.Call, typeof(GpuKernels).GetMethod(name)!);
}
