using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

internal enum Preconditioner
{
    Multigrid,
    Ilu,

    /// <summary>The inverse of the linear terms, in their eigenvectors.</summary>
    Diagonalisation,
    None,
}

/// <summary>Components that are solved for together.</summary>
/// <param name="IsSymmetric">True if the Jacobian is, so that conjugate gradients may serve.</param>
internal sealed record Unknowns(string Name, int[] Components, bool IsSymmetric);

/// <summary>What an implicit stepper must know of a problem.</summary>
/// <param name="Equations">On the grid that is given, which may be a coarser one.</param>
/// <param name="Groups">Solved one after another, each with the newest values of the others.</param>
/// <param name="Conductivities">
/// A typical diffusion coefficient along each axis, as an expression of parameters.
/// </param>
internal sealed record ImplicitProblem(
    Func<Grid, RateEquations> Equations,
    IReadOnlyList<Unknowns> Groups,
    IReadOnlyList<Expr> Conductivities,
    Func<int, Side?, bool> HasGivenValue,
    Preconditioner Preconditioner,
    double Tolerance
)
{
    /// <summary>
    /// The method's own preconditioner, from a Jacobian and the factor of each component's rate in it.
    /// </summary>
    public Func<Linearisation, Func<int, Expr>, IPreconditioner>? Own { get; init; }
}

/// <summary>
/// Solves U = Known + gain·f(θU + (1 − θ)Old) for the state U, from the guess that the state holds. Every implicit
/// stepper is made of such stages.
/// </summary>
internal sealed class ImplicitStage
{
    private static readonly RuntimeScalar Gain = new("gain");
    private static readonly RuntimeScalar NewTime = new("t_new");

    private readonly GridBlock block;
    private readonly ImplicitProblem problem;
    private readonly Expr theta;
    private readonly Func<Element, bool, Expr> lagged;
    private readonly Sweep? prescribe;
    private readonly Dictionary<string, (GridHierarchy Hierarchy, Newton[] Solvers)> built = [];
    private Newton[] solvers = [];
    private Newton? failed;

    /// <param name="lagged">
    /// Stands in for an element of <see cref="Lagged"/>, given whether it is being solved for.
    /// </param>
    public ImplicitStage(GridBlock block, ImplicitProblem problem, Expr theta, Func<Element, bool, Expr>? lagged = null)
    {
        this.block = block;
        this.problem = problem;
        this.theta = theta;
        this.lagged = lagged ?? ((element, _) => element);
        Equations = problem.Equations(block.Grid);
        if (Equations.IsPrescribed.Any(where => !where.IsZero))
        {
            prescribe = new Sweep(
                block,
                new Formula { Assignments = Formula.Assign(State, Prescribed(Equations)), OptimiseForSize = true }
            );
        }
    }

    public static Port Known { get; } = new("known");

    public static Port Old { get; } = new("old");

    public RateEquations Equations { get; }

    /// <summary>What a component makes of the gain, if not that itself.</summary>
    public Func<int, Expr, Expr> GainOf { get; init; } = (_, gain) => gain;

    /// <summary>The solver of the first group.</summary>
    public Newton Solver => solvers[0];

    private bool Coarsens => problem is { Preconditioner: Preconditioner.Multigrid, Own: null };

    /// <summary>Collective. Makes the solvers ready for the present parameters.</summary>
    public void Reset()
    {
        double[] conductivities =
        [
            .. problem
                .Conductivities.Select(block.Scalars.Evaluate)
                .Select(d => d > 0 && double.IsFinite(d) ? d : 1e-100),
        ];
        List<Grid> grids = Coarsens
            ? GridHierarchy.Coarsen(block.Grid, conductivities, problem.Groups.Max(group => group.Components.Length))
            : [];

        // Runs of an ensemble whose anisotropy differs need other levels.
        string shapes = string.Join(';', grids.Select(grid => grid.Shape(grid.Whole.Size)));
        if (!built.TryGetValue(shapes, out var found))
        {
            bool onlyGathers = grids.Count == 0 && block.Ranks.Size > 1 && Coarsens;
            GridHierarchy hierarchy = block.Workspace.Own(new GridHierarchy(block, onlyGathers ? [block.Grid] : grids));
            built[shapes] = found = (hierarchy, [.. problem.Groups.Select(group => CreateSolver(group, hierarchy))]);
        }

        found.Hierarchy.Refresh();
        solvers = found.Solvers;
    }

