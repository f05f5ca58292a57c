using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Implicit;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;
using RDHpc.Storage;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Finite differences with any of the steppers.</summary>
internal sealed class FiniteDifferenceSolver : MethodOfLinesSolver
{
    private readonly FiniteDifferencePlan plan;
    private readonly GridBlock block;
    private readonly FiniteDifferenceSemidiscretization system;
    private readonly StepGuard guard;
    private readonly ReductionEvaluator observables;
    private readonly NormBound? bound;
    private IReadOnlyList<Realisation> prepared = [];

    public FiniteDifferenceSolver(FiniteDifferencePlan plan, GridBlock block, Remarks remarks)
        : this(plan, block, plan.Semidiscretise(block), remarks) { }

    private FiniteDifferenceSolver(
        FiniteDifferencePlan plan,
        GridBlock block,
        FiniteDifferenceSemidiscretization system,
        Remarks remarks
    )
        : base(plan.Stepping, system, plan.SolverVectors, remarks)
    {
        this.plan = plan;
        this.block = block;
        this.system = system;
        guard = new StepGuard(plan.Problem, block, plan.Stepping, remarks);
        observables = new ReductionEvaluator(block, plan.Problem.Observables);
        if (plan.Scheme is ThetaScheme { Implicitness: Implicitness.Lagged, Theta: 1, SourcesAtStart: false })
        {
            bound = new NormBound(plan.Problem, block, remarks);
            ((FixedStepIntegrator)Integrator).Monitor = step => bound.Check(step.End, step.Length);
        }
    }

    public override IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        guard.Forget();
        prepared = cases;
        foreach (Realisation realisation in cases)
        {
            Initialise(realisation);
            RequirePoints();
            FractionalReview.ReviewStart(plan.Problem, block, Remarks);
            guard.Survey();
        }

        FirstStep = guard.Decide();
        List<SummaryLine> facts = [.. guard.Facts(FirstStep)];
        if (plan.Scheme is ThetaScheme { Implicitness: Implicitness.Full, Theta: >= 0.5 } scheme)
        {
            facts.Add(NormBound.ThetaCondition(plan.Problem, block, scheme.Theta));
        }

        return facts;
    }

    /// <summary>The new values may need a shorter step.</summary>
    public override void FieldsChanged()
    {
        base.FieldsChanged();
        if (guard.Moves)
        {
            Revise();
        }
    }

    public override ReadOnlySpan<double> Observe() => observables.Take();

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        counts["norm_bound_ratio"] = bound?.LargestRatio ?? double.NaN;
    }

    public override IBatch? CreateBatch() =>
        Integrator is FixedStepLoop && !guard.Moves && LaneBatch.Suits(plan, block)
            ? new LaneBatch(plan, block, FirstStep)
            : null;

    /// <summary>The extremes of the parameters need not be the worst case.</summary>
    protected override void Review(Realisation realisation)
    {
        if (realisation.Draws.Count > 0 && !prepared.Contains(realisation))
        {
            guard.Forget();
            guard.Survey();
            guard.Decide();
        }
    }

    /// <summary>The guard looks at fixed step numbers, so that pauses and restarts change nothing.</summary>
    protected override AdvanceStatus Step(double target, long mostSteps, bool holdBack)
    {
        if (!guard.Moves)
        {
            return base.Step(target, mostSteps, holdBack);
        }

        AdvanceStatus progress;
        do
        {
            long before = Steps;
            long untilCheck = StepGuard.Interval - Steps % StepGuard.Interval;
            progress = Integrator.Advance(target, Math.Min(mostSteps, untilCheck), holdBack);
            mostSteps -= Math.Max(Steps - before, 1);
            if (Steps - before == untilCheck)
            {
                Revise();
            }
        } while (progress == AdvanceStatus.Paused && mostSteps > 0);
        return progress;
    }

    private void RequirePoints()
    {
        if (Model.Domain.Region is { } region && block.Largest(plan.Problem.IsInside).Value == 0)
        {
            throw new InputException(
                region.Location,
                "No point of the grid is inside this region. Enlarge it, or use more cells."
            );
        }
    }

    private void Revise()
    {
        RequireFinite();
        if (Integrator is not FixedStepLoop fixedSteps)
        {
            guard.Revise(Time, 0);
            return;
        }

        double step = guard.Revise(Time, fixedSteps.Length);
        if (Time + step > Time)
        {
            fixedSteps.Length = step;
            return;
        }

        Field rate = system.Space.Create();
        system.CompileRate()(Time, system.Solution, rate);
        throw new StalledException(rate);
    }
}
