using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Solvers;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Finite differences on one rank's block, preconditioned by geometric multigrid or a block ILU.</summary>
internal sealed class FiniteDifferenceSemidiscretization(
    FiniteDifferenceEquations problem,
    GridBlock block,
    SolverOptions options
) : FormulaSemidiscretization(problem.Model, block, options)
{
    private readonly Differences differences = new(problem.Model, problem.Grid, problem.Choices);
    private readonly Dictionary<string, GridHierarchy> hierarchies = [];

    public override IReadOnlyList<Expr> Initial => problem.Initial;

    public override Expr Translate(Expr expression) => differences.OccasionalFormula(expression);

    /// <summary>True for conservative diffusion of a real species that nothing couples to the rest of its group.</summary>
    public override bool IsSymmetric(Species species, Species[] group, Implicitness implicitness)
    {
        Expr[] coefficients =
            implicitness == Implicitness.Lagged ? [] : [.. species.Diffusion, Model.LocalRate(species)];
        IEnumerable<Expr> walls = species.Boundaries.Append(species.Cut).Select(wall => wall.Data);
        return species.Cross is null
            && !species.IsFractional()
            && species.Velocity.All(v => v.IsZero)
            && (species.Form == DiffusionForm.Flux || !species.Diffusion.Any(d => d.DependsOn(Dependence.Space)))
            && !Couples(coefficients.Concat(walls), species, group);
    }

    public override IPreconditioner CreatePreconditioner(StageJacobian stage)
    {
        if (Options.Preconditioner == Preconditioner.Ilu)
        {
            return new BlockIlu(new AssembledJacobian(block, stage.Jacobian));
        }

        var coarsening = new Coarsening(grid => Rediscretise(stage, grid), IsDirichlet, Space.Components);
        return new MultigridPreconditioner(ChooseLevels, stage.Jacobian, coarsening);
    }

    protected override RateEquations Discretise(Implicitness implicitness) => problem.EquationsFor(implicitness);

    protected override Expr TranslateCoefficient(Expr expression) => differences.Coefficient(expression);

    /// <summary>Central drift is no good to a smoother once the cells are large, so coarser grids take it upwind.</summary>
    private NonlinearSystem Rediscretise(StageJacobian stage, Grid grid)
    {
        if (grid == block.Grid)
        {
            return stage.Jacobian.System;
        }

        SpatialChoices choices = problem.Choices with { Advection = AdvectionScheme.Upwind };
        RateEquations coarse =
            stage.Implicitness == Implicitness.Lagged
                ? LaggedEquations.Of(Model, grid, choices)
                : new FiniteDifferenceEquations(Model, grid, choices).EquationsFor(stage.Implicitness);
        return stage.Rediscretise(coarse, grid.Weight * (grid.CellVolume / block.Grid.CellVolume));
    }

    /// <param name="side">Null for the edge of a region.</param>
    private bool IsDirichlet(int component, Side? side)
    {
        Species species = Model.Species[component];
        return (side is null ? species.Cut : species.Boundaries[side.Index]) is Dirichlet;
    }

    /// <summary>Collective. Coarsens along the axes where diffusion is strongest for the present parameters.</summary>
    private GridHierarchy ChooseLevels()
    {
        double[] conductivities = [.. block.Grid.Axes.Select(Conductivity)];
        int unknowns = Groups.Max(group => group.Length);
        List<Grid> grids = GridHierarchy.Coarsen(block.Grid, conductivities, unknowns);
        string shapes = string.Join(';', grids.Select(grid => grid.Shape(grid.Whole.Size)));
        if (!hierarchies.TryGetValue(shapes, out GridHierarchy? hierarchy))
        {
            // A small grid that is split is only gathered on one rank.
            bool onlyGathers = grids.Count == 0 && block.Ranks.Size > 1;
            hierarchy = block.Workspace.Own(new GridHierarchy(block, onlyGathers ? [block.Grid] : grids));
            hierarchies[shapes] = hierarchy;
        }

        return hierarchy;
    }

    /// <summary>Σ|D| in the middle of the box, with all else that varies set to 1.</summary>
    private double Conductivity(int axis)
    {
        Expr sum = Sum(Model.Species.Select(one => Abs(one.Diffusion[axis]) + Abs(one.Cross?.Diffusion[axis] ?? 0)));
        Expr typical = sum.Substitute(symbol =>
            symbol switch
            {
                Parameter => null,
                Coordinate(var along) => block.Grid[along].Min + block.Grid[along].Length / 2,
                _ => Expr.One,
            }
        );
        double value = block.Scalars.Evaluate(typical);
        return value > 0 && double.IsFinite(value) ? value : 1e-100;
    }
}