    /// <summary>Collective. The rates are taken at the present value of the time.</summary>
    /// <param name="at">The time of the new state, and so of its prescribed values.</param>
    public bool Solve(double gain, double at, double? tolerance = null)
    {
        block.Scalars[Gain].Value = gain;
        block.Scalars[NewTime].Value = at;
        prescribe?.Run();
        foreach (Newton solver in solvers)
        {
            if (!solver.Solve(tolerance ?? problem.Tolerance))
            {
                failed = solver;
                return false;
            }
        }

        return true;
    }

    /// <summary>Explains the last failure.</summary>
    /// <param name="when">Such as "in the step to t = 1".</param>
    public RunException Failure(string when, string mend) =>
        new(
            $"The solve for {problem.Groups[Array.IndexOf(solvers, failed)].Name} failed {when}. {failed!.Diagnosis} {mend}"
                + (failed.LinearSolveFailed ? " Another solver.preconditioner may help too." : "")
        );

    public void Report(IDictionary<string, double> counts)
    {
        foreach ((Newton solver, Unknowns group) in solvers.Zip(problem.Groups))
        {
            solver.Counts.Report(counts, "");
            if (solvers.Length > 1)
            {
                solver.Counts.Report(counts, $"_{group.Name}");
            }
        }
    }

    private static Expr[] Prescribed(RateEquations equations) =>
        equations.Constrain([.. equations.Rates.Select((_, k) => (Expr)State[k])], NewTime);

    private Newton CreateSolver(Unknowns group, GridHierarchy hierarchy)
    {
        var jacobian = new Linearisation(SystemOn(block.Grid, group));
        var coarsening = new Coarsening(grid => SystemOn(grid, group), problem.HasGivenValue, Equations.Components);
        IPreconditioner? preconditioner = problem.Preconditioner switch
        {
            Preconditioner.Multigrid when Coarsens => GeometricMultigrid.Create(hierarchy.Levels, jacobian, coarsening),
            Preconditioner.Ilu => new BlockIlu(new AssembledJacobian(block, jacobian)),
            Preconditioner.Diagonalisation or Preconditioner.Multigrid => problem.Own!(jacobian, k =>
                theta * GainOf(k, Gain)
            ),
            _ => null,
        };
        return new Newton(
            block,
            jacobian,
            preconditioner,
            group.IsSymmetric && jacobian.IsLinear && problem.Preconditioner != Preconditioner.Ilu
        );
    }

    private GridSystem SystemOn(Grid grid, Unknowns group)
    {
        RateEquations equations = grid == block.Grid ? Equations : problem.Equations(grid);
        Expr[] prescribed = Prescribed(equations);
        Expr volume = grid.Weight * (grid.CellVolume / block.Grid.CellVolume);
        return new GridSystem(
            State,
            group.Components,
            [.. group.Components.Select(Residual)],
            [.. group.Components.Select(k => equations.IsPrescribed[k])]
        );

        // On a coarser grid a prescribed value needs no correction. A huge diagonal makes it none, whatever is
        // restricted there.
        Expr Residual(int k) =>
            volume
            * If(
                equations.IsPrescribed[k],
                grid == block.Grid ? State[k] - prescribed[k] : 1e40 * (Expr)State[k],
                equations.Weak.Mass(k, (Expr)State[k] - Known[k])
                    - GainOf(k, Gain) * equations.Weak.Loads[k].SubstituteEverywhere(Blend)
            );

        Expr? Blend(Symbol symbol) =>
            symbol switch
            {
                Element element when element.Port == State => theta * element
                    + (1 - theta) * (element with { Port = Old }),
                Element element when element.Port == Lagged => lagged(
                    element,
                    group.Components.Contains(element.Component)
                ),
                _ => null,
            };
    }
}
