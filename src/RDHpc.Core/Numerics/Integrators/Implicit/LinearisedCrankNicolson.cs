using RDHpc.Diagnostics;

namespace RDHpc.Numerics.Integrators.Implicit;

internal sealed record LinearisedCrankNicolsonScheme(string Name) : TimeScheme(Name)
{
    public override int Order => 2;

    public override Implicitness Implicitness => Implicitness.Linearised;

    public override StabilityRegion Region => StabilityRegion.Unbounded with { Accurate = 0.1 };

    public override int Vectors => 4;

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options) =>
        new FixedStepIntegrator(system, new LinearisedCrankNicolson(system), options);
}

/// <summary>
/// The midpoint rule with one linear solve (Adv. Difference Equ. 2019:350). The nonlinear factors of the reactions see
/// the line through the last two levels, at the middle of the step.
/// </summary>
internal sealed class LinearisedCrankNicolson(ISemidiscretization system)
    : TwoStepStepper(system, new StageForm(Implicitness.Linearised, Theta: 0.5, Extrapolates: true))
{
    public override RunException Failure(TimeStep step) =>
        Solver.Failure(
            $"in the step to t = {Wording.Number(step.End, 10)}",
            "Its matrix is sure to be definite only while the step times each growth rate is below 2. Try a shorter "
                + "time.step, and look for a term that blows up."
        );

    protected override bool Solve(TimeStep step)
    {
        Extrapolate(Ratio(step) / 2, Extrapolated);
        Extrapolate(Ratio(step), System.Solution);
        return Solver.Solve(
            new ImplicitStage(Known: Old, Old, Gain: step.Length, step.At(0.5), step.End)
            {
                Extrapolated = Extrapolated,
            }
        );
    }
}
