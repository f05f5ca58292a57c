using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RDHpc.Expressions;
using RDHpc.Kernels.Emission;
using RDHpc.Kernels.Gpu;
using RDHpc.Kernels.Lowering;

namespace RDHpc.Kernels.Cpu;

/// <summary>One of the numbers that a <see cref="ScalarRoutine"/> is called with.</summary>
internal sealed record Slot(int Index) : Symbol
{
    public override Dependence Dependence => Dependence.X | Dependence.State;
}

/// <summary>Compiled formulas of a few numbers, for processes that are sequential and so cannot use a kernel.</summary>
internal sealed class ScalarRoutine
{
    private readonly Evaluator evaluator;
    private readonly double[] uniforms;
    private readonly double[] results;
    private readonly Code code;

    public ScalarRoutine(IEnumerable<Expr> formulas, Scalars scalars)
    {
        var lowering = new Lowerer();
        Expr[] lowered = [.. formulas.Select(lowering.Lower)];
        evaluator = new Evaluator(lowering.Uniforms, scalars);
        uniforms = new double[lowering.Uniforms.Count];
        results = new double[lowered.Length];
        Type array = typeof(double).MakeByRefType();
        var method = new DynamicMethod(
            "routine",
            typeof(void),
            [typeof(object), array, array, array],
            typeof(ScalarRoutine).Module
        );
        ILGenerator il = method.GetILGenerator();
        var emitter = new FormulaEmitter(il, new ScalarInstructions(il), lowered, Load);
        foreach ((int index, LocalBuilder value) in emitter.ComputeRoots().Index())
        {
            Address(OpCodes.Ldarg_3, index);
            il.Emit(OpCodes.Ldloc, value);
            il.Emit(OpCodes.Stind_R8);
        }

        il.Emit(OpCodes.Ret);
        code = method.CreateDelegate<Code>(this);

        void Load(Symbol symbol)
        {
            if (symbol is Slot slot)
            {
                Address(OpCodes.Ldarg_1, slot.Index);
            }
            else
            {
                Address(OpCodes.Ldarg_2, ((Uniform)symbol).Slot);
            }

            il.Emit(OpCodes.Ldind_R8);
        }

        void Address(OpCode first, int index)
        {
            il.Emit(first);
            il.Emit(OpCodes.Ldc_I4, index * sizeof(double));
            il.Emit(OpCodes.Add);
        }
    }

    private delegate void Code(ref double slots, ref double uniforms, ref double results);

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh() => evaluator.Evaluate().CopyTo(uniforms);

    /// <summary>The formulas' values, valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Run(double[] slots)
    {
        code(
            ref slots[0],
            ref MemoryMarshal.GetArrayDataReference(uniforms),
            ref MemoryMarshal.GetArrayDataReference(results)
        );
        return results;
    }
}
