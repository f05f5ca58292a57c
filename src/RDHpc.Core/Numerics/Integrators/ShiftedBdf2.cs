using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The generalised BDF2 of Ge and Zhao, imposed at t* = tₙ + βτ:
/// a₂Uⁿ⁺¹ + a₁Uⁿ + a₀Uⁿ⁻¹ = L(βUⁿ⁺¹ + (1 − β)Uⁿ) + f(t*, (1 + βr)Uⁿ − βrUⁿ⁻¹), with r the ratio of τ to the step
/// before.
/// </summary>
internal sealed class ShiftedBdf2 : ImplicitStepper
{
    private static readonly Port Previous = new("previous");
    private static readonly RuntimeScalar Shift = new("shift");

    private readonly double shift;
    private readonly Integrator? starter;
    private readonly Field previous;
    private readonly Field known;
    private readonly Field lagged;
    private double lastLength;

    /// <param name="starter">Takes the first step. Null takes it by IMEX Euler.</param>
    public ShiftedBdf2(StepperParts parts, double shift, Integrator? starter)
        : base(parts.Block, new ImplicitStage(parts.Block, parts.Problem, Shift), parts.StepIsFree)
    {
        this.shift = shift;
        this.starter = starter;
        (previous, known, lagged) = (Allocate(Previous), Allocate(ImplicitStage.Known), Allocate(RateEquations.Lagged));

        Field Allocate(Port port) => Block.Workspace.Allocate(port, Stage.Equations.Components).Field;
    }

    public override IReadOnlyList<Port> History => [Previous];

    /// <summary>The slope at t* of the parabola through three levels is a₀Uⁿ⁻¹ − (a₀ + a₂)Uⁿ + a₂Uⁿ⁺¹.</summary>
    public static (double A0, double A2) Weights(double shift, double length, double ratio) =>
        ((2 * shift - 1) * ratio * ratio / (length * (1 + ratio)), (1 + 2 * shift * ratio) / (length * (1 + ratio)));

    public override void Reset()
    {
        base.Reset();
        Vectors.Clear(previous);
        lastLength = 0;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["last_step_length"] = lastLength;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        lastLength = (double)memory["last_step_length"];
    }

    protected override bool Attempt(double from, double length, double to)
    {
        if (lastLength == 0 && starter is not null)
        {
            starter.Reset();
            starter.Advance(to, long.MaxValue, holdBack: false);
        }
        else if (
            !(lastLength == 0 ? Solve(from, length, to, 1, 0) : Solve(from, length, to, shift, length / lastLength))
        )
        {
            return false;
        }

        Vectors.Blend(previous, 0, 1, Old);
        lastLength = length;
        return true;
    }

    private bool Solve(double from, double length, double to, double beta, double ratio)
    {
        (double a0, double a2) = Weights(beta, length, ratio);
        Extrapolate(known, a0 / a2);
        Extrapolate(lagged, beta * ratio);
        Extrapolate(State, ratio);
        Block.Scalars[Shift].Value = beta;
        Block.Scalars[RuntimeScalar.Time].Value = Block.Scalars[RateEquations.SourceTime].Value = from + beta * length;
        return Stage.Solve(1 / a2, to);
    }

    /// <summary>Uⁿ + reach·(Uⁿ − Uⁿ⁻¹)</summary>
    private void Extrapolate(Field into, double reach)
    {
        Vectors.Blend(into, 0, -1, previous);
        Vectors.Blend(into, 1, 1, Old);
        Vectors.Blend(into, reach, 1, Old);
    }
}
