using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>The embedded 5(4) pair of Dormand and Prince (1980).</summary>
internal sealed class DormandPrince : AdaptiveStepper
{
    private static readonly double[] Nodes = [1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1];

    private static readonly double[][] Rows =
    [
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];

    // The second slope is not needed after the sixth stage, so the seventh takes its memory, and its place here.
    private static readonly double[] ErrorWeights =
    [
        71.0 / 57600,
        -1.0 / 40,
        -71.0 / 16695,
        71.0 / 1920,
        -17253.0 / 339200,
        22.0 / 525,
    ];

    private static readonly Port Origin = new("origin");
    private static readonly Port Slope = new("slope");
    private static readonly Port[] Slopes = [.. Enumerable.Range(1, 6).Select(stage => new Port($"k{stage}"))];

    private readonly Communicator ranks;
    private readonly Binding state;
    private readonly Binding origin;
    private readonly Binding slope;
    private readonly Binding[] slopes;
    private readonly Scalar time;
    private readonly Scalar step;
    private readonly Sweep evaluate;
    private readonly Sweep measure;
    private readonly Sweep[] stages;
    private readonly Expr[] errors;

    public DormandPrince(GridBlock block, RateEquations equations, StepControl control)
        : base(control, equations.Components, errorOrder: 5)
    {
        Workspace space = block.Workspace;
        int[] components = [.. Enumerable.Range(0, equations.Components)];
        ranks = block.Ranks;
        state = space[State];
        origin = space.Allocate(Origin, components.Length);
        slope = space[Slope];
        slopes = [.. Slopes.Select(port => space.Allocate(port, components.Length))];
        time = block.Scalars[RuntimeScalar.Time];
        step = block.Scalars[Step];
        evaluate = new Sweep(block, new Formula { Assignments = Formula.Assign(Slope, equations.Rates) });
        stages =
        [
            .. Rows.Select(row => new Sweep(
                block,
                new Formula
                {
                    Assignments = Formula.Assign(
                        State,
                        equations.Constrain([.. components.Select(k => Origin[k] + Blend(row, k))], RuntimeScalar.Time)
                    ),
                    OptimiseForSize = true,
                }
            )),
        ];
        errors = [.. components.Select(k => Abs(Blend(ErrorWeights, k)))];
        measure = Measure(block, errors, Origin);
    }

    protected override IReadOnlyList<Expr> Errors => errors;

    protected override void Begin() => Evaluate(Time, slopes[0]);

    protected override bool Attempt(double length, double to, Totals sizes)
    {
        step.Value = length;
        Binding.Swap(state, origin);
        for (int stage = 0; stage < stages.Length; stage++)
        {
            time.Value = Nodes[stage] == 1 ? to : Time + Nodes[stage] * length;
            stages[stage].Run();
            Evaluate(time.Value, slopes[stage < 5 ? stage + 1 : 1]);
        }

        measure.Run(sizes);
        sizes.AllReduce(ranks);
        return true;
    }

    /// <summary>The last slope of one step is the first of the next.</summary>
    protected override void Accept() => Binding.Swap(slopes[0], slopes[1]);

    protected override void Reject() => Binding.Swap(state, origin);

    private static Expr Blend(double[] weights, int component) =>
        Step * Sum(weights.Select((weight, stage) => weight * (Expr)Slopes[stage][component]));

    private void Evaluate(double at, Binding into)
    {
        time.Value = at;
        slope.Field = into.Field;
        evaluate.Run();
    }
}
