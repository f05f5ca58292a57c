using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Finite differences with any of the steppers.</summary>
internal sealed class FiniteDifferenceSolver : SteppedSolver
{
    private readonly FiniteDifferencePlan plan;
    private readonly StepGuard guard;
    private readonly Measurements observables;
    private readonly NormBound? bound;
    private IReadOnlyList<Realisation> prepared = [];

    public FiniteDifferenceSolver(FiniteDifferencePlan plan, GridBlock block, Remarks remarks)
        : base(
            plan.Stepping,
            block,
            plan.CreateStepper(block, remarks),
            plan.Problem.Initial,
            plan.Differences.OccasionalFormula,
            remarks
        )
    {
        this.plan = plan;
        guard = new StepGuard(plan.Problem, block, plan.Stepping, remarks);
        observables = new Measurements(block, plan.Problem.Observables);
        if (plan.Stepper == "semi-implicit" && Engine is ThetaMethod { Theta: 1 } semiImplicit)
        {
            bound = new NormBound(plan.Problem, block, remarks);
            semiImplicit.Stepped = bound.Check;
        }
    }

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        guard.Forget();
        foreach (Realisation realisation in prepared = cases)
        {
            Initialise(realisation);
            RequirePoints();
            FractionalReview.ReviewStart(plan.Problem, Block, Remarks);
            guard.Survey();
        }

        FirstStep = guard.Decide();
        return plan.Scheme.Implicitness == Implicitness.Full && Engine is ThetaMethod { Theta: >= 0.5 and var theta }
            ? [.. guard.Facts(FirstStep), NormBound.ThetaCondition(plan.Problem, Block, theta)]
            : [.. guard.Facts(FirstStep)];
    }

    public override ReadOnlySpan<double> Observe() => observables.Take();

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        counts["norm_bound_ratio"] = bound?.LargestRatio ?? double.NaN;
    }

    public override IBatch? CreateBatch() =>
        Engine is FixedStepper && !guard.Moves && LaneBatch.Suits(plan, Block)
            ? new LaneBatch(plan, Block, FirstStep)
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
            progress = Engine.Advance(target, Math.Min(mostSteps, untilCheck), holdBack);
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
        if (Model.Domain.Region is { } region && Block.Largest(plan.Problem.IsInside).Value == 0)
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
        double step = guard.Revise(Time, (Engine as FixedStepper)?.Length ?? 0);
        (Engine as FixedStepper)?.Length =
            Time + step > Time
                ? step
                : throw new StalledException([.. plan.Problem.Equations.Rates.Select(Formulas.Abs)]);
    }
}
