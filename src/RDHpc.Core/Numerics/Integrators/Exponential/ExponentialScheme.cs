namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>A scheme that takes the linear terms through functions of their operator, and the rest explicitly.</summary>
internal sealed record ExponentialScheme(string Name, ExponentialTableau Tableau) : TimeScheme(Name)
{
    /// <summary>True if the model may choose the number of its fixed-point sweeps.</summary>
    public bool IsAdjustable { get; init; }

    /// <summary>True if fixed-point sweeps end once they meet the solver's tolerance, and must do so.</summary>
    public bool MustConverge { get; init; }

    public override int Order => Tableau.Order;

    public override Implicitness Implicitness => Implicitness.Exponential;

    public override StabilityRegion Region => StabilityRegion.Unbounded with { Accurate = 0.05, Reactions = 2 };

    public override int Vectors => 12 + (Tableau.IsFixedPointIteration ? 1 : Tableau.Stages.Length);

    public override bool NeedsEvenSteps => Tableau.Starter is not null;

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options)
    {
        Stepper stepper;
        if (system.FuseExponentialStages(Tableau) is { } fused)
        {
            stepper = new FusedExponentialStepper(Tableau, fused);
        }
        else if (Tableau.IsFixedPointIteration)
        {
            stepper = new FixedPointIteration(system, Tableau, MustConverge ? options.SolverTolerance : null);
        }
        else
        {
            stepper = new ExponentialRungeKutta(system, Tableau);
        }

        return new FixedStepIntegrator(system, stepper, options);
    }
}

/// <summary>For linear equations with constant coefficients and data, whose solution is one exponential.</summary>
internal sealed record ExactScheme(string Name) : TimeScheme(Name)
{
    public override int Order => int.MaxValue;

    public override Implicitness Implicitness => Implicitness.Exponential;

    public override StabilityRegion Region => StabilityRegion.Unbounded;

    public override int Vectors => 13;

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options)
    {
        ExponentialTableau euler = ExponentialTableau.ExponentialEuler;
        if (system.FuseExponentialStages(euler) is { } fused)
        {
            return new SingleStepIntegrator(new FusedExponentialStepper(euler, fused));
        }

        if (system.SemilinearSplit.ReusesExpansions)
        {
            return new SingleStepIntegrator(new Propagator(system));
        }

        return new SingleStepIntegrator(new ExponentialRungeKutta(system, euler));
    }
}
