using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Finite differences with an explicit stepper.</summary>
internal sealed class ExplicitSolver : ISolver
{
    private readonly ExplicitPlan plan;
    private readonly Model model;
    private readonly GridBlock block;
    private readonly Stepper stepper;
    private readonly StepGuard guard;
    private readonly Sweep initialise;
    private readonly Measurements observables;
    private readonly Scalar time;
    private IReadOnlyList<Realisation> prepared = [];
    private double firstStep;

    public ExplicitSolver(ExplicitPlan plan, Communicator ranks, Device device, Remarks remarks)
    {
        (this.plan, model) = (plan, plan.Problem.Model);
        block = plan.CreateBlock(ranks, device);
        stepper = plan.CreateStepper(block);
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
        Fields = [.. model.Species.Select(one => block.Array($"fields/{one.Name}", RateEquations.State[one.Index]))];
    }

    public double Time => stepper.Time;

    public long Steps => stepper.Steps;

    public IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State => Fields;

    public IReadOnlyList<Fact> Prepare(IReadOnlyList<Realisation> cases)
    {
        guard.Forget();
        foreach (Realisation realisation in prepared = cases)
        {
            Initialise(realisation);
            guard.Survey();
        }

        firstStep = guard.Decide();
        return [.. guard.Facts(firstStep)];
    }

    public void Start(Realisation realisation)
    {
        Initialise(realisation);
        if (block.Workspace.Watch.First(block.Ranks) is { } fault)
        {
            Species species = model.Species[fault.Component];
            throw new RunException(
                $"{species.LocationOf("initial")}: {species.Name} is NaN or infinite at t = 0{Place(fault.Point)}. "
                    + "Make its initial and wall values finite there."
            );
        }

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
                $"{species.Name} is about to become NaN or infinite at t = {Wording.Number(Time)}{Place(point)}: no "
                    + "step is short enough to go on. Look for a term that grows without bound or leaves its domain there."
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

    public void Report(IDictionary<string, double> counts) => stepper.Report(counts);

    public IBatch? CreateBatch() =>
        stepper is FixedStepper && !guard.Moves && LaneBatch.Suits(plan, block)
            ? new LaneBatch(plan, block, firstStep)
            : null;

    public void Dispose() => block.Dispose();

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
            mostSteps -= untilCheck;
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
        if (stepper is FixedStepper && block.Workspace.Watch.First(block.Ranks) is { } fault)
        {
            throw new RunException(
                $"{model.Species[fault.Component].Name} became NaN or infinite at t = {Wording.Number(fault.Time, 10)}"
                    + $"{Place(fault.Point)}. Try a shorter time.step, and look for a term that grows without bound or "
                    + "leaves its domain there."
            );
        }
    }

    private string Place(Index3 point) => block.Grid.Describe(point).Replace(" at ", ", ");
}
