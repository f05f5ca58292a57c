using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Solvers;

/// <summary>What multigrid must know of a problem.</summary>
/// <param name="Discretise">The same equations on a coarser grid.</param>
/// <param name="IsDirichlet">True if the corrections of a component are 0 on a side, or for null on the cut.</param>
/// <param name="Components">Of each field that the equations read.</param>
internal sealed record Coarsening(
    Func<Grid, NonlinearSystem> Discretise,
    Func<int, Side?, bool> IsDirichlet,
    int Components
);

/// <summary>
/// A V-cycle from one level down. Each level has the equations discretised anew, at the state sampled from the level
/// above. It is smoothed by damped Jacobi sweeps that solve for all unknowns of a point at once, and so do not depend
/// on the split.
/// </summary>
internal sealed class GeometricMultigrid : IPreconditioner
{
    private const int SmoothingSweeps = 2;

    private static readonly Port RightSide = new("right side");
    private static readonly Port Output = new("smoothed");

    private readonly GridBlock block;
    private readonly GridBlock? coarseBlock;
    private readonly Binding input;
    private readonly Binding rightSide;
    private readonly Binding output;
    private readonly Sweep? firstSmoother;
    private readonly Sweep? smoother;
    private readonly Sweep? computeResidual;
    private readonly Field spare;
    private readonly Field? coarseRightSide;
    private readonly Field? coarseCorrection;
    private readonly GridTransfer restriction;
    private readonly GridTransfer prolongation;
    private readonly GridTransfer stateTransfer;
    private readonly RegionWeights? region;
    private readonly Sweep? addWeighted;
    private readonly Port[] inputs;
    private readonly IPreconditioner? coarser;

    private GeometricMultigrid(IReadOnlyList<GridLevel> levels, Jacobian jacobian, Coarsening problem)
    {
        GridLevel fine = levels[0];
        GridLevel coarse = levels[1];
        block = fine.Block!;
        coarseBlock = coarse.Block;
        Workspace space = block.Workspace;
        input = space[LinearMaps.Input];
        rightSide = space[RightSide];
        output = space[Output];
        spare = space.Allocate(jacobian.Size);
        int[] components = jacobian.System.Components;
        Expr[] weights =
        [
            .. components.Select(k =>
                fine.Grid.Domain.Region is null || problem.IsDirichlet(k, null) ? 1 : RegionWeights.Factor
            ),
        ];
        if (coarse.Grid != fine.Grid)
        {
            (firstSmoother, smoother, computeResidual) = CompileSmoothers(jacobian, weights);
        }

        if (firstSmoother is not null && weights.Any(weight => weight != Expr.One))
        {
            region = new RegionWeights(
                fine.Grid.Domain.Region!,
                fine,
                coarse,
                WeightsOf(coarse, fine, false, _ => false)
            );
            addWeighted = block.Compile(
                LinearMaps.Input,
                weights.Select((weight, row) => LinearMaps.Input[row] + weight * Output[row])
            );
        }

        restriction = new GridTransfer(
            block.Ranks,
            fine,
            coarse,
            [.. components.Select(k => WeightsOf(fine, coarse, true, side => problem.IsDirichlet(k, side)))]
        );
        prolongation = new GridTransfer(
            block.Ranks,
            coarse,
            fine,
            [.. components.Select(k => WeightsOf(coarse, fine, false, side => problem.IsDirichlet(k, side)))]
        );
        stateTransfer = new GridTransfer(
            block.Ranks,
            fine,
            coarse,
            [.. Enumerable.Repeat(WeightsOf(fine, coarse, false, _ => false), problem.Components)]
        );
        var below = new Jacobian(problem.Discretise(coarse.Grid));
        inputs =
        [
            .. below
                .Entries.Select(entry => entry.Value)
                .Concat(below.IsNonlocal ? below.Product : [])
                .AllSymbols<Element>()
                .Select(element => element.Port)
                .Where(port => !port.IsTable && port != LinearMaps.Input)
                .Distinct(),
        ];
        if (coarseBlock is not null)
        {
            foreach (Port port in inputs)
            {
                coarseBlock.Workspace.Provide(port, problem.Components);
            }

            coarseRightSide = coarseBlock.Workspace.Allocate(jacobian.Size);
            coarseCorrection = coarseBlock.Workspace.Allocate(jacobian.Size);
            coarser = Create([.. levels.Skip(1)], below, problem);
        }
    }

