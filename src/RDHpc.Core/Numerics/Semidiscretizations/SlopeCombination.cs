using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Integrators;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>Compiles h Σ weights[j]·slopes[j] into a single pass, together with what is done with it.</summary>
internal sealed class SlopeCombination(Subdomain subdomain, RateEquations equations, IReadOnlyList<double> weights)
{
    private static readonly Port Origin = new("origin");
    private static readonly Port Result = new("stage");
    private static readonly RuntimeScalar Length = new("dt");

    private readonly Binding origin = subdomain.Workspace[Origin];
    private readonly Binding[] slopes = [.. weights.Select((_, j) => subdomain.Workspace[Slope(j)])];
    private readonly Scalar length = subdomain.Scalars[Length];

    private IEnumerable<int> Components => Enumerable.Range(0, equations.Components);

    public StageUpdate CompileUpdate(bool isChecked)
    {
        Expr[] values = [.. Components.Select(k => Origin[k] + Increment(k))];
        var sweep = new Sweep(
            subdomain,
            new Formula
            {
                Assignments = Formula.Assign(Result, equations.ImposeDirichlet(values, RuntimeScalar.Time)),
                CheckedForNan = isChecked ? Result : null,
                OptimiseForSize = true,
            }
        );
        Binding output = subdomain.Workspace[Result];
        Scalar clock = subdomain.Scalars[RuntimeScalar.Time];
        return (time, h, start, rates, result) =>
        {
            Bind(h, start, rates);
            output.Field = result;
            clock.Value = time;
            subdomain.Workspace.NanChecker.Time = time;
            sweep.Run();
        };
    }

    public ErrorEstimate CompileErrorEstimate()
    {
        IEnumerable<Expr> terms = Components.SelectMany(k =>
            new[] { Abs(Increment(k)), Abs(Origin[k]), Abs(RateEquations.State[k]) }
        );
        var sweep = new Sweep(subdomain, new Formula { Terms = [.. terms], OptimiseForSize = true });
        return (h, start, rates, norms) =>
        {
            Bind(h, start, rates);
            sweep.Run(norms.Maxima);
        };
    }

    private static Port Slope(int j) => new($"k{j + 1}");

    private Expr Increment(int component) =>
        Length * Sum(weights.Select((weight, j) => weight * (Expr)Slope(j)[component]));

    private void Bind(double h, Field start, Field[] rates)
    {
        length.Value = h;
        origin.Field = start;
        for (int j = 0; j < slopes.Length; j++)
        {
            slopes[j].Field = rates[j];
        }
    }
}
