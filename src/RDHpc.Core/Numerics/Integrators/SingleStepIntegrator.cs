using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators;

/// <summary>Reaches each target in one step, for a stepper that makes no error in time.</summary>
internal sealed class SingleStepIntegrator(Stepper stepper) : Integrator
{
    public override IEnumerable<GlobalArray> Arrays => stepper.Arrays;

    public override void Reset()
    {
        base.Reset();
        stepper.Reset();
    }

    public override void SolutionChanged() => stepper.Forget();

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        if (Time >= target)
        {
            return AdvanceStatus.Reached;
        }

        if (holdBack)
        {
            return AdvanceStatus.HeldBack;
        }

        var step = new TimeStep(Time, target - Time, target);
        if (!stepper.TryStep(step))
        {
            throw stepper.Failure(step);
        }

        stepper.Accept(step);
        Time = target;
        Steps++;
        return AdvanceStatus.Reached;
    }

    public override void Report(IDictionary<string, double> counts) => stepper.Report(counts);
}
