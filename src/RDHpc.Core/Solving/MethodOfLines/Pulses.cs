using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Numerics.Semidiscretizations;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>Finds abrupt changes in time, which an adaptive step could pass unseen.</summary>
internal static class Pulses
{
    /// <summary>
    /// True if the time appears where it can make a jump, a kink or a narrow pulse. Sines and plain exponentials cannot
    /// hide from an estimate of the error.
    /// </summary>
    public static bool MayOccurIn(RateEquations equations)
    {
        Expr[] formulas = equations.ImposeDirichlet(equations.Rates, RuntimeScalar.Time);
        return formulas
            .Concat(formulas.AllSymbols<Mapped>().Select(mapped => mapped.Operand))
            .Nodes()
            .Any(node => node.DependsOn(Dependence.Time) && !node.DependsOn(Dependence.State) && IsAbrupt(node));

        static bool IsAbrupt(Expr node) =>
            node.Op switch
            {
                Op.Floor or Op.Min or Op.Max or Op.Abs or Op.Tanh or Op.Cosh or Op.Erf or Op.Erfc => true,
                Op.Exp => node[0].Partial(RuntimeScalar.Time).DependsOn(Dependence.Time),
                _ => node.Op.IsCondition(),
            };
    }
}
