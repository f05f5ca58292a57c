namespace RDHpc.Numerics.Integrators;

/// <summary>How a scheme treats the terms of an equation.</summary>
internal enum Implicitness
{
    Explicit,

    /// <summary>
    /// Transport and the linear term are implicit, with coefficients, reactions and sources from known levels.
    /// </summary>
    Lagged,

    /// <summary>All terms are implicit.</summary>
    Full,

    /// <summary>Transport is implicit, and so are the factors in which the reactions are linear.</summary>
    Linearised,

    /// <summary>Transport and the linear term enter through functions of their operator.</summary>
    Exponential,
}

/// <summary>How far λΔt may reach along the negative real and the imaginary axis.</summary>
/// <param name="Accurate">The |λΔt| that an automatic step allows the reactions.</param>
/// <param name="Reactions">The |λΔt| up to which lagged reactions are stable.</param>
internal sealed record StabilityRegion(
    double Real,
    double Imaginary,
    double Accurate,
    double Reactions = double.PositiveInfinity
)
{
    /// <summary>How far λΔt may reach in every direction of the left half plane.</summary>
    public double HalfDisc { get; init; } = Math.Min(Real, Imaginary);

    /// <summary>That of an A-stable scheme whose steps nothing bounds.</summary>
    public static StabilityRegion Unbounded { get; } =
        new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
}

/// <summary>
/// A scheme as data: one choice of <c>solver.stepper</c>. Each family of schemes has a subtype, and
/// <see cref="TimeSchemes"/> lists the members.
/// </summary>
internal abstract record TimeScheme(string Name)
{
    /// <summary>The order of convergence, for an ordinary derivative in time.</summary>
    public abstract int Order { get; }

    public abstract Implicitness Implicitness { get; }

    /// <summary>Null for a scheme that chooses its own steps.</summary>
    public abstract StabilityRegion? Region { get; }

    /// <summary>The vectors that it keeps, the solution included and its solvers' not.</summary>
    public abstract int Vectors { get; }

    /// <summary>True if its coefficients hold only for steps of one length.</summary>
    public virtual bool NeedsEvenSteps => false;

    public bool IsAdaptive => Region is null;

    public bool IsExplicit => Implicitness == Implicitness.Explicit;

    /// <summary>True if its stages need an <see cref="IStageSolver"/>.</summary>
    public bool IsImplicit => Implicitness is Implicitness.Lagged or Implicitness.Full or Implicitness.Linearised;

    public abstract Integrator CreateIntegrator(ISemidiscretization system, StepOptions options);
}
