using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Numerics.Polynomials;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;
using RDHpc.Storage;

namespace RDHpc.Methods.Polynomials;

/// <summary>
/// Steps the values at the nodes. Frames show the polynomials on the domain's cells. Observables see them at twice the
/// degree, since the nodes are just where the error is least.
/// </summary>
internal sealed class PolynomialSolver : MethodOfLinesSolver
{
    private readonly PolynomialPlan plan;
    private readonly GridBlock output;
    private readonly GridBlock fine;
    private readonly Interpolator toOutput;
    private readonly Interpolator toFine;
    private readonly ReductionEvaluator observables;
    private readonly PolynomialReview review;

    public PolynomialSolver(PolynomialPlan plan, PolynomialSemidiscretization system, Remarks remarks)
        : base(plan.Stepping, system, PolynomialPlan.SolverVectors, remarks)
    {
        this.plan = plan;
        GridBlock block = system.Block;
        PolynomialSpace finer = plan.Space.Finer();
        output = Beside(plan.Output);
        fine = Beside(finer.Grid);
        toOutput = new(block, plan.Space.Nodes, output);
        toFine = new(block, plan.Space.Nodes, fine);
        observables = new ReductionEvaluator(
            fine,
            [.. Model.Observables.Select(observable => finer.Translate(observable.Value))]
        );
        review = new PolynomialReview(plan, system, finer, fine, remarks);

        GridBlock Beside(Grid grid) =>
            block.Workspace.Own(plan.Space.CreateBlock(grid, block.Ranks, block.Workspace.Device, block.Scalars));
    }

    public override IReadOnlyList<GlobalArray> Geometry => output.Geometry;

    public override IReadOnlyList<GlobalArray> Fields =>
        [.. Model.Species.Select(one => output.Array($"fields/{one.Name}", RateEquations.State[one.Index]))];

    public override void Show() => toOutput.Run(RateEquations.State);

    public override void FieldsChanged() =>
        throw new NotSupportedException(
            "its fields only show a polynomial on the cells, and its unknowns lie elsewhere"
        );

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        FirstStep = double.PositiveInfinity;
        foreach (Realisation realisation in cases)
        {
            Initialise(realisation);
            fine.Workspace.Refresh();
            toFine.Run(RateEquations.State);
            review.WarnOfResolution();
            FirstStep = Math.Min(FirstStep, review.Step());
        }

        return [plan.Stepping.Describe(FirstStep)];
    }

    public override ReadOnlySpan<double> Observe()
    {
        toFine.Run(RateEquations.State);
        return observables.Take();
    }

    protected override void Review(Realisation realisation) => fine.Workspace.Refresh();
}
