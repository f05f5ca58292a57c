using RDHpc.Diagnostics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators.Implicit;

/// <summary>A scheme whose step is one implicit stage.</summary>
internal abstract class ImplicitStepper(ISemidiscretization system, StageForm form) : Stepper
{
    protected ISemidiscretization System => system;

    protected VectorSpace Space => system.Space;

    protected IStageSolver Solver { get; } = system.CreateStageSolver(form);

    /// <summary>The solution at the start of the step.</summary>
    protected Field Old { get; } = system.Space.Create();

    /// <summary>Explains the failure of a solve within a fixed step.</summary>
    public static RunException Failure(IStageSolver solver, TimeStep step) =>
        solver.Failure(
            $"in the step to t = {Wording.Number(step.End, 10)}",
            "Try a shorter time.step or the adaptive sdirk4, and look for a term that blows up or leaves its domain."
        );

    public override void Reset()
    {
        base.Reset();
        Solver.Reset();
    }

    public sealed override bool TryStep(TimeStep step)
    {
        Space.Copy(system.Solution, Old);
        return Solve(step);
    }

    public override void Reject() => Space.Copy(Old, system.Solution);

    public override RunException Failure(TimeStep step) => Failure(Solver, step);

    public override void Report(IDictionary<string, double> counts) => Solver.Report(counts);

    /// <summary>Collective. A failure must change nothing but the solution.</summary>
    protected abstract bool Solve(TimeStep step);
}
