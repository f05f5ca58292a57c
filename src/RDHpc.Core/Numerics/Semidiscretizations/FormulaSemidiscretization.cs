using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Semidiscretizations;

/// <summary>
/// A semidiscretization whose equations are formulas for a point. A method says what those are, and how to
/// precondition them. Rates, stages, Jacobians and exponentials are all compiled from them here.
/// </summary>
internal abstract class FormulaSemidiscretization : ISemidiscretization
{
    private static readonly Port Rate = new("rate");

    private readonly RateEquations?[] equations = new RateEquations?[(int)Implicitness.Exponential + 1];
    private readonly Binding state;
    private readonly Scalar clock;

    protected FormulaSemidiscretization(Model model, Subdomain subdomain, SolverOptions options)
    {
        Model = model;
        Subdomain = subdomain;
        Options = options;
        Space = new VectorSpace(subdomain, model.Species.Count);
        ComponentNames = [.. model.Species.Select(species => species.Name)];
        subdomain.Workspace.Provide(RateEquations.State, Space.Components);
        state = subdomain.Workspace[RateEquations.State];
        clock = subdomain.Scalars[RuntimeScalar.Time];
    }

    public Model Model { get; }

    public Subdomain Subdomain { get; }

    public SolverOptions Options { get; }

    public VectorSpace Space { get; }

    public Field Solution
    {
        get => state.Field;
        set => state.Field = value;
    }

    public IReadOnlyList<string> ComponentNames { get; }

    /// <summary>With all terms at one level in time.</summary>
    public RateEquations Equations => EquationsFor(Implicitness.Full);

    /// <summary>The species that are solved for together, in turn. The parts of a complex one are never apart.</summary>
    public IEnumerable<Species[]> Groups =>
        Model.Species.GroupBy(
            species => Options.Coupling == Coupling.Sequential ? species.Section.Name : "",
            (_, members) => members.ToArray()
        );

    /// <summary>The formulas of the initial values.</summary>
    public virtual IReadOnlyList<Expr> Initial =>
        Equations.ImposeDirichlet([.. Model.Species.Select(species => Translate(species.Initial))], 0);

    public bool IsLinear => Jacobian.IsLinear;

    public IRandomForcing? Noise =>
        field ??= Model.HasNoise ? new WhiteNoise(Model, Subdomain, TranslateCoefficient) : null;

    public ISemilinearSplit SemilinearSplit => field ??= CreateSemilinearSplit();

    private Jacobian Jacobian => field ??= Equations.Jacobian();

    private ReductionEvaluator LargestRowSum => field ??= MeasureRowSums(Jacobian);

    private StageUpdate DirichletUpdate => field ??= CompileStageUpdate([], isChecked: false);

    private Sweep DirichletRates => field ??= CompileDirichletRates();

    /// <summary>
    /// The equations with the terms at the levels that a kind of scheme needs. For exponential schemes they have only
    /// the linear terms.
    /// </summary>
    public RateEquations EquationsFor(Implicitness implicitness) =>
        equations[(int)implicitness] ??= Discretise(implicitness);

    /// <summary>Turns an expression of the model into a formula that is seldom evaluated.</summary>
    public abstract Expr Translate(Expr expression);

    /// <summary>True if a species has a symmetric row in the Jacobian of its group.</summary>
    public abstract bool IsSymmetric(Species species, Species[] group, Implicitness implicitness);

    /// <summary>The one that the options name, which is not <see cref="Preconditioner.None"/>.</summary>
    public abstract IPreconditioner CreatePreconditioner(StageJacobian stage);

    public double TimeOrder(int component) => Subdomain.Scalars.Evaluate(Model.Species[component].TimeOrder);

    public RateFunction CompileRate()
    {
        var sweep = new Sweep(Subdomain, new Formula { Assignments = Formula.Assign(Rate, Equations.Rates) });
        Binding output = Subdomain.Workspace[Rate];
        return (time, u, rate) =>
        {
            Field solution = Solution;
            clock.Value = time;
            output.Field = rate;
            Solution = u;
            sweep.Run();
            Solution = solution;
        };
    }

    public void ImposeDirichlet(double time, Field u)
    {
        if (Equations.IsDirichlet.Any(where => !where.IsZero))
        {
            DirichletUpdate(time, 0, u, [], u);
        }
    }

    public void ImposeDirichletRate(double time, Field rate)
    {
        clock.Value = time;
        Subdomain.Workspace[Rate].Field = rate;
        DirichletRates.Run();
    }

    public double JacobianNorm(double time)
    {
        clock.Value = time;
        return LargestRowSum.Take()[0];
    }

    public StageUpdate CompileStageUpdate(IReadOnlyList<double> weights, bool isChecked) =>
        new SlopeCombination(Subdomain, Equations, weights).CompileUpdate(isChecked);

    public ErrorEstimate CompileErrorEstimate(IReadOnlyList<double> weights) =>
        new SlopeCombination(Subdomain, Equations, weights).CompileErrorEstimate();

    public virtual IStageSolver CreateStageSolver(StageForm form) => new NewtonStageSolver(this, form);

    public IFusedStages FuseExplicitStages(bool accumulates) => new FusedStages(Subdomain, Equations, accumulates);

    public virtual IExponentialStages? FuseExponentialStages(ExponentialTableau tableau) => null;

    /// <summary>Gershgorin's bound on the spectrum of a Jacobian.</summary>
    public ReductionEvaluator MeasureRowSums(Jacobian jacobian) =>
        new(
            Subdomain,
            [new Reduction(ReductionKind.Max, Largest(Enumerable.Range(0, jacobian.Size).Select(jacobian.RowSum)))]
        );

    /// <summary>True if some expressions reach past a species' own value at a point, within its group.</summary>
    protected static bool Couples(IEnumerable<Expr> expressions, Species species, Species[] group) =>
        expressions
            .AllSymbols<Symbol>()
            .Any(symbol =>
                symbol is Derivative or Functional || group.Any(other => other != species && other.Symbol == symbol)
            );

    /// <inheritdoc cref="EquationsFor"/>
    protected abstract RateEquations Discretise(Implicitness implicitness);

    /// <summary>Turns an expression of the model into a formula that is evaluated in every step.</summary>
    protected virtual Expr TranslateCoefficient(Expr expression) => Translate(expression);

    protected virtual ISemilinearSplit CreateSemilinearSplit() => new TaylorSplit(this, hasMass: false);

    private Sweep CompileDirichletRates()
    {
        Expr[] values = Equations.ImposeDirichlet([.. Equations.Rates.Select(_ => Expr.Zero)], RuntimeScalar.Time);
        return Subdomain.Compile(
            Rate,
            values.Select((value, k) => If(Equations.IsDirichlet[k], value.Partial(RuntimeScalar.Time), Rate[k]))
        );
    }
}
