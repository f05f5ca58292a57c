using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Finite differences with any of the steppers.</summary>
internal sealed class FiniteDifferenceSolver : ISolver
{
    private readonly FiniteDifferencePlan plan;
    private readonly Model model;
    private readonly Remarks remarks;
    private readonly GridBlock block;
    private readonly Stepper stepper;
    private readonly StepGuard guard;
    private readonly Sweep initialise;
    private readonly Measurements observables;
    private readonly Scalar time;
    private readonly NormBound? bound;
    private IReadOnlyList<Realisation> prepared = [];
    private double firstStep;

    public FiniteDifferenceSolver(FiniteDifferencePlan plan, Communicator ranks, Device device, Remarks remarks)
    {
        (this.plan, model, this.remarks) = (plan, plan.Problem.Model, remarks);
        block = plan.CreateBlock(ranks, device);
        stepper = plan.CreateStepper(block, remarks);
        guard = new StepGuard(plan.Problem, block, plan.Scheme, remarks);
        initialise = new Sweep(
            block,
            new Formula
            {
                Assignments = Formula.Assign(RateEquations.State, plan.Problem.Initial),
                Watched = RateEquations.State,
                Rare = true,
            }
        );
        observables = new Measurements(block, plan.Problem.Observables);
        time = block.Scalars[Running.Time];
        if (plan.Stepper == "semi-implicit" && stepper is ThetaMethod { Theta: 1 } semiImplicit)
        {
            bound = new NormBound(plan.Problem, block, remarks);
            semiImplicit.Stepped = bound.Check;
        }

        Fields = [.. model.Species.Select(one => block.Array($"fields/{one.Name}", RateEquations.State[one.Index]))];
    }

    public double Time => stepper.Time;

    public long Steps => stepper.Steps;

    public IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State =>
        [
            .. Fields,
            .. stepper.History.SelectMany(
                _ => model.Species,
                (port, one) => block.Array($"{port.Name}/{one.Name}", port[one.Index])
            ),
        ];

    public string Stepper => stepper is StiffnessSwitch { StiffFrom: not null } ? Scheme.Sdirk4.Name : plan.Stepper;

    public IReadOnlyList<Fact> Prepare(IReadOnlyList<Realisation> cases)
    {
        guard.Forget();
        foreach (Realisation realisation in prepared = cases)
        {
            Initialise(realisation);
            RequirePoints();
            FractionalReview.ReviewStart(plan.Problem, block, remarks);
            guard.Survey();
        }

        firstStep = guard.Decide();
        return plan.Scheme.Implicitness == Implicitness.Full && stepper is ThetaMethod { Theta: >= 0.5 and var theta }
            ? [.. guard.Facts(firstStep), NormBound.ThetaCondition(plan.Problem, block, theta)]
            : [.. guard.Facts(firstStep)];
    }

    public void Start(Realisation realisation)
    {
        Initialise(realisation);
        Faults.RequireFiniteStart(model, block);

        // The extremes of the parameters need not be the worst case.
        if (realisation.Draws.Count > 0 && !prepared.Contains(realisation))
        {
            guard.Forget();
            guard.Survey();
            guard.Decide();
        }

        stepper.Reset();
        (stepper as FixedStepper)?.Length = firstStep;
    }

    public Progress Advance(double target, long mostSteps, bool holdBack)
    {
        mostSteps = Math.Max(mostSteps, stepper.Stride);
        try
        {
            Progress progress = guard.Moves
                ? AdvanceGuarded(target, mostSteps, holdBack)
                : stepper.Advance(target, mostSteps, holdBack);
            RequireFinite();
            return progress;
        }
        catch (StalledException stall)
        {
            var (species, (_, point)) = model
                .Species.Zip(stall.Trouble.Select(block.Largest))
                .MaxBy(found => OrderedBits.From(found.Second.Value));
            throw new RunException(
                $"{species.Name} is about to become NaN or infinite, or its rate jumps to and fro, at t = {Wording.Number(Time)}{Faults.Place(block, point)}: "
                    + "no step is short enough to go on. Look for a term that grows without bound or leaves its domain "
                    + "there. For one that jumps, give a fixed time.step."
            );
        }
    }

    public ReadOnlySpan<double> Observe() => observables.Take();

    public void Save(IDictionary<string, object> memory) => stepper.Save(memory);

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        stepper.Restore(memory);
        time.Value = Time;
    }

    public void Report(IDictionary<string, double> counts)
    {
        stepper.Report(counts);
        counts["norm_bound_ratio"] = bound?.LargestRatio ?? double.NaN;
    }

    public IBatch? CreateBatch() =>
        stepper is FixedStepper && !guard.Moves && LaneBatch.Suits(plan, block)
            ? new LaneBatch(plan, block, firstStep)
            : null;

    public void Dispose() => block.Dispose();

    private void RequirePoints()
    {
        if (model.Domain.Region is { } region && block.Largest(plan.Problem.IsInside).Value == 0)
        {
            throw new InputException(
                region.Location,
                "No point of the grid is inside this region. Enlarge it, or use more cells."
            );
        }
    }

    private void Initialise(Realisation realisation)
    {
        block.SetRun(model, realisation);
        time.Value = block.Workspace.Watch.Time = 0;
        block.Workspace.Watch.Clear();
        initialise.Run();
    }

    /// <summary>The guard looks at fixed step numbers, so that pauses and restarts change nothing.</summary>
    private Progress AdvanceGuarded(double target, long mostSteps, bool holdBack)
    {
        Progress progress;
        do
        {
            (long before, long untilCheck) = (Steps, StepGuard.Interval - Steps % StepGuard.Interval);
            progress = stepper.Advance(target, Math.Min(mostSteps, untilCheck), holdBack);
            mostSteps -= Math.Max(Steps - before, 1);
            if (Steps - before == untilCheck)
            {
                Revise();
            }
        } while (progress == Progress.Paused && mostSteps > 0);
        return progress;
    }

    private void Revise()
    {
        RequireFinite();
        double step = guard.Revise(Time, (stepper as FixedStepper)?.Length ?? 0);
        (stepper as FixedStepper)?.Length =
            Time + step > Time
                ? step
                : throw new StalledException([.. plan.Problem.Equations.Rates.Select(Formulas.Abs)]);
    }

    private void RequireFinite()
    {
        time.Value = Time;
        if (stepper is FixedStepper)
        {
            Faults.RequireFinite(model, block);
        }
    }
}
