using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using static RDHpc.Numerics.TimeStepping.RateEquations;

namespace RDHpc.Numerics.TimeStepping;

/// <summary>u ← u + Δt f(t, u), in one sweep.</summary>
internal sealed class Euler : FixedStepper
{
    private static readonly Port Next = new("next");

    private readonly Watch watch;
    private readonly Binding state,
        next;
    private readonly Scalar time,
        step,
        nextTime;

    public Euler(GridBlock block, RateEquations equations)
    {
        (state, next) = (block.Workspace[State], block.Workspace.Allocate(Next, equations.Components));
        (time, step, nextTime) = (block.Scalars[Running.Time], block.Scalars[Step], block.Scalars[NextTime]);
        watch = block.Workspace.Watch;
        Expr[] values = [.. equations.Rates.Select((rate, k) => State[k] + Step * rate)];
        Sweeps = new SweepChain(
            block,
            new Formula { Assignments = Formula.Assign(Next, equations.Constrain(values, NextTime)), Watched = Next }
        );
    }

    protected override SweepChain Sweeps { get; }

    protected override void Take(double from, double length, double to)
    {
        (time.Value, step.Value, nextTime.Value, watch.Time) = (from, length, to, to);
        Sweeps.Add();
        Binding.Swap(state, next);
    }
}
