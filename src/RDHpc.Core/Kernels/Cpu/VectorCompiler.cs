using System.Collections.Concurrent;
using System.Reflection.Emit;
using RDHpc.Expressions;
using RDHpc.Kernels.Emission;

namespace RDHpc.Kernels.Cpu;

/// <summary>
/// Compiles a formula into three nested loops over whole, aligned vectors. Lanes outside the box are computed too,
/// and dropped: there is no scalar tail that could round differently.
/// </summary>
internal sealed class VectorCompiler
{
    /// <summary>The room for each term in the row buffer, in points.</summary>
    public const int TermRow = 2048;

    // A second copy of a longer formula gains little, and the JIT stops optimising very long methods.
    private const int LongestCopiedFormula = 600;

    private static readonly ConcurrentDictionary<KernelCode, Lazy<VectorRoutine>> Compiled = new();

    private readonly KernelCode code;
    private readonly ILGenerator il;
    private readonly VectorInstructions vectors;
    private readonly FormulaEmitter formula;
    private readonly LocalBuilder[] counters;
    private readonly LocalBuilder[] rows;
    private readonly LocalBuilder layer;
    private readonly LocalBuilder checkSum;

    private VectorCompiler(KernelCode code, ILGenerator il)
    {
        this.code = code;
        this.il = il;
        vectors = new VectorInstructions(il);
        formula = new FormulaEmitter(il, vectors, code.Formula.Values, Load);
        counters = [.. Enumerable.Range(0, 3).Select(_ => il.DeclareLocal(typeof(long)))];
        rows = [.. code.Ports.Select(_ => il.DeclareLocal(typeof(long)))];
        layer = il.DeclareLocal(typeof(long));
        checkSum = il.DeclareLocal(VectorInstructions.Real);
    }

    /// <summary>True if a vector holds one point of several runs, in place of several points of one.</summary>
    private bool LanesAreRuns => code.Shape.Lanes > 1;

    public static int PointsPerVector(Shape shape) => shape.Lanes > 1 ? 1 : VectorInstructions.Width;

    public static VectorRoutine Compile(KernelCode code) =>
        Compiled
            .GetOrAdd(
                code,
                new Lazy<VectorRoutine>(() =>
                {
                    var method = new DynamicMethod(
                        "kernel",
                        typeof(double),
                        [typeof(object), typeof(long*), typeof(double*)],
                        typeof(VectorCompiler).Module
                    );
                    new VectorCompiler(code, method.GetILGenerator()).EmitMethod();
                    return method.CreateDelegate<VectorRoutine>(code);
                })
            )
            .Value;

    private void EmitMethod()
    {
        Label nextLayer = il.DefineLabel();
        il.MarkLabel(nextLayer);
        formula.Hoist(Dependence.Space);
        Loop(axis: 2, FrameSlot.Planes, () => Loop(axis: 1, FrameSlot.Rows, EmitRow));
        if (LanesAreRuns)
        {
            Increase(layer, 1);
            il.Emit(OpCodes.Ldloc, layer);
            il.Emit(OpCodes.Ldc_I8, (long)code.Shape.Layers);
            il.Emit(OpCodes.Blt, nextLayer);
        }

        il.Emit(OpCodes.Ldloc, checkSum);
        vectors.SumLanes();
        il.Emit(OpCodes.Ret);
    }

    private void EmitRow()
    {
        for (int port = 0; port < rows.Length; port++)
        {
            Strides strides = code.Shape.StridesOf(code.Ports[port].Axes);
            Read(FrameSlot.Ports + port);
            AddScaled(layer, strides.Layer);
            AddScaled(counters[1], strides.Y);
            AddScaled(counters[2], strides.Z);
            il.Emit(OpCodes.Stloc, rows[port]);
        }

        formula.Hoist(Dependence.X);
        Loop(axis: 0, FrameSlot.RowEnd, () =>
        {
            EmitVector(masked: !LanesAreRuns);
            if (!LanesAreRuns && !code.Formula.OptimiseForSize && formula.Size <= LongestCopiedFormula)
            {
                EmitWholeVectors();
            }
        });
    }

    /// <summary>After a row's first vector, all but the last need no mask.</summary>
    private void EmitWholeVectors()
    {
        Label body = il.DefineLabel();
        Label test = il.DefineLabel();
        LocalBuilder last = il.DeclareLocal(typeof(long));
        Read(FrameSlot.RowEnd);
        il.Emit(OpCodes.Ldc_I8, 2L * VectorInstructions.Width);
        il.Emit(OpCodes.Sub);
        il.Emit(OpCodes.Stloc, last);
        il.Emit(OpCodes.Br, test);
        il.MarkLabel(body);
        Advance(axis: 0);
        EmitVector(masked: false);
        il.MarkLabel(test);
        il.Emit(OpCodes.Ldloc, counters[0]);
        il.Emit(OpCodes.Ldloc, last);
        il.Emit(OpCodes.Ble, body);
    }

