using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using RDHpc.Expressions;
using RDHpc.Kernels.Emission;

namespace RDHpc.Kernels.Cpu;

/// <summary>The widest vectors that the processor has, through .NET's portable intrinsics.</summary>
internal sealed class VectorInstructions(ILGenerator il) : IInstructions
{
    private static readonly ConcurrentDictionary<(string, Type), MethodInfo> Methods = new();

    private static readonly (Type Functions, Type Real, Type Integer) Types = Width switch
    {
        8 => (typeof(Vector512), typeof(Vector512<double>), typeof(Vector512<ulong>)),
        4 => (typeof(Vector256), typeof(Vector256<double>), typeof(Vector256<ulong>)),
        _ => (typeof(Vector128), typeof(Vector128<double>), typeof(Vector128<ulong>)),
    };

    /// <summary>
    /// The doubles in a vector. .NET holds AVX-512 back on some processors, so it is asked for by name.
    /// </summary>
    public static int Width
    {
        get
        {
            if (Avx512F.IsSupported)
            {
                return 8;
            }

            if (Avx2.IsSupported)
            {
                return 4;
            }

            return 2;
        }
    }

    public static string Name =>
        Width switch
        {
            8 => "AVX-512",
            4 => "AVX2",
            _ when AdvSimd.IsSupported => "NEON",
            _ when Sse2.IsSupported => "SSE",
            _ => "software vectors",
        };

    public static Type Real => Types.Real;

    public bool HasFusedMultiplyAdd => Fma.IsSupported || AdvSimd.Arm64.IsSupported;

    public Type TypeOf(Representation representation) =>
        representation == Representation.Integer ? Types.Integer : Real;

    public void Constant(double value)
    {
        il.Emit(OpCodes.Ldc_R8, value);
        Broadcast();
    }

    /// <summary>Turns a double into a vector of it.</summary>
    public void Broadcast() => Call("Create", typeof(double));

    /// <summary>Turns an address into the vector there.</summary>
    public void Load() => il.Emit(OpCodes.Ldobj, Real);

    /// <summary>Takes an address and a vector.</summary>
    public void Store() => il.Emit(OpCodes.Stobj, Real);

    /// <summary>The vector 0, 1, 2, …</summary>
    public void LaneNumbers() => il.Emit(OpCodes.Call, Real.GetProperty("Indices")!.GetMethod!);

    /// <summary>Turns a vector into the sum of its lanes.</summary>
    public void SumLanes() => Call("Sum", Real);

    /// <summary>Turns two vectors into one truth value.</summary>
    public void AreAllEqual() => Call("EqualsAll", Real);

    public void Convert(Representation from, Representation to)
    {
        if (from == Representation.Mask)
        {
            Constant(1);
            Apply(Op.And);
        }
        else if (to == Representation.Mask)
        {
            Constant(0);
            Apply(Op.Equal);
            Apply(Op.Not);
        }
        else
        {
            Call(to == Representation.Integer ? "AsUInt64" : "AsDouble", TypeOf(from));
        }
    }

    public void Apply(Op op)
    {
        if (op is Op.IntegerMultiply or Op.Binomial or Op.TabledBinomial or Op.Lookup)
        {
            MethodInfo helper = typeof(LaneFunctions).GetMethod($"{op}", [Types.Integer, Types.Integer])
                ?? typeof(LaneFunctions).GetMethod($"{op}")!.MakeGenericMethod(Real);
            il.Emit(OpCodes.Call, helper);
            return;
        }

        Call(
            op switch
            {
                Op.Select => "ConditionalSelect",
                Op.Less => "LessThan",
                Op.LessOrEqual => "LessThanOrEqual",
                Op.Equal => "Equals",
                Op.And or Op.BitAnd => "BitwiseAnd",
                Op.Or or Op.BitOr => "BitwiseOr",
                Op.Not => "OnesComplement",
                Op.BitXor => "Xor",
                _ => op.ToString(),
            },
            op.IsBitwise() ? Types.Integer : Real
        );
    }

    public void Shift(Op op, int bits)
    {
        il.Emit(OpCodes.Ldc_I4, bits);
        Call(op == Op.ShiftLeft ? "ShiftLeft" : "ShiftRightLogical", Types.Integer);
    }

    /// <summary>x86 has an instruction for each sign, which the JIT does not find by itself.</summary>
    public void Fuse(Fusion fusion)
    {
        if (Fma.IsSupported)
        {
            (Type family, string name) = Width == 8 ? (typeof(Avx512F), $"Fused{fusion}") : (typeof(Fma), $"{fusion}");
            il.Emit(OpCodes.Call, family.GetMethod(name, [Real, Real, Real])!);
            return;
        }

        // c − a·b = −(a·b − c), exactly.
        Negate(when: fusion != Fusion.MultiplyAdd);
        Call("FusedMultiplyAdd", Real);
        Negate(when: fusion == Fusion.MultiplyAddNegated);

        void Negate(bool when)
        {
            if (when)
            {
                Apply(Op.Negate);
            }
        }
    }

    /// <summary>The overload whose parameters are all of one type, but for the distance of a shift.</summary>
    private static MethodInfo Find(string name, Type operand) =>
        Types
            .Functions.GetMember(name, BindingFlags.Public | BindingFlags.Static)
            .Cast<MethodInfo>()
            .OrderBy(method => method.IsGenericMethod)
            .ThenBy(method => method.GetParameters().Length)
            .Select(method =>
                method.IsGenericMethod
                    ? method.MakeGenericMethod(operand.GenericTypeArguments.FirstOrDefault(operand))
                    : method
            )
            .First(method =>
            {
                Type[] types = [.. method.GetParameters().Select(parameter => parameter.ParameterType)];
                return types[0] == operand && types.All(type => type == operand || type == typeof(int));
            });

    private void Call(string name, Type operand) =>
        il.Emit(OpCodes.Call, Methods.GetOrAdd((name, operand), _ => Find(name, operand)));
}
