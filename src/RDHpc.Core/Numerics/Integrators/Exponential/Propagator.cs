using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>
/// For N = 0, u(t) = exp((t − t₀)L)u₀. Each time is reached from t₀, so all share one expansion of u₀, and none depends
/// on the others.
/// </summary>
internal sealed class Propagator(ISemidiscretization system) : Stepper
{
    private static readonly Weight Exponential = Weight.Phi(0);

    private readonly ISemilinearSplit split = system.SemilinearSplit;
    private readonly StageUpdate imposeDirichlet = system.CompileStageUpdate([], isChecked: true);
    private readonly Field start = system.Space.Create();
    private readonly Field result = system.Space.Create();
    private double? startTime;

    public override void Reset()
    {
        split.Reset();
        BeginAt(0);
    }

    public override void Forget() => startTime = null;

    public override bool TryStep(TimeStep step)
    {
        double since = startTime ?? BeginAt(step.Start);
        split.Add(step.End - since, 1, [new(0, Exponential)]);
        split.Collect(0, result);
        imposeDirichlet(step.End, 0, result, [], system.Solution);
        return true;
    }

    public override void Report(IDictionary<string, double> counts) => split.Report(counts);

    private double BeginAt(double time)
    {
        split.ZeroDirichlet(system.Solution, start);
        split.SetOperand(start);
        startTime = time;
        return time;
    }
}
