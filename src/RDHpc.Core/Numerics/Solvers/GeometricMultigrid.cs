using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Solvers;

/// <summary>What multigrid must know of a problem.</summary>
/// <param name="Discretise">The same equations on a coarser grid.</param>
/// <param name="Vanishes">True if the corrections of a component go to zero on a side, or for null on the cut.</param>
/// <param name="Components">Of each field that the equations read.</param>
internal sealed record Coarsening(Func<Grid, GridSystem> Discretise, Func<int, Side?, bool> Vanishes, int Components);

/// <summary>
/// A V-cycle from one level down. Each level has the equations discretised anew, at the state sampled from the level
/// above. It is smoothed by damped Jacobi sweeps that solve for all unknowns of a point at once, and so do not depend
/// on the split.
/// </summary>
internal sealed class GeometricMultigrid : IPreconditioner
{
    private const int Sweeps = 2;

    private static readonly Port RightSide = new("right side");
    private static readonly Port Output = new("smoothed");

    private readonly GridBlock block;
    private readonly GridBlock? coarseBlock;
    private readonly Binding input;
    private readonly Binding rightSide;
    private readonly Binding output;
    private readonly Sweep? start;
    private readonly Sweep? smooth;
    private readonly Sweep? defect;
    private readonly Field spare;
    private readonly Field? coarseRightSide;
    private readonly Field? coarseCorrection;
    private readonly GridTransfer restrict;
    private readonly GridTransfer prolong;
    private readonly GridTransfer sample;
    private readonly RegionWeights? region;
    private readonly Sweep? addWeighted;
    private readonly Port[] inputs;
    private readonly IPreconditioner? coarser;

    private GeometricMultigrid(IReadOnlyList<GridLevel> levels, Linearisation jacobian, Coarsening problem)
    {
        GridLevel fine = levels[0];
        GridLevel coarse = levels[1];
        block = fine.Block!;
        coarseBlock = coarse.Block;
        Workspace space = block.Workspace;
        input = space[Linearisation.Input];
        rightSide = space[RightSide];
        output = space[Output];
        spare = space.Allocate(jacobian.Size);
        int[] components = jacobian.System.Components;
        Expr[] weights =
        [
            .. components.Select(k =>
                fine.Grid.Domain.Region is null || problem.Vanishes(k, null) ? 1 : RegionWeights.Factor
            ),
        ];
        (start, smooth, defect) = coarse.Grid == fine.Grid ? default : Compile(jacobian, weights);
        if (start is not null && weights.Any(weight => weight != Expr.One))
        {
            region = new RegionWeights(fine.Grid.Domain.Region!, fine, coarse, TapsOf(coarse, fine, false, _ => false));
            addWeighted = Linearisation.Compile(
                block,
                Linearisation.Input,
                weights.Select((weight, row) => Linearisation.Input[row] + weight * Output[row])
            );
        }

        restrict = new GridTransfer(
            block.Ranks,
            fine,
            coarse,
            [.. components.Select(k => TapsOf(fine, coarse, true, side => problem.Vanishes(k, side)))]
        );
        prolong = new GridTransfer(
            block.Ranks,
            coarse,
            fine,
            [.. components.Select(k => TapsOf(coarse, fine, false, side => problem.Vanishes(k, side)))]
        );
        sample = new GridTransfer(
            block.Ranks,
            fine,
            coarse,
            [.. Enumerable.Repeat(TapsOf(fine, coarse, false, _ => false), problem.Components)]
        );
        var below = new Linearisation(problem.Discretise(coarse.Grid));
        inputs =
        [
            .. below
                .Entries.Select(entry => entry.Value)
                .Concat(below.IsNonlocal ? below.Product : [])
                .AllSymbols<Element>()
                .Select(element => element.Port)
                .Where(port => !port.IsTable && port != Linearisation.Input)
                .Distinct(),
        ];
        if (coarseBlock is not null)
        {
            Array.ForEach(inputs, port => coarseBlock.Workspace.Provide(port, problem.Components));
            coarseRightSide = coarseBlock.Workspace.Allocate(jacobian.Size);
            coarseCorrection = coarseBlock.Workspace.Allocate(jacobian.Size);
            coarser = Create([.. levels.Skip(1)], below, problem);
        }
    }

    /// <param name="levels">From the Jacobian's own down.</param>
    public static IPreconditioner Create(IReadOnlyList<GridLevel> levels, Linearisation jacobian, Coarsening problem) =>
        levels is [{ Block: { } only }]
            ? new DenseLu(only, jacobian)
            : new GeometricMultigrid(levels, jacobian, problem);

    public void Update()
    {
        foreach (Port port in inputs)
        {
            sample.Apply(block.Workspace[port].Field, coarseBlock?.Workspace[port].Field, add: false);
        }

        region?.Update();
        coarser?.Update();
    }

    public void Apply(Field residual, Field correction)
    {
        // A small grid that is split is only gathered.
        if (start is null)
        {
            Correct(residual, correction, add: false);
            return;
        }

        // The sweeps go to and fro between two fields, and there are so many that the last lands in the correction.
        rightSide.Field = residual;
        input.Field = correction;
        output.Field = spare;
        for (int sweep = 0; sweep < 2 * Sweeps; sweep++)
        {
            if (sweep == Sweeps)
            {
                defect!.Run();
                Correct(output.Field, region is null ? input.Field : output.Field, add: region is null);
                addWeighted?.Run();
            }

            (sweep == 0 ? start : smooth!).Run();
            Binding.Swap(input, output);
        }
    }

    private static TransferWeights[] TapsOf(GridLevel from, GridLevel to, bool transposed, Func<Side, bool> vanishes) =>
        [
            .. from.Grid.Axes.Select(axis => new TransferWeights(
                from.Grid[axis],
                to.Grid[axis],
                transposed,
                vanishes(new(axis, false)),
                vanishes(new(axis, true))
            )),
        ];

    private void Correct(Field residual, Field correction, bool add)
    {
        restrict.Apply(residual, coarseRightSide, add: false);
        coarser?.Apply(coarseRightSide!, coarseCorrection!);
        prolong.Apply(coarseCorrection, correction, add);
    }

    private (Sweep?, Sweep?, Sweep?) Compile(Linearisation jacobian, Expr[] weights)
    {
        // The weight that damps the upper half of the Laplacian's spectrum best.
        double damping = 2.0 * block.Grid.Dimensions / (2 * block.Grid.Dimensions + 1);
        int[] rows = [.. Enumerable.Range(0, jacobian.Size)];
        Expr[] defects = [.. rows.Select(row => RightSide[row] - jacobian.StiffProduct(row))];
        return (
            Linearisation.Compile(block, Output, Relax(rows.Select(row => (Expr)RightSide[row]))),
            Linearisation.Compile(
                block,
                Output,
                Relax(defects).Select((change, row) => Linearisation.Input[row] + change)
            ),
            Linearisation.Compile(
                block,
                Output,
                defects.Select((value, row) => If(jacobian.System.IsDirichlet[row], 0, weights[row] * value))
            )
        );

        IEnumerable<Expr> Relax(IEnumerable<Expr> values) =>
            jacobian
                .SolveAtPoint(values)
                .Select((change, row) => If(jacobian.System.IsDirichlet[row], 1, damping) * change);
    }
}
