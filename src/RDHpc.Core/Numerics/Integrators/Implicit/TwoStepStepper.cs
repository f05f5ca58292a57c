using RDHpc.Kernels;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators.Implicit;

/// <summary>An implicit scheme that also uses the level before the old one, after steps of any lengths.</summary>
internal abstract class TwoStepStepper(ISemidiscretization system, StageForm form) : ImplicitStepper(system, form)
{
    private readonly Field previous = system.Space.Create();
    private double lastLength;

    public override IEnumerable<StoredField> History =>
        StoredField.Components("previous", System.ComponentNames, () => previous);

    /// <summary>What lagged terms see.</summary>
    protected Field Extrapolated { get; } = system.Space.Create();

    protected bool IsFirstStep => lastLength == 0;

    public override void Forget()
    {
        Space.Zero(previous);
        lastLength = 0;
    }

    public override void Accept(TimeStep step)
    {
        Space.Copy(Old, previous);
        lastLength = step.Length;
    }

    public override void Save(IDictionary<string, object> memory) => memory["last_step_length"] = lastLength;

    public override void Restore(IReadOnlyDictionary<string, object> memory) =>
        lastLength = (double)memory["last_step_length"];

    /// <summary>The length of a step over that of the one before; 0 for the first.</summary>
    protected double Ratio(TimeStep step) => IsFirstStep ? 0 : step.Length / lastLength;

    /// <summary>result ← Uⁿ + reach·(Uⁿ − Uⁿ⁻¹)</summary>
    protected void Extrapolate(double reach, Field result)
    {
        Space.LinearCombination([1, -1], [Old, previous], result);
        Space.Axpby(1, Old, reach, result);
    }
}