    private void EmitVector(bool masked)
    {
        Label again = il.DefineLabel();
        il.MarkLabel(again);
        LocalBuilder[] values = formula.ComputeRoots();
        LocalBuilder? inside = masked ? EmitMask() : null;
        IReadOnlyList<Assignment> assignments = code.Formula.Assignments;
        for (int i = 0; i < assignments.Count; i++)
        {
            Element target = assignments[i].Target;
            Address(target);
            SelectByMask(inside, () => il.Emit(OpCodes.Ldloc, values[i]), () => LoadVector(target));
            vectors.Store();
        }

        Check(
            [
                .. values.Where(
                    (_, i) => i < assignments.Count && assignments[i].Target.Port == code.Formula.CheckedForNan
                ),
            ],
            inside
        );
        if (code.Formula.RepeatWhile is not null)
        {
            SelectByMask(inside, () => il.Emit(OpCodes.Ldloc, values[^1]), () => vectors.Constant(0));
            vectors.Constant(0);
            vectors.AreAllEqual();
            il.Emit(OpCodes.Brfalse, again);
        }

        for (int term = 0; term < code.Formula.Terms.Count; term++)
        {
            Read(FrameSlot.Terms);
            AddScaled(counters[0], 1);
            AddOffset(term * TermRow);
            il.Emit(OpCodes.Ldloc, values[assignments.Count + term]);
            vectors.Store();
        }
    }

    private LocalBuilder EmitMask()
    {
        Position(FrameSlot.RowStart, OpCodes.Sub);
        vectors.LaneNumbers();
        vectors.Apply(Op.LessOrEqual);
        vectors.LaneNumbers();
        Position(FrameSlot.RowEnd, OpCodes.Sub);
        vectors.Apply(Op.Less);
        vectors.Apply(Op.And);
        LocalBuilder mask = il.DeclareLocal(VectorInstructions.Real);
        il.Emit(OpCodes.Stloc, mask);
        return mask;
    }

    private void Check(LocalBuilder[] checkedValues, LocalBuilder? inside)
    {
        if (checkedValues.Length == 0 || LanesAreRuns)
        {
            return;
        }

        SelectByMask(inside, Sum, () => vectors.Constant(0));
        il.Emit(OpCodes.Ldloc, checkSum);
        vectors.Apply(Op.Add);
        il.Emit(OpCodes.Stloc, checkSum);

        void Sum()
        {
            il.Emit(OpCodes.Ldloc, checkedValues[0]);
            foreach (LocalBuilder value in checkedValues[1..])
            {
                il.Emit(OpCodes.Ldloc, value);
                vectors.Apply(Op.Add);
            }
        }
    }

    private void SelectByMask(LocalBuilder? inside, Action value, Action outside)
    {
        if (inside is null)
        {
            value();
            return;
        }

        il.Emit(OpCodes.Ldloc, inside);
        value();
        outside();
        vectors.Apply(Op.Select);
    }

    private void Load(Symbol symbol)
    {
        switch (symbol)
        {
            case Element element:
                Address(element);
                LoadOrBroadcast(LanesAreRuns || element.Dependence.HasFlag(Dependence.X));
                break;
            case Uniform uniform:
                il.Emit(OpCodes.Ldarg_2);
                il.Emit(OpCodes.Conv_I8);
                AddScaled(layer, code.Shape.Lanes);
                AddOffset(uniform.Slot * code.Shape.Runs);
                LoadOrBroadcast(LanesAreRuns);
                break;
            case GridIndex(var axis):
                Position(FrameSlot.IndexX + axis, OpCodes.Add, axis);
                if (axis == 0 && !LanesAreRuns)
                {
                    vectors.LaneNumbers();
                    vectors.Apply(Op.Add);
                }

                break;
            default:
                throw new ArgumentException($"A kernel cannot read {symbol}.", nameof(symbol));
        }
    }

    private void LoadVector(Element element)
    {
        Address(element);
        vectors.Load();
    }

    private void LoadOrBroadcast(bool whole)
    {
        if (whole)
        {
            vectors.Load();
        }
        else
        {
            il.Emit(OpCodes.Ldind_R8);
            vectors.Broadcast();
        }
    }

    /// <summary>A slot plus or minus a loop's counter, as a vector.</summary>
    private void Position(FrameSlot slot, OpCode combine, int axis = 0)
    {
        Read(slot);
        il.Emit(OpCodes.Ldloc, counters[axis]);
        il.Emit(combine);
        il.Emit(OpCodes.Conv_R8);
        vectors.Broadcast();
    }

    private void Address(Element element)
    {
        il.Emit(OpCodes.Ldloc, rows[code.Ports.IndexOf(element.Port)]);
        AddScaled(counters[0], code.Shape.StridesOf(element.Port.Axes).X);
        AddOffset(code.Displacement(element));
    }

    private void Loop(int axis, FrameSlot end, Action body)
    {
        Label top = il.DefineLabel();
        il.Emit(OpCodes.Ldc_I8, 0L);
        il.Emit(OpCodes.Stloc, counters[axis]);
        il.MarkLabel(top);
        body();
        Advance(axis);
        il.Emit(OpCodes.Ldloc, counters[axis]);
        Read(end);
        il.Emit(OpCodes.Blt, top);
    }

    private void Advance(int axis) => Increase(counters[axis], axis == 0 ? PointsPerVector(code.Shape) : 1);

    private void Increase(LocalBuilder counter, long amount)
    {
        il.Emit(OpCodes.Ldloc, counter);
        il.Emit(OpCodes.Ldc_I8, amount);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stloc, counter);
    }

    private void Read(FrameSlot slot)
    {
        il.Emit(OpCodes.Ldarg_1);
        AddOffset((int)slot);
        il.Emit(OpCodes.Ldind_I8);
    }

    private void AddScaled(LocalBuilder counter, long stride)
    {
        il.Emit(OpCodes.Ldloc, counter);
        il.Emit(OpCodes.Ldc_I8, stride * sizeof(double));
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
    }

    /// <summary>Moves on by a number of 8-byte values, and leaves an address.</summary>
    private void AddOffset(long values)
    {
        il.Emit(OpCodes.Conv_I8);
        il.Emit(OpCodes.Ldc_I8, values * sizeof(double));
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Conv_U);
    }
}
