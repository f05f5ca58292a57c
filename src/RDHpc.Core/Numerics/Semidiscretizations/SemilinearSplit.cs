using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>The part of a semilinear split that is compiled from formulas. Subtypes bring the functions of L.</summary>
internal abstract class SemilinearSplit : ISemilinearSplit
{
    private static readonly Port Rate = new("remainder");

    private readonly Subdomain subdomain;
    private readonly LinearMap zeroDirichlet;
    private readonly Sweep evaluateRemainder;

    /// <param name="remainder">The formulas of N.</param>
    protected SemilinearSplit(FormulaSemidiscretization system, IEnumerable<Expr> remainder)
    {
        subdomain = system.Subdomain;
        zeroDirichlet = LinearMaps.Compile(
            subdomain,
            system.Equations.IsDirichlet.Select((isDirichlet, k) => Formulas.If(isDirichlet, 0, LinearMaps.Input[k]))
        );
        evaluateRemainder = new Sweep(
            subdomain,
            new Formula
            {
                Assignments = Formula.Assign(Rate, remainder),
                CheckedForNan = Rate,
                OptimiseForSize = subdomain.IsSmall,
            }
        );
    }

    public abstract bool ReusesExpansions { get; }

    public abstract void Reset();

    public void ZeroDirichlet(Field u, Field result) => zeroDirichlet(u, result);

    public virtual void Remainder(double time, Field rate)
    {
        subdomain.Scalars[RuntimeScalar.Time].Value = time;
        subdomain.Workspace.NanChecker.Time = time;
        subdomain.Workspace[Rate].Field = rate;
        evaluateRemainder.Run();
    }

    public abstract void SetOperand(Field vector);

    public abstract void Add(double h, double factor, IReadOnlyList<WeightedUse> uses);

    public abstract void Collect(int sum, Field result);

    public abstract void Discard();

    public abstract void Report(IDictionary<string, double> counts);
}
