using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>u ← u + Δt f(t, u), in one sweep.</summary>
internal sealed class Euler : FixedStepper
{
    private static readonly Port Next = new("next");

    private readonly NanChecker nanChecker;
    private readonly Binding state;
    private readonly Binding next;
    private readonly Scalar time;
    private readonly Scalar step;
    private readonly Scalar nextTime;

    public Euler(GridBlock block, RateEquations equations)
    {
        state = block.Workspace[State];
        next = block.Workspace.Allocate(Next, equations.Components);
        time = block.Scalars[RuntimeScalar.Time];
        step = block.Scalars[Step];
        nextTime = block.Scalars[NextTime];
        nanChecker = block.Workspace.NanChecker;
        Expr[] values = [.. equations.Rates.Select((rate, k) => State[k] + Step * rate)];
        Sweeps = new SweepChain(
            block,
            new Formula
            {
                Assignments = Formula.Assign(Next, equations.Constrain(values, NextTime)),
                CheckedForNan = Next,
            }
        );
    }

    protected override SweepChain Sweeps { get; }

    protected override void Take(double from, double length, double to)
    {
        time.Value = from;
        step.Value = length;
        nextTime.Value = to;
        nanChecker.Time = to;
        Sweeps.Add();
        Binding.Swap(state, next);
    }
}
