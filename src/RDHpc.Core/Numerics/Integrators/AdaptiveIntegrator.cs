using RDHpc.Kernels;
using RDHpc.Numerics.Integrators.RungeKutta;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Drives an embedded pair through the steps that a <see cref="StepController"/> proposes. It meets a target by
/// shortening a step, or with dense output by passing it and interpolating.
/// </summary>
internal sealed class AdaptiveIntegrator : Integrator
{
    private readonly ISemidiscretization system;
    private readonly StepOptions options;
    private readonly StepController controller;
    private readonly StepNorms norms;
    private readonly RungeKuttaStepper firstStepper;
    private RungeKuttaStepper? stiffStepper;
    private double timeOfStiffnessTest;

    // While the solution is an interpolated one, this holds that at the end of the last step.
    private Field? spare;
    private bool isInterpolated;
    private TimeStep lastStep;
    private ControllerState stateBeforeLastStep;

    public AdaptiveIntegrator(ISemidiscretization system, RungeKuttaStepper stepper, StepOptions options)
    {
        this.system = system;
        this.options = options;
        controller = new StepController(options);
        norms = new StepNorms(system.Space.Components);
        firstStepper = stepper;
        spare = options.DenseOutput ? system.Space.Create() : null;
    }

    /// <summary>The time from which the implicit stepper is in use, if it has taken over.</summary>
    public double? StiffFrom { get; private set; }

    /// <summary>A restart from an interpolated solution takes the last step again, from its start.</summary>
    public override IEnumerable<StoredField> History =>
        options.DenseOutput
            ? StoredField.Components("step_start", system.ComponentNames, () =>
                isInterpolated ? Active.StepStart : spare!
            )
            : [];

    private RungeKuttaStepper Active => StiffFrom is null ? firstStepper : stiffStepper!;

    public override void Reset() => ResetAt(0);

    /// <summary>Begins a run from the present solution, at any time.</summary>
    public void ResetAt(double time)
    {
        base.Reset();
        Time = time;
        controller.State = StepController.Initial;
        StiffFrom = null;
        timeOfStiffnessTest = time;
        isInterpolated = false;
        firstStepper.Reset();
    }

    public override void SolutionChanged()
    {
        isInterpolated = false;
        Active.Forget();
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        if (isInterpolated)
        {
            SwapSolutionWithSpare();
            isInterpolated = false;
            Time = lastStep.End;
        }

        for (long attempts = 0; Time < target; attempts++)
        {
            if (attempts == mostSteps)
            {
                return AdvanceStatus.Paused;
            }

            TestStiffnessIfDue();
            double shortest = Math.Max(4 * (Math.BitIncrement(Time) - Time), StepController.Negligible);
            double length = Math.Max(controller.NextLength(Time), shortest);
            bool lands = !options.DenseOutput && Time + length * (1 + 1e-9) >= target;
            if (lands && holdBack)
            {
                return AdvanceStatus.HeldBack;
            }

            TimeStep step = lands ? new(Time, target - Time, target) : new(Time, length, Time + length);
            Attempt(step, isLastResort: length == shortest);
        }

        if (options.DenseOutput && Time > target)
        {
            InterpolateTo(target);
        }

        return AdvanceStatus.Reached;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        ControllerState state = isInterpolated ? stateBeforeLastStep : controller.State;
        memory["step_length"] = state.Proposal;
        memory["last_error"] = state.LastError;
        memory["rejected_steps"] = state.RejectedSteps;
        if (isInterpolated)
        {
            memory["step_start_time"] = lastStep.Start;
        }

        if (options.WhenStiff is not null)
        {
            memory["time_at_last_look"] = timeOfStiffnessTest;
            memory["stiff_from"] = StiffFrom ?? -1;
        }
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        controller.State = new ControllerState(
            (double)memory["step_length"],
            (double)memory["last_error"],
            (long)memory["rejected_steps"]
        );
        timeOfStiffnessTest = (double)memory.GetValueOrDefault("time_at_last_look", 0.0);
        if (options.WhenStiff is { } rule && memory.GetValueOrDefault("stiff_from") is double since and >= 0)
        {
            GoImplicit(rule, since);
        }

        Active.Forget();
        if (memory.GetValueOrDefault("step_start_time") is double start)
        {
            double target = Time;
            SwapSolutionWithSpare();
            Time = start;
            Steps--;
            Advance(target, long.MaxValue, holdBack: false);
        }
    }

    public override void Report(IDictionary<string, double> counts)
    {
        counts["step_length"] = controller.NextLength(Time);
        counts["rejected_steps"] = controller.State.RejectedSteps;
        Active.Report(counts);
        if (options.WhenStiff is not null)
        {
            counts["stiff_from"] = StiffFrom ?? double.NaN;
        }
    }

    private void Attempt(TimeStep step, bool isLastResort)
    {
        double error = double.NaN;
        if (Active.TryStep(step))
        {
            norms.Maxima.Clear();
            Active.EstimateError(step, options.DenseOutput, norms);
            norms.Maxima.AllReduce(system.Space.Ranks);
            error = controller.RelativeError(norms, isLastResort);
        }

        ControllerState before = controller.State;
        if (controller.Judge(step, error, Active.ErrorOrder))
        {
            Active.Accept(step);
            stateBeforeLastStep = before;
            lastStep = step;
            Time = step.End;
            Steps++;
            return;
        }

        Active.Reject();
        if (isLastResort)
        {
            throw new StalledException(Active.Trouble(step));
        }
    }

    private void InterpolateTo(double target)
    {
        SwapSolutionWithSpare();
        Active.Interpolate(lastStep, (target - lastStep.Start) / lastStep.Length, system.Solution);
        system.ImposeDirichlet(target, system.Solution);
        isInterpolated = true;
        Time = target;
    }

    private void SwapSolutionWithSpare() => (system.Solution, spare) = (spare!, system.Solution);

    private void TestStiffnessIfDue()
    {
        bool isDue = StiffFrom is null && Steps % StiffnessSwitch.Interval == 0 && Time > timeOfStiffnessTest;
        if (!isDue || options.WhenStiff is not { } rule || firstStepper is not ExplicitRungeKutta stepper)
        {
            return;
        }

        double meanStep = (Time - timeOfStiffnessTest) / StiffnessSwitch.Interval;
        timeOfStiffnessTest = Time;
        if (StiffnessSwitch.IsStiff(system, stepper.RateOfSolution(Time), meanStep) && rule.IsAffordable())
        {
            GoImplicit(rule, Time);
        }
    }

    private void GoImplicit(StiffnessSwitch rule, double since)
    {
        stiffStepper ??= rule.Implicit.CreateStepper(system);
        stiffStepper.Reset();
        StiffFrom = since;
        rule.Announce();
    }
}
