using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// (U⁺ − U)/Δt = f(t + θΔt, θU⁺ + (1 − θ)U), the midpoint form (Araújo, Barbeiro and Serranho 2014). Where the
/// equations lag their coefficients and reactions, those see U, or the new values of species that are already solved.
/// </summary>
internal sealed class ThetaMethod : ImplicitStepper
{
    private readonly double theta;
    private readonly bool sourcesAtStart;

    /// <param name="sourcesAtStart">Lagged reactions and sources are taken at t, not at t + θΔt.</param>
    public ThetaMethod(StepperParts parts, double theta, bool sourcesAtStart = false)
        : base(parts.Block, new ImplicitStage(parts.Block, parts.Problem, theta, Newest), parts.StepIsFree)
    {
        this.theta = theta;
        this.sourcesAtStart = sourcesAtStart;
        Block.Workspace[ImplicitStage.Known].Field = Old;
    }

    public double Theta => theta;

    protected override bool Attempt(double from, double length, double to)
    {
        double time = Block.Scalars[RuntimeScalar.Time].Value = theta == 1 ? to : from + theta * length;
        Block.Scalars[RateEquations.SourceTime].Value = sourcesAtStart ? from : time;
        return Stage.Solve(length, to);
    }

    /// <summary>A lagged value is the old one, unless its species is solved already.</summary>
    public static Expr Newest(Element lagged, bool isUnknown) =>
        lagged with
        {
            Port = isUnknown ? ImplicitStage.Old : RateEquations.State,
        };
}
