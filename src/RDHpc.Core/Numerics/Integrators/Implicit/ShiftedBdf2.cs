using RDHpc.Kernels;
using RDHpc.Numerics.Integrators.RungeKutta;

namespace RDHpc.Numerics.Integrators.Implicit;

/// <param name="Shift">β, which is at least 1.</param>
/// <param name="Starter">An embedded pair that takes the first step. Null takes it by IMEX Euler.</param>
internal sealed record ShiftedBdf2Scheme(string Name, double Shift, RungeKuttaScheme? Starter) : TimeScheme(Name)
{
    public override int Order => 2;

    public override Implicitness Implicitness => Implicitness.Lagged;

    public override StabilityRegion Region =>
        StabilityRegion.Unbounded with
        {
            Accurate = 0.03,
            Reactions = 4 * Shift / (1 + 2 * Shift),
        };

    public override int Vectors => Starter is null ? 5 : 4 + Starter.Vectors;

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options)
    {
        AdaptiveIntegrator? starter = null;
        if (Starter is not null)
        {
            starter = new AdaptiveIntegrator(
                system,
                Starter.CreateStepper(system),
                options with
                {
                    DenseOutput = false,
                }
            );
        }

        return new FixedStepIntegrator(system, new ShiftedBdf2(system, Shift, starter), options);
    }
}

/// <summary>
/// The generalised BDF2 of Ge and Zhao, imposed at t* = tₙ + βτ:
/// a₂Uⁿ⁺¹ + a₁Uⁿ + a₀Uⁿ⁻¹ = L(βUⁿ⁺¹ + (1 − β)Uⁿ) + f(t*, (1 + βr)Uⁿ − βrUⁿ⁻¹), with r the ratio of τ to the step
/// before.
/// </summary>
internal sealed class ShiftedBdf2(ISemidiscretization system, double shift, AdaptiveIntegrator? starter)
    : TwoStepStepper(system, new StageForm(Implicitness.Lagged, Theta: null, Extrapolates: true))
{
    private readonly Field known = system.Space.Create();

    /// <summary>The slope at t* of the parabola through three levels is a₀Uⁿ⁻¹ − (a₀ + a₂)Uⁿ + a₂Uⁿ⁺¹.</summary>
    public static (double A0, double A2) Weights(double shift, double length, double ratio)
    {
        double span = length * (1 + ratio);
        return ((2 * shift - 1) * ratio * ratio / span, (1 + 2 * shift * ratio) / span);
    }

    protected override bool Solve(TimeStep step)
    {
        if (IsFirstStep && starter is not null)
        {
            starter.ResetAt(step.Start);
            starter.Advance(step.End, long.MaxValue, holdBack: false);
            return true;
        }

        double beta = IsFirstStep ? 1 : shift;
        double ratio = Ratio(step);
        (double a0, double a2) = Weights(beta, step.Length, ratio);
        Extrapolate(a0 / a2, known);
        Extrapolate(beta * ratio, Extrapolated);
        Extrapolate(ratio, System.Solution);
        return Solver.Solve(
            new ImplicitStage(known, Old, Gain: 1 / a2, step.At(beta), step.End)
            {
                Theta = beta,
                Extrapolated = Extrapolated,
            }
        );
    }
}
