using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators;

/// <summary>One step in time. The end is given too, since the start plus the length may round differently.</summary>
internal readonly record struct TimeStep(double Start, double Length, double End)
{
    /// <summary>The time of a stage whose node is c.</summary>
    public double At(double c) => c == 1 ? End : Start + c * Length;
}

/// <summary>
/// Takes single steps of a scheme, as an <see cref="Integrator"/> chooses them. All methods are collective.
/// </summary>
internal abstract class Stepper
{
    /// <summary>The number of steps that are best taken without a <see cref="Flush"/>.</summary>
    public virtual int Stride => 1;

    /// <inheritdoc cref="Integrator.History"/>
    public virtual IEnumerable<StoredField> History => [];

    /// <inheritdoc cref="Integrator.Arrays"/>
    public virtual IEnumerable<GlobalArray> Arrays => [];

    /// <summary>Begins a run, whose parameters and initial values are set.</summary>
    public virtual void Reset() => Forget();

    /// <summary>Drops all that was derived from earlier values of the solution.</summary>
    public virtual void Forget() { }

    /// <summary>Replaces the solution by that at the end of a step. False if a solver failed.</summary>
    public abstract bool TryStep(TimeStep step);

    /// <summary>The step that was just tried stands.</summary>
    public virtual void Accept(TimeStep step) { }

    /// <summary>Puts back the solution from before the step that was just tried.</summary>
    public virtual void Reject() => throw new NotSupportedException("This stepper's steps always stand.");

    /// <summary>Explains why a step could not be taken.</summary>
    public virtual RunException Failure(TimeStep step) =>
        throw new NotSupportedException("This stepper's steps never fail.");

    /// <summary>Does any work that was put off.</summary>
    public virtual void Flush() { }

    /// <inheritdoc cref="Integrator.Expect"/>
    public virtual void Expect(IReadOnlyDictionary<string, object> memory) { }

    public virtual void Save(IDictionary<string, object> memory) { }

    public virtual void Restore(IReadOnlyDictionary<string, object> memory) { }

    public virtual void Report(IDictionary<string, double> counts) { }
}

/// <summary>A stepper whose scheme may have an estimate of its error and a continuous extension.</summary>
internal abstract class RungeKuttaStepper : Stepper
{
    /// <summary>The power of the step to which the estimate of the error is proportional.</summary>
    public abstract int ErrorOrder { get; }

    /// <summary>The solution at the start of the last step.</summary>
    public abstract Field StepStart { get; }

    /// <summary>Adds this rank's part of the norms of the step that was just tried.</summary>
    /// <param name="isInterpolated">True if values within the step must be accurate too, not only those at its end.</param>
    public abstract void EstimateError(TimeStep step, bool isInterpolated, StepNorms norms);

    /// <summary>Dense output: the solution at the share θ of the step that was last accepted.</summary>
    public abstract void Interpolate(TimeStep step, double theta, Field result);

    /// <summary>After a rejection, a vector that is largest, or NaN, where the step failed.</summary>
    public abstract Field Trouble(TimeStep step);
}
