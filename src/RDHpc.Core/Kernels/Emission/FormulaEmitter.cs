using System.Reflection.Emit;
using RDHpc.Expressions;

namespace RDHpc.Kernels.Emission;

/// <summary>Writes IL that computes lowered expressions, each shared part once. It serves every target.</summary>
internal sealed class FormulaEmitter
{
    private readonly ILGenerator il;
    private readonly IInstructions instructions;
    private readonly Action<Symbol> load;
    private readonly Expr[] roots;
    private readonly List<Expr> nodes;
    private readonly Dictionary<Expr, int> uses = [];
    private readonly Dictionary<Expr, LocalBuilder> hoisted = [];
    private readonly Dictionary<Expr, LocalBuilder> computed = [];

    /// <param name="load">Puts the value of a symbol on the stack.</param>
    public FormulaEmitter(ILGenerator il, IInstructions instructions, IEnumerable<Expr> roots, Action<Symbol> load)
    {
        this.il = il;
        this.instructions = instructions;
        this.load = load;
        this.roots = [.. roots];
        nodes = this.roots.Nodes();
        foreach (Expr used in nodes.SelectMany(node => node.Operands.ToArray()).Concat(this.roots))
        {
            uses[used] = uses.GetValueOrDefault(used) + 1;
        }
    }

    public int Size => nodes.Count;

    /// <summary>Computes, ahead of a loop, all that does not depend on what the loop runs over.</summary>
    public void Hoist(Dependence loop)
    {
        HashSet<Expr> needed =
        [
            .. nodes.Where(node => node.DependsOn(loop)).SelectMany(node => node.Operands.ToArray()),
        ];
        computed.Clear();
        foreach (Expr node in nodes.Where(node => !node.DependsOn(loop) && !node.IsConstant))
        {
            if (!hoisted.ContainsKey(node) && (uses[node] > 1 || needed.Contains(node)))
            {
                hoisted[node] = Keep(node, RepresentationOf(node));
            }
        }
    }

    /// <summary>Computes the rest, and gives a local that holds each root as a real.</summary>
    public LocalBuilder[] ComputeRoots()
    {
        computed.Clear();
        foreach (Expr node in nodes.Where(node => uses[node] > 1 && !node.IsConstant && !hoisted.ContainsKey(node)))
        {
            computed[node] = Keep(node, RepresentationOf(node));
        }

        return [.. roots.Select(root => Keep(root, Representation.Real))];
    }

    private static Representation RepresentationOf(Expr node)
    {
        if (node.Op.IsCondition())
        {
            return Representation.Mask;
        }

        if (node.Op.IsBitwise())
        {
            return Representation.Integer;
        }

        return Representation.Real;
    }

    private static Representation RepresentationOfOperand(Op op, int operand)
    {
        if (op is Op.And or Op.Or or Op.Not || (op, operand) is (Op.Select, 0))
        {
            return Representation.Mask;
        }

        if (op.IsBitwise())
        {
            return Representation.Integer;
        }

        return Representation.Real;
    }

    private LocalBuilder Keep(Expr node, Representation representation)
    {
        Push(node, representation);
        LocalBuilder local = il.DeclareLocal(instructions.TypeOf(representation));
        il.Emit(OpCodes.Stloc, local);
        return local;
    }

    private void Push(Expr node, Representation wanted)
    {
        if ((hoisted.GetValueOrDefault(node) ?? computed.GetValueOrDefault(node)) is { } local)
        {
            il.Emit(OpCodes.Ldloc, local);
        }
        else
        {
            Compute(node);
        }

        Representation held = RepresentationOf(node);
        if (held != wanted)
        {
            bool viaReal = held != Representation.Real && wanted != Representation.Real;
            instructions.Convert(held, viaReal ? Representation.Real : wanted);
            if (viaReal)
            {
                instructions.Convert(Representation.Real, wanted);
            }
        }
    }

    private void Compute(Expr node)
    {
        switch (node.Op)
        {
            case Op.Constant:
                instructions.Constant(node.Value);
                break;
            case Op.Variable:
                load(node.Symbol!);
                break;
            case Op.ShiftLeft or Op.ShiftRight:
                Push(node[0], Representation.Integer);
                instructions.Shift(node.Op, (int)node[1].Value);
                break;
            case Op.Add or Op.Subtract when Fuses(node, node[1]):
                Fuse(node[1], node[0], node.Op == Op.Add ? Fusion.MultiplyAdd : Fusion.MultiplyAddNegated);
                break;
            case Op.Add or Op.Subtract when Fuses(node, node[0]):
                Fuse(node[0], node[1], node.Op == Op.Add ? Fusion.MultiplyAdd : Fusion.MultiplySubtract);
                break;
            default:
                for (int i = 0; i < node.Operands.Length; i++)
                {
                    Push(node[i], RepresentationOfOperand(node.Op, i));
                }

                instructions.Apply(node.Op);
                break;
        }
    }

    private bool Fuses(Expr sum, Expr operand) =>
        instructions.HasFusedMultiplyAdd
        && operand.Op == Op.Multiply
        && uses[operand] == 1
        && operand.DependsOn(Dependence.X) == sum.DependsOn(Dependence.X)
        && !hoisted.ContainsKey(operand);

    private void Fuse(Expr product, Expr addend, Fusion fusion)
    {
        Push(product[0], Representation.Real);
        Push(product[1], Representation.Real);
        Push(addend, Representation.Real);
        instructions.Fuse(fusion);
    }
}
