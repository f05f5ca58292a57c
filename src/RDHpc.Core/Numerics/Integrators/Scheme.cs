using RDHpc.Domains.Grids;

namespace RDHpc.Numerics.Integrators;

/// <summary>What steppers are built from.</summary>
/// <param name="Problem">For implicit steppers. Its equations are lagged if the scheme asks for that.</param>
/// <param name="StepIsFree">True if the user gave no step.</param>
internal sealed record StepperParts(
    GridBlock Block,
    RateEquations Equations,
    ImplicitProblem Problem,
    StepControl Control,
    bool StepIsFree
);

/// <summary>How far λΔt may reach along the negative real and the imaginary axis.</summary>
/// <param name="Accurate">The |λΔt| that an automatic step allows the reactions.</param>
/// <param name="Reactions">The |λΔt| up to which lagged reactions are stable.</param>
internal sealed record StabilityRegion(
    double Real,
    double Imaginary,
    double Accurate,
    double Reactions = double.PositiveInfinity
);

internal enum Implicitness
{
    Explicit,

    /// <summary>
    /// Transport and the linear term are implicit, with coefficients, reactions and sources from known levels.
    /// </summary>
    Lagged,
    Full,

    /// <summary>The stepper itself chooses what is implicit.</summary>
    Linearised,

    /// <summary>Transport and the linear term are exact, and nothing is solved for.</summary>
    Exponential,
}

/// <summary>A stepper, and what must be known of it before it is built.</summary>
/// <param name="Fields">The copies of the state that it keeps, the state included and its solvers' not.</param>
/// <param name="Region">Null for a stepper that chooses its own steps.</param>
internal sealed record Scheme(
    string Name,
    int Fields,
    Implicitness Implicitness,
    StabilityRegion? Region,
    Func<StepperParts, Integrator> Create
)
{
    private const double Unbounded = double.PositiveInfinity;

    public static Scheme Euler { get; } =
        new("euler", 2, Implicitness.Explicit, new(2, 0, 0.01), parts => new Euler(parts.Block, parts.Equations));

    public static Scheme RungeKutta4 { get; } =
        new("rk4", 4, Implicitness.Explicit, new(2.785293563405282, 2 * Math.Sqrt(2), 0.1), parts => new RungeKutta4(
            parts.Block,
            parts.Equations
        ));

    public static Scheme DormandPrince { get; } =
        new("dormand-prince", 8, Implicitness.Explicit, null, parts => new DormandPrince(
            parts.Block,
            parts.Equations,
            parts.Control
        ));

    public static Scheme Sdirk4 { get; } = new("sdirk4", 8, Implicitness.Full, null, parts => new Sdirk4(parts));

    public static Scheme Steady { get; } =
        new("pseudo-transient", 2, Implicitness.Full, null, parts => new PseudoTransient(parts));

    public bool IsExplicit => Implicitness == Implicitness.Explicit;

    public bool Solves => Implicitness is Implicitness.Lagged or Implicitness.Full or Implicitness.Linearised;

    public static Scheme Exponential(ExponentialScheme scheme) =>
        new(
            scheme.Name,
            12 + scheme.Stages.Length,
            Implicitness.Exponential,
            new(Unbounded, Unbounded, 0.05, 2),
            parts => new ExponentialStepper(parts, scheme)
        );

    /// <param name="history">The arrays that each component's memory takes.</param>
    public static Scheme L1(string name, TimeMemory memory, int history, bool lags) =>
        Theta(name, 1, lags ? Implicitness.Lagged : Implicitness.Full) with
        {
            Fields = 3 + (int)((long)history * memory.Components.Count() / memory.Orders.Count),
            Create = parts => new L1Method(parts, memory, sourcesAtStart: lags),
        };

    public static Scheme Theta(string name, double theta, Implicitness implicitness, bool sourcesAtStart = false)
    {
        bool lags = implicitness == Implicitness.Lagged;
        var region = new StabilityRegion(
            theta < 0.5 ? 2 / (1 - 2 * theta) : Unbounded,
            theta < 0.5 ? 0 : Unbounded,
            lags ? 0.01 : Unbounded,
            lags ? 2 : Unbounded
        );
        return new(name, 2, implicitness, region, parts => new ThetaMethod(parts, theta, sourcesAtStart));
    }

    public static Scheme ShiftedBdf2(double shift, bool startsExplicitly) =>
        new(
            "shifted-bdf2",
            startsExplicitly ? 12 : 5,
            Implicitness.Lagged,
            new(Unbounded, Unbounded, 0.03, 4 * shift / (1 + 2 * shift)),
            parts => new ShiftedBdf2(parts, shift, startsExplicitly ? DormandPrince.Create(parts) : null)
        );
}
