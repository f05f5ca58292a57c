using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>Goes through the stages of an exponential tableau, or in the first step through those of its starter.</summary>
internal abstract class ExponentialStepper(ExponentialTableau tableau) : Stepper
{
    private bool hasEarlierRate;

    public override void Forget() => hasEarlierRate = false;

    public sealed override bool TryStep(TimeStep step)
    {
        ExponentialTableau current = hasEarlierRate ? tableau : tableau.Starter ?? tableau;
        for (int stage = 0; stage < current.Stages.Length; stage++)
        {
            if (!TakeStage(current, stage, step))
            {
                break;
            }
        }

        hasEarlierRate = true;
        return true;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory) =>
        hasEarlierRate = (long)memory["step"] > 0;

    /// <summary>Collective. Takes the rate N of the solution, and replaces the solution by the stage's sum.</summary>
    /// <returns>False if the later stages are to be left out.</returns>
    protected abstract bool TakeStage(ExponentialTableau current, int stage, TimeStep step);
}

/// <summary>Leaves each stage to the semidiscretization.</summary>
internal sealed class FusedExponentialStepper(ExponentialTableau tableau, IExponentialStages stages)
    : ExponentialStepper(tableau)
{
    public override IEnumerable<GlobalArray> Arrays => stages.Arrays;

    public override void Forget()
    {
        base.Forget();
        stages.Begin();
    }

    protected override bool TakeStage(ExponentialTableau current, int stage, TimeStep step)
    {
        stages.Take(current, stage, step);
        return true;
    }
}
