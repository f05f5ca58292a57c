using System.Numerics;

namespace RDHpc.Numerics.Integrators.RungeKutta;

/// <summary>All that is known of the scheme follows from its tableau.</summary>
internal sealed record RungeKuttaScheme(string Name, ButcherTableau Tableau) : TimeScheme(Name)
{
    // The directions between the two axes in which the stability region is measured.
    private const int Rays = 16;

    private readonly Lazy<StabilityRegion> region = new(() => RegionOf(Tableau));

    public override int Order => Tableau.Order;

    public override Implicitness Implicitness => Tableau.IsExplicit ? Implicitness.Explicit : Implicitness.Full;

    public override StabilityRegion? Region => Tableau.Embedded is null ? region.Value : null;

    /// <summary>True if its stages can be fused, and several of them can share one exchange of halos.</summary>
    public bool IsLowStorage => Tableau.IsSubdiagonal && Tableau.Embedded is null;

    public override int Vectors
    {
        get
        {
            if (IsLowStorage)
            {
                return Tableau.Stages == 1 ? 2 : 4;
            }

            return Tableau.IsExplicit ? 2 + ExplicitRungeKutta.StoredSlopes(Tableau) : 3 + Tableau.Stages;
        }
    }

    public override Integrator CreateIntegrator(ISemidiscretization system, StepOptions options)
    {
        if (Tableau.Embedded is not null)
        {
            return new AdaptiveIntegrator(system, CreateStepper(system), options);
        }

        IFusedStages? fused = IsLowStorage ? system.FuseExplicitStages(accumulates: Tableau.Stages > 1) : null;
        Stepper stepper = fused is null ? CreateStepper(system) : new LowStorageRungeKutta(system, Tableau, fused);
        return new FixedStepIntegrator(system, stepper, options);
    }

    public RungeKuttaStepper CreateStepper(ISemidiscretization system) =>
        Tableau.IsExplicit
            ? new ExplicitRungeKutta(system, Tableau)
            : new DiagonallyImplicitRungeKutta(system, Tableau);

    private static StabilityRegion RegionOf(ButcherTableau tableau)
    {
        double accurate = tableau.Order switch
        {
            _ when !tableau.IsExplicit => double.PositiveInfinity,
            1 => 0.01,
            2 => 0.03,
            _ => 0.1,
        };
        double real = tableau.StabilityLimit(-1);
        double imaginary = tableau.StabilityLimit(Complex.ImaginaryOne);
        double halfDisc = Math.Min(real, imaginary);
        for (int ray = 1; ray < Rays && halfDisc > 0; ray++)
        {
            double angle = Math.PI / 2 * (1 + (double)ray / Rays);
            halfDisc = Math.Min(halfDisc, tableau.StabilityLimit(Complex.FromPolarCoordinates(1, angle)));
        }

        return new StabilityRegion(real, imaginary, accurate) { HalfDisc = halfDisc };
    }
}
