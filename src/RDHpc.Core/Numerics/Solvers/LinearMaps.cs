using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>Makes matrix-free operators from formulas.</summary>
internal static class LinearMaps
{
    /// <summary>The vector that an operator's formulas read.</summary>
    public static Port Input { get; } = new("operand");

    public static Port Output { get; } = new("result");

    /// <param name="formulas">Of <see cref="Input"/>, one for each component of the result.</param>
    public static LinearMap Compile(Subdomain subdomain, IEnumerable<Expr> formulas)
    {
        Sweep sweep = subdomain.Compile(Output, formulas);
        Binding input = subdomain.Workspace[Input];
        Binding output = subdomain.Workspace[Output];
        return (from, to) =>
        {
            input.Field = from;
            output.Field = to;
            sweep.Run();
        };
    }
}
