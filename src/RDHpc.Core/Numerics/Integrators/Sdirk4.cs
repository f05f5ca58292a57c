using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The L-stable, singly diagonally implicit 4(3) pair of Hairer and Wanner (1996), whose last stage is the result.
/// </summary>
internal sealed class Sdirk4 : AdaptiveStepper
{
    private const double Diagonal = 0.25;
    private const double FilterTolerance = 0.01;

    private static readonly double[] Nodes = [0.25, 0.75, 0.55, 0.5, 1];

    private static readonly double[][] Rows =
    [
        [],
        [1.0 / 2],
        [17.0 / 50, -1.0 / 25],
        [371.0 / 1360, -137.0 / 2720, 15.0 / 544],
        [25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12],
    ];

    private static readonly double[] ErrorWeights = [-3.0 / 16, -27.0 / 32, 25.0 / 32, 0, 1.0 / 4];
    private static readonly Port Estimate = new("estimate");

    private readonly GridBlock block;
    private readonly ImplicitStage stage;
    private readonly Vectors vectors;
    private readonly Field old;
    private readonly Field known;
    private readonly Field[] increments;
    private readonly Sweep weigh;
    private readonly Sweep measure;
    private readonly double tolerance;

    public Sdirk4(StepperParts parts)
        : base(parts.Control, parts.Equations.Components, errorOrder: 4)
    {
        block = parts.Block;
        tolerance = parts.Problem.Tolerance;
        stage = new ImplicitStage(block, parts.Problem, theta: 1);
        int[] components = [.. Enumerable.Range(0, stage.Equations.Components)];
        vectors = new Vectors(block, components.Length);
        old = block.Workspace.Allocate(ImplicitStage.Old, components.Length).Field;
        known = block.Workspace.Allocate(ImplicitStage.Known, components.Length).Field;
        increments = [.. Nodes.Select(_ => vectors.Create())];
        weigh = Linearisation.Compile(
            block,
            ImplicitStage.Known,
            components.Select(k =>
                If(
                    stage.Equations.IsPrescribed[k],
                    0,
                    block.Grid.Weight * stage.Equations.Weak.Mass(k, ImplicitStage.Known[k])
                )
            )
        );
        measure = Measure(block, [.. components.Select(k => Abs(Estimate[k]))], ImplicitStage.Old);
    }

    protected override IReadOnlyList<Expr> Errors => [.. stage.Equations.Rates.Select(Abs)];

    private Field Solution => block.Workspace[State].Field;

    public override void Reset()
    {
        base.Reset();
        stage.Reset();
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        stage.Report(counts);
    }

    protected override bool Attempt(double length, double to, Totals sizes)
    {
        vectors.Blend(old, 0, 1, Solution);
        for (int i = 0; i < Nodes.Length; i++)
        {
            vectors.Blend(known, 0, 1, old);
            AddIncrements(Rows[i]);
            double time = block.Scalars[RuntimeScalar.Time].Value = Nodes[i] == 1 ? to : Time + Nodes[i] * length;
            if (!stage.Solve(Diagonal * length, time, tolerance))
            {
                return false;
            }

            vectors.Blend(increments[i], 0, -1, known);
            vectors.Blend(increments[i], 1, 1, Solution);
        }

        // The embedded method is not L-stable. Solving with the stage's matrix removes its stiff components.
        vectors.Clear(known);
        AddIncrements(ErrorWeights);
        weigh.Run();
        block.Workspace[Estimate].Field = stage.Solver.SolveLinear(known, FilterTolerance)
            ? stage.Solver.Correction
            : known;
        measure.Run(sizes);
        sizes.AllReduce(block.Ranks);
        return true;
    }

    protected override void Reject() => vectors.Blend(Solution, 0, 1, old);

    /// <summary>A stage's increment is its slope times the step and the diagonal.</summary>
    private void AddIncrements(double[] weights)
    {
        for (int j = 0; j < weights.Length; j++)
        {
            vectors.Blend(known, 1, weights[j] / Diagonal, increments[j]);
        }
    }
}
