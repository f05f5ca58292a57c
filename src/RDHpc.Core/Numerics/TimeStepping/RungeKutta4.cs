using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using static RDHpc.Numerics.TimeStepping.RateEquations;

namespace RDHpc.Numerics.TimeStepping;

/// <summary>
/// The classical fourth-order method (Kutta 1901). One kernel serves all four stages: it adds the slope to a running
/// sum and writes the next stage's state, so no slope is stored.
/// </summary>
internal sealed class RungeKutta4 : FixedStepper
{
    private static readonly Port Origin = new("origin"),
        Next = new("next"),
        Sum = new("sum"),
        NewSum = new("new sum");
    private static readonly Running Weight = new("weight");

    private readonly Watch watch;
    private readonly Binding state,
        origin,
        next,
        sum;
    private readonly Field first,
        second,
        total;
    private readonly Scalar time,
        reach,
        weight,
        nextTime;

    public RungeKutta4(GridBlock block, RateEquations equations)
    {
        (Workspace space, Scalars scalars) = (block.Workspace, block.Scalars);
        (state, origin, next, sum, watch) = (space[State], space[Origin], space[Next], space[Sum], space.Watch);
        (first, second) = (space.Allocate(equations.Components), space.Allocate(equations.Components));
        total = space.Allocate(NewSum, equations.Components).Field;
        (time, reach, weight, nextTime) = (scalars[Running.Time], scalars[Step], scalars[Weight], scalars[NextTime]);
        Expr[] stage = equations.Constrain([.. equations.Rates.Select((rate, k) => Origin[k] + Step * rate)], NextTime);
        IEnumerable<Expr> sums = equations.Rates.Select((rate, k) => Sum[k] + Weight * rate);
        Sweeps = new SweepChain(
            block,
            new Formula
            {
                Assignments = [.. Formula.Assign(Next, stage), .. Formula.Assign(NewSum, sums)],
                Watched = Next,
            }
        );
    }

    protected override SweepChain Sweeps { get; }

    protected override void Take(double from, double length, double to)
    {
        double middle = from + length / 2;
        Field solution = origin.Field = sum.Field = state.Field;
        Stage(from, middle, length / 2, length / 6, first);
        sum.Field = total;
        Stage(middle, middle, length / 2, length / 3, second);
        Stage(middle, to, length, length / 3, first);
        origin.Field = total;
        Stage(to, to, length / 6, 0, solution);
    }

    private void Stage(double at, double until, double distance, double share, Field result)
    {
        (time.Value, nextTime.Value, reach.Value, weight.Value) = (at, until, distance, share);
        (next.Field, watch.Time) = (result, until);
        Sweeps.Add();
        state.Field = result;
    }
}
