using RDHpc.Diagnostics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>
/// Sweeps U ← (1 − hL)⁻¹(uⁿ + hN(U)). Both terms of a sweep have one weight, so they are added before it is applied.
/// </summary>
/// <param name="tolerance">If given, the sweeps end once they change less, and must do so.</param>
internal sealed class FixedPointIteration(ISemidiscretization system, ExponentialTableau tableau, double? tolerance)
    : ExponentialStepper(tableau)
{
    private readonly VectorSpace space = system.Space;
    private readonly ISemilinearSplit split = system.SemilinearSplit;
    private readonly StageUpdate imposeDirichlet = system.CompileStageUpdate([], isChecked: true);
    private readonly Field start = system.Space.Create();
    private readonly Field rightSide = system.Space.Create();
    private readonly Field next = system.Space.Create();

    public override void Reset()
    {
        base.Reset();
        split.Reset();
    }

    public override void Report(IDictionary<string, double> counts) => split.Report(counts);

    protected override bool TakeStage(ExponentialTableau current, int stage, TimeStep step)
    {
        if (stage == 0)
        {
            split.ZeroDirichlet(system.Solution, start);
        }

        split.Remainder(step.At(current.Stages[stage].Node), rightSide);
        if (!double.IsFinite(space.MaxNorm(rightSide)))
        {
            return false;
        }

        space.Axpby(1, start, step.Length, rightSide);
        split.SetOperand(rightSide);
        split.Add(step.Length, 1, [new(0, current.Stages[stage].Start)]);
        split.Collect(0, next);

        Field before = rightSide;
        space.Copy(system.Solution, before);
        imposeDirichlet(step.End, 0, next, [], system.Solution);
        if (tolerance is null)
        {
            return true;
        }

        space.Axpy(-1, system.Solution, before);
        bool hasConverged = space.MaxNorm(before) <= tolerance * space.MaxNorm(system.Solution);
        if (!hasConverged && stage == current.Stages.Length - 1)
        {
            throw new RunException(
                $"The reactions did not settle in the step to t = {Wording.Number(step.End, 10)}. Try a shorter "
                    + "time.step, or move a constant linear loss to linear."
            );
        }

        return !hasConverged;
    }
}
