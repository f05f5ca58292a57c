using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The classical fourth-order method (Kutta 1901). One kernel serves all four stages: it adds the slope to a running
/// sum and writes the next stage's state, so no slope is stored.
/// </summary>
internal sealed class RungeKutta4 : FixedStepper
{
    private static readonly Port Origin = new("origin");
    private static readonly Port Next = new("next");
    private static readonly Port Sum = new("sum");
    private static readonly Port NewSum = new("new sum");
    private static readonly RuntimeScalar Weight = new("weight");

    private readonly NanChecker nanChecker;
    private readonly Binding state;
    private readonly Binding origin;
    private readonly Binding next;
    private readonly Binding sum;
    private readonly Field first;
    private readonly Field second;
    private readonly Field total;
    private readonly Scalar time;
    private readonly Scalar reach;
    private readonly Scalar weight;
    private readonly Scalar nextTime;

    public RungeKutta4(GridBlock block, RateEquations equations)
    {
        Workspace space = block.Workspace;
        Scalars scalars = block.Scalars;
        state = space[State];
        origin = space[Origin];
        next = space[Next];
        sum = space[Sum];
        nanChecker = space.NanChecker;
        first = space.Allocate(equations.Components);
        second = space.Allocate(equations.Components);
        total = space.Allocate(NewSum, equations.Components).Field;
        time = scalars[RuntimeScalar.Time];
        reach = scalars[Step];
        weight = scalars[Weight];
        nextTime = scalars[NextTime];
        Expr[] stage = equations.Constrain([.. equations.Rates.Select((rate, k) => Origin[k] + Step * rate)], NextTime);
        IEnumerable<Expr> sums = equations.Rates.Select((rate, k) => Sum[k] + Weight * rate);
        Sweeps = new SweepChain(
            block,
            new Formula
            {
                Assignments = [.. Formula.Assign(Next, stage), .. Formula.Assign(NewSum, sums)],
                CheckedForNan = Next,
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
        time.Value = at;
        nextTime.Value = until;
        reach.Value = distance;
        weight.Value = share;
        next.Field = result;
        nanChecker.Time = until;
        Sweeps.Add();
        state.Field = result;
    }
}
