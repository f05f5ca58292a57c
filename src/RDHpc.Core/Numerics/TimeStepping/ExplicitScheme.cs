using RDHpc.Domains.Grids;

namespace RDHpc.Numerics.TimeStepping;

/// <summary>An explicit stepper, and what must be known of it before it is built.</summary>
/// <param name="Fields">The copies of the state that it keeps, the state itself included.</param>
/// <param name="Region">Null for a stepper that keeps itself stable.</param>
internal sealed record ExplicitScheme(
    string Name,
    int Order,
    int Fields,
    StabilityRegion? Region,
    Func<GridBlock, RateEquations, StepControl, Stepper> Create
)
{
    public static ExplicitScheme Euler { get; } =
        new("euler", 1, 2, new(2, 0, 0.01), (block, equations, _) => new Euler(block, equations));

    public static ExplicitScheme RungeKutta4 { get; } =
        new("rk4", 4, 4, new(2.785293563405282, 2 * Math.Sqrt(2), 0.1), (block, equations, _) =>
            new RungeKutta4(block, equations)
        );

    public static ExplicitScheme DormandPrince { get; } =
        new("dormand-prince", 5, 8, null, (block, equations, control) => new DormandPrince(block, equations, control));

    public static IReadOnlyList<ExplicitScheme> All { get; } = [Euler, RungeKutta4, DormandPrince];
}

/// <summary>How far λΔt may reach along the negative real and the imaginary axis.</summary>
/// <param name="Accurate">The |λΔt| that an automatic step allows the reactions.</param>
internal sealed record StabilityRegion(double Real, double Imaginary, double Accurate);
