using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// An approximate inverse that is given as formulas of <see cref="LinearMaps.Input"/>.
/// </summary>
internal sealed class FormulaPreconditioner : IPreconditioner
{
    private readonly ReductionEvaluator constants;
    private readonly Scalar[] held;
    private readonly LinearMap apply;

    /// <param name="name">Tells it from the others of its subdomain.</param>
    /// <param name="formulas">
    /// Is given a function that makes a symbol of a number, which is then taken once for each Jacobian.
    /// </param>
    public FormulaPreconditioner(
        Subdomain subdomain,
        string name,
        Func<Func<Expr, RuntimeScalar>, IEnumerable<Expr>> formulas
    )
    {
        List<Expr> values = [];
        Expr[] written = [.. formulas(Hold)];
        constants = new ReductionEvaluator(subdomain, values);
        apply = LinearMaps.Compile(subdomain, written);
        held = [.. values.Select((_, i) => subdomain.Scalars[Symbol(i)])];

        RuntimeScalar Symbol(int index) => new($"preconditioner {name} {index}");

        RuntimeScalar Hold(Expr value)
        {
            values.Add(value);
            return Symbol(values.Count - 1);
        }
    }

    public void Update()
    {
        ReadOnlySpan<double> now = constants.Take();
        for (int i = 0; i < held.Length; i++)
        {
            held[i].Value = now[i];
        }
    }

    public void Apply(Field residual, Field correction) => apply(residual, correction);
}
