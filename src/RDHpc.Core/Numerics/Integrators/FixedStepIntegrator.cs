using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators;

/// <summary>Drives a stepper through given steps. If they are not the user's, one that fails is split in two.</summary>
internal sealed class FixedStepIntegrator : FixedStepLoop
{
    private const int MostHalvings = 12;

    private readonly IRandomForcing? noise;
    private readonly Stepper stepper;
    private readonly int allowedHalvings;

    public FixedStepIntegrator(ISemidiscretization system, Stepper stepper, StepOptions options)
    {
        this.stepper = stepper;
        noise = system.Noise;
        allowedHalvings = options.MayHalveSteps ? MostHalvings : 0;
        Mesh = options.Mesh;
    }

    /// <summary>Is told of each step that was taken.</summary>
    public Action<TimeStep>? Monitor { get; set; }

    public override int Stride => stepper.Stride;

    public override IEnumerable<StoredField> History => stepper.History;

    public override IEnumerable<GlobalArray> Arrays => stepper.Arrays;

    public override void Reset()
    {
        base.Reset();
        stepper.Reset();
    }

    public override void SolutionChanged() => stepper.Forget();

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus status = base.Advance(target, mostSteps, holdBack);
        stepper.Flush();
        return status;
    }

    public override void Expect(IReadOnlyDictionary<string, object> memory) => stepper.Expect(memory);

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        stepper.Save(memory);
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        stepper.Restore(memory);
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        stepper.Report(counts);
    }

    protected override void Take(double from, double length, double to)
    {
        var step = new TimeStep(from, length, to);
        if (noise is not null)
        {
            stepper.Flush();
            noise.Draw(Steps, step);
        }

        TakeOrHalve(step, allowedHalvings);
    }

    private void TakeOrHalve(TimeStep step, int halvings)
    {
        if (stepper.TryStep(step))
        {
            stepper.Accept(step);
            Monitor?.Invoke(step);
            return;
        }

        if (halvings == 0)
        {
            throw stepper.Failure(step);
        }

        stepper.Reject();
        double middle = step.At(0.5);
        TakeOrHalve(new TimeStep(step.Start, step.Length / 2, middle), halvings - 1);
        TakeOrHalve(new TimeStep(middle, step.Length / 2, step.End), halvings - 1);
    }
}
