using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// The formulas of u_t = v, v_t = Pu + 2Lv + g, with L = c∂ₓ + r, P = −ε²∂ₓₓ − L² and g = f_t − Lf − εΛf. The grid is
/// the line, or the line by the steps of a window.
/// </summary>
internal sealed class DoubledEquation(DoublingPlan plan, Grid grid)
{
    /// <summary>Holds the half Laplacian of the data, where Weideman's series gives it.</summary>
    public static Port Transformed { get; } = new("transformed");

    private Equation Equation => plan.Equation;

    private double Spacing => plan.Grid.Dimensions == 0 ? 1 : grid.Spacing(0);

    /// <summary>The time at each point, when the scalar of the time is at the window's start.</summary>
    private Expr Time => RuntimeScalar.Time + (grid.Dimensions == 2 ? plan.Step * ((Expr)new GridIndex(1) + 1) : 0);

    public Expr Initial => OnGrid(Equation.Initial);

    /// <summary>The right side of the equations for v, apart from the start.</summary>
    public Expr Forcing =>
        plan.Step
        * Inside(
            OnGrid(Equation.Source.Partial(RuntimeScalar.Time))
                - LocalOfData(Equation.Source)
                - Equation.Diffusion
                    * HalfOfData(Equation.Source, Equation.Species.Get(DoublingKeys.HalfLaplacian).Source)
        );

    /// <summary>The v at t = 0 that selects the solution of the equation itself.</summary>
    public Expr FirstRate =>
        Inside(
            LocalOfData(Equation.Initial)
                - Equation.Diffusion
                    * HalfOfData(Equation.Initial, Equation.Species.Get(DoublingKeys.HalfLaplacian).Initial)
                + OnGrid(Equation.Source)
        );

    /// <summary>The same for a state that is known only on the grid.</summary>
    public Expr Rate(Expr u) =>
        Inside(
            Local(u) - Equation.Diffusion * u.ByParts(new HalfLaplacian(IsDiscrete: true).Of) + OnGrid(Equation.Source)
        );

    /// <summary>The midpoint rule at each step but the last, and backward Euler there, for a start at 0.</summary>
    public Expr[] Product(Expr u, Expr v)
    {
        Expr curvature = Equation.Diffusion.IsZero ? 0 : (u.Shift(0, -1) + u.Shift(0, 1) - 2 * u) / (Spacing * Spacing);
        return
        [
            Change(u) - plan.Step * v,
            Inside(Change(v) - plan.Step * (2 * Local(v) - Square(Equation.Diffusion) * curvature - Local(Local(u)))),
        ];

        Expr Change(Expr y) =>
            If(
                grid.IsAt(new(1, true)),
                y - y.Shift(1, -1),
                (y.Shift(1, 1) - If(grid.IsAt(new(1, false)), 0, y.Shift(1, -1))) / 2
            );
    }

    /// <summary>An expression of the model, walls and all.</summary>
    public Expr Everywhere(Expr expression) =>
        new GridFormulas(grid).Translate(
            expression.Substitute(symbol => symbol == RuntimeScalar.Time ? Time : null),
            tableAxes: 0
        );

    private Expr Inside(Expr value) => plan.Grid.Dimensions == 0 ? value : If(grid.IsWallNode(0), 0, value);

    private Expr OnGrid(Expr expression) => Inside(Everywhere(expression));

    private Expr Local(Expr w) =>
        Inside(Equation.Drift * (w.Shift(0, 1) - w.Shift(0, -1)) / (2 * Spacing) + Equation.Growth * w);

    private Expr LocalOfData(Expr data) =>
        plan.Rule == DataRule.Discrete
            ? Local(OnGrid(data))
            : OnGrid(Equation.Drift * data.Along(0) + Equation.Growth * data);

    private Expr HalfOfData(Expr data, Expr? known)
    {
        if (data.IsZero)
        {
            return 0;
        }

        if (plan.Rule == DataRule.Formula)
        {
            return OnGrid(known!);
        }

        if (plan.Rule == DataRule.Weideman)
        {
            return Equation.Read(Transformed);
        }

        return OnGrid(data).ByParts(new HalfLaplacian(plan.Rule == DataRule.Discrete).Of);
    }
}
