using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.TimeStepping.RateEquations;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Turns expressions of a model into formulas for one point of a grid, with central differences.</summary>
internal sealed class Differences(Model model, Grid grid)
{
    private readonly Dictionary<Side, Wall> walls = [];

    public Grid Grid => grid;

    public Wall this[Side side] => walls.GetValueOrDefault(side) ?? (walls[side] = new Wall(model, grid, side));

    /// <summary>A species at the point.</summary>
    public static Expr Value(Concentration species) => State[species.Species];

    /// <summary>A species some steps from the point towards a side.</summary>
    public static Expr Value(Concentration species, Side towards, int steps) =>
        Value(species).Shift(towards.Axis, towards.Outward * steps);

    /// <summary>A formula for the time loop. What is costly and never changes is read from tables.</summary>
    public Expr Coefficient(Expr expression) => grid.Tabulate(Translate(expression), mostAxes: 3);

    /// <summary>A formula that is seldom evaluated, and so is not worth a table the size of a field.</summary>
    public Expr Rare(Expr expression) => grid.Tabulate(Translate(expression), mostAxes: 1);

    /// <summary>
    /// The neighbour towards a side. Past a wall it is the ghost value that gives the species an outward slope there.
    /// </summary>
    public Expr Neighbour(Concentration species, Side side, Func<Wall, Expr> slope)
    {
        if (grid.Periodic[side.Axis])
        {
            return Value(species, side, 1);
        }

        Expr rise = Coefficient(grid.Spacing(side.Axis) * slope(this[side]));
        Expr ghost = grid[side.Axis].HasWallNodes ? Value(species, side, -1) + 2 * rise : Value(species) + rise;
        return If(grid.IsAt(side), ghost, Value(species, side, 1));
    }

    private Expr Translate(Expr expression) =>
        expression.Substitute(symbol =>
            symbol switch
            {
                Coordinate coordinate => grid.Coordinate(coordinate.Axis),
                Concentration species => Value(species),
                Derivative derivative => Central(derivative),
                RandomDraw draw => Philox.Draw(draw, grid.Ordinal, step: 0),
                Reduction(var kind, var operand, var x, var y, var z) => new Reduction(
                    kind,
                    Rare(operand),
                    x is null ? x : Rare(x),
                    y is null ? y : Rare(y),
                    z is null ? z : Rare(z)
                ),
                _ => (Expr?)null,
            }
        );

    private Expr Central(Derivative derivative)
    {
        (Concentration species, int axis, int order) = derivative;
        double h = grid.Spacing(axis);
        Expr[] around = [.. Side.Of(axis).Select(side => Neighbour(species, side, wall => wall.Slope(species)))];
        return order == 1
            ? (around[1] - around[0]) * (0.5 / h)
            : (around[0] + around[1] - 2 * Value(species)) * (1 / (h * h));
    }
}