    /// <param name="levels">From the Jacobian's own down.</param>
    public static IPreconditioner Create(IReadOnlyList<GridLevel> levels, Jacobian jacobian, Coarsening problem) =>
        levels is [{ Block: { } only }]
            ? new DenseLu(only, jacobian)
            : new GeometricMultigrid(levels, jacobian, problem);

    public void Update()
    {
        foreach (Port port in inputs)
        {
            stateTransfer.Apply(block.Workspace[port].Field, coarseBlock?.Workspace[port].Field, add: false);
        }

        region?.Update();
        coarser?.Update();
    }

    public void Apply(Field residual, Field correction)
    {
        // A small grid that is split is only gathered.
        if (firstSmoother is null)
        {
            CoarseGridCorrection(residual, correction, add: false);
            return;
        }

        // The sweeps go to and fro between two fields, and there are so many that the last lands in the correction.
        rightSide.Field = residual;
        input.Field = correction;
        output.Field = spare;
        for (int sweep = 0; sweep < 2 * SmoothingSweeps; sweep++)
        {
            if (sweep == SmoothingSweeps)
            {
                CorrectBetweenSmoothings();
            }

            // The first sweep starts from 0, and so needs no product with the Jacobian.
            Sweep next = sweep == 0 ? firstSmoother : smoother!;
            next.Run();
            Binding.Swap(input, output);
        }
    }

    private static TransferWeights[] WeightsOf(
        GridLevel from,
        GridLevel to,
        bool transposed,
        Func<Side, bool> isDirichlet
    ) =>
        [
            .. from.Grid.Axes.Select(axis => new TransferWeights(
                from.Grid[axis],
                to.Grid[axis],
                transposed,
                isDirichlet(new(axis, false)),
                isDirichlet(new(axis, true))
            )),
        ];

    private void CorrectBetweenSmoothings()
    {
        computeResidual!.Run();
        if (region is null)
        {
            CoarseGridCorrection(output.Field, input.Field, add: true);
            return;
        }

        CoarseGridCorrection(output.Field, output.Field, add: false);
        addWeighted!.Run();
    }

    private void CoarseGridCorrection(Field residual, Field correction, bool add)
    {
        restriction.Apply(residual, coarseRightSide, add: false);
        coarser?.Apply(coarseRightSide!, coarseCorrection!);
        prolongation.Apply(coarseCorrection, correction, add);
    }

    private (Sweep First, Sweep Later, Sweep Residual) CompileSmoothers(Jacobian jacobian, Expr[] weights)
    {
        // The weight that damps the upper half of the Laplacian's spectrum best.
        double damping = 2.0 * block.Grid.Dimensions / (2 * block.Grid.Dimensions + 1);
        int[] rows = [.. Enumerable.Range(0, jacobian.Size)];
        Expr[] residuals = [.. rows.Select(row => RightSide[row] - jacobian.StiffProduct(row))];
        Sweep first = block.Compile(Output, Relax(rows.Select(row => (Expr)RightSide[row])));
        Sweep later = block.Compile(Output, Relax(residuals).Select((change, row) => LinearMaps.Input[row] + change));
        Sweep residual = block.Compile(
            Output,
            residuals.Select((value, row) => If(jacobian.System.IsDirichlet[row], 0, weights[row] * value))
        );
        return (first, later, residual);

        IEnumerable<Expr> Relax(IEnumerable<Expr> values) =>
            jacobian
                .SolveAtPoint(values)
                .Select((change, row) => If(jacobian.System.IsDirichlet[row], 1, damping) * change);
    }
}
