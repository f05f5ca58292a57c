using System.Reflection;
using System.Reflection.Emit;
using ILGPU;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels.Emission;

namespace RDHpc.Kernels.Gpu;

/// <summary>
/// Writes a formula as an <see cref="IPointBody"/> in an assembly, since ILGPU cannot read a dynamic method.
/// </summary>
internal sealed class BodyCompiler
{
    // CUDA passes at most 4096 bytes of arguments. A view takes 16, and the rest of a launch under 256.
    private const int ArgumentBytes = 4096 - 256;
    private const int ViewBytes = 16;

    // ILGPU's launchers refer to a body by its name, so all share one assembly and each has a name of its own.
    private static readonly ModuleBuilder Module = AssemblyBuilder
        .DefineDynamicAssembly(new AssemblyName("RDHpc.Generated"), AssemblyBuilderAccess.Run)
        .DefineDynamicModule("kernels");

    private static readonly Dictionary<KernelCode, Type> Compiled = [];
    private static int bodies;

    private readonly KernelCode code;
    private readonly TypeBuilder type;
    private readonly FieldBuilder[] ports;
    private readonly Dictionary<int, FieldBuilder> uniforms;

    private BodyCompiler(KernelCode code)
    {
        this.code = code;
        bodies++;
        type = Module.DefineType(
            $"Body{bodies - 1}",
            TypeAttributes.Public | TypeAttributes.Sealed | TypeAttributes.SequentialLayout,
            typeof(ValueType),
            [typeof(IPointBody)]
        );
        ports =
        [
            .. code.Ports.Select(
                (_, i) => type.DefineField($"port{i}", typeof(ArrayView<double>), FieldAttributes.Public)
            ),
        ];
        uniforms = code
            .Formula.Values.Symbols<Uniform>()
            .ToDictionary(
                uniform => uniform.Slot,
                uniform => type.DefineField($"uniform{uniform.Slot}", typeof(double), FieldAttributes.Public)
            );
        if (ports.Length * ViewBytes + uniforms.Count * sizeof(double) > ArgumentBytes)
        {
            throw new InputException(
                $"One kernel of this model has {uniforms.Count} coefficients and {ports.Length} arrays, "
                    + "more than fit in the 4 kB of a GPU's arguments. "
                    + "Write fixed parameters as numbers, or use --device cpu."
            );
        }

        // ILGPU cannot lay out a struct without fields.
        type.DefineField("padding", typeof(long), FieldAttributes.Public);
        EmitLoad(Implement(nameof(IPointBody.Load)));
        EmitRun(Implement(nameof(IPointBody.Run)));
    }

    public static Type Compile(KernelCode code)
    {
        lock (Compiled)
        {
            if (!Compiled.TryGetValue(code, out Type? body))
            {
                body = new BodyCompiler(code).type.CreateType();
                Compiled[code] = body;
            }

            return body;
        }
    }

    /// <summary>The entry point that applies a formula.</summary>
    public static MethodInfo EntryPoint(KernelCode code) =>
        typeof(GpuKernels).GetMethod(nameof(GpuKernels.Apply))!.MakeGenericMethod(Compile(code));

    private ILGenerator Implement(string name) =>
        type.DefineMethod(
                name,
                MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.Final,
                typeof(void),
                [.. typeof(IPointBody).GetMethod(name)!.GetParameters().Select(parameter => parameter.ParameterType)]
            )
            .GetILGenerator();

    private void EmitLoad(ILGenerator il)
    {
        for (int port = 0; port < ports.Length; port++)
        {
            CopyToField(OpCodes.Ldarg_1, port, ports[port]);
        }

        foreach ((int slot, FieldBuilder field) in uniforms)
        {
            CopyToField(OpCodes.Ldarg_2, slot, field);
        }

        il.Emit(OpCodes.Ret);

        void CopyToField(OpCode array, int index, FieldBuilder field)
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(array);
            il.Emit(OpCodes.Ldc_I4, index);
            il.Emit(OpCodes.Ldelem, field.FieldType);
            il.Emit(OpCodes.Stfld, field);
        }
    }

    private void EmitRun(ILGenerator il)
    {
        var scalars = new ScalarInstructions(il);
        Label again = il.DefineLabel();
        il.MarkLabel(again);
        LocalBuilder[] values = new FormulaEmitter(il, scalars, code.Formula.Values, Load).ComputeRoots();
        foreach ((Assignment assignment, LocalBuilder value) in code.Formula.Assignments.Zip(values))
        {
            Place(assignment.Target);
            il.Emit(OpCodes.Ldloc, value);
            scalars.Call(nameof(GpuKernels.Write));
            if (assignment.Target.Port == code.Formula.CheckedForNan)
            {
                Pass(nameof(GpuKernels.Check), value, assignment.Target.Component, firstArgument: 1);
            }
        }

        if (code.Formula.RepeatWhile is not null)
        {
            il.Emit(OpCodes.Ldloc, values[^1]);
            scalars.Convert(Representation.Real, Representation.Mask);
            il.Emit(OpCodes.Brtrue, again);
        }

        for (int term = 0; term < code.Formula.Terms.Count; term++)
        {
            LocalBuilder value = values[code.Formula.Assignments.Count + term];
            Pass(nameof(GpuKernels.AddTerm), value, term, firstArgument: 4);
        }

        il.Emit(OpCodes.Ret);

        // Arguments 1 to 3 are the indices, and 4 is the surroundings.
        void Argument(int number) => il.Emit(OpCodes.Ldarg_S, (byte)number);

        void Pass(string function, LocalBuilder value, int number, int firstArgument)
        {
            il.Emit(OpCodes.Ldloc, value);
            il.Emit(OpCodes.Ldc_I4, number);
            for (int argument = firstArgument; argument <= 4; argument++)
            {
                Argument(argument);
            }

            scalars.Call(function);
        }

        void Field(FieldBuilder field)
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldfld, field);
        }

        void Place(Element element)
        {
            Strides strides = code.Shape.StridesOf(element.Port.Axes);
            Field(ports[code.Ports.IndexOf(element.Port)]);
            il.Emit(OpCodes.Ldc_I8, 0L);
            foreach ((int axis, long stride) in new[] { strides.X, strides.Y, strides.Z }.Index())
            {
                Argument(1 + axis);
                il.Emit(OpCodes.Ldc_I8, stride);
                il.Emit(OpCodes.Mul);
                il.Emit(OpCodes.Add);
            }

            il.Emit(OpCodes.Ldc_I8, strides.Origin + code.Displacement(element));
            il.Emit(OpCodes.Add);
        }

        void Load(Symbol symbol)
        {
            switch (symbol)
            {
                case Element element:
                    Place(element);
                    scalars.Call(nameof(GpuKernels.Read));
                    break;
                case GridIndex(var axis):
                    Argument(1 + axis);
                    Argument(4);
                    scalars.Call($"Index{"XYZ"[axis]}");
                    break;
                default:
                    Field(uniforms[((Uniform)symbol).Slot]);
                    break;
            }
        }
    }
}
