namespace RDHpc.Numerics.Integrators.Implicit;

/// <summary>A member of the family of <see cref="ThetaMethod"/>, with all terms implicit or some of them lagged.</summary>
internal sealed record ThetaScheme : TimeScheme
{
    public ThetaScheme(string name, double theta, Implicitness implicitness)
        : base(name)
    {
        Theta = theta;
        Implicitness = implicitness;
    }

    public double Theta { get; init; }

    /// <summary>True if the model may choose another θ.</summary>
    public bool IsAdjustable { get; init; }

    /// <summary>True if lagged reactions and sources are taken at t, not at t + θΔt.</summary>
    public bool SourcesAtStart { get; init; }

    public override Implicitness Implicitness { get; }

    public override int Order => Theta == 0.5 && Implicitness == Implicitness.Full ? 2 : 1;

    public override int Vectors => 2;

    public override StabilityRegion Region
    {
        get
        {
            StabilityRegion region = StabilityRegion.Unbounded;
            if (Theta < 0.5)
            {
                region = region with { Real = 2 / (1 - 2 * Theta), Imaginary = 0, HalfDisc = 0 };
            }

            return Implicitness == Implicitness.Lagged ? region with { Accurate = 0.01, Reactions = 2 } : region;
        }
    }

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options) =>
        new FixedStepIntegrator(system, new ThetaMethod(system, this), options);
}

/// <summary>
/// M(U⁺ − U)/Δt = F(t + θΔt, θU⁺ + (1 − θ)U), the midpoint form (Araújo, Barbeiro and Serranho 2014). Coefficients and
/// reactions that are lagged see U, or the new values of components that are already solved.
/// </summary>
internal sealed class ThetaMethod(ISemidiscretization system, ThetaScheme scheme)
    : ImplicitStepper(system, new StageForm(scheme.Implicitness, scheme.Theta))
{
    protected override bool Solve(TimeStep step) =>
        Solver.Solve(
            new ImplicitStage(Known: Old, Old, Gain: step.Length, step.At(scheme.Theta), step.End)
            {
                SourceTime = scheme.SourcesAtStart ? step.Start : null,
            }
        );
}
