using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Methods.FiniteDifference.Differences;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// Solves the conditions of all species on one wall, for the point next to it. The unknown of each is its outward
/// slope g; its value on the wall is u + δg, where δ is half a cell, or 0 for a node on the wall.
/// </summary>
/// <remarks>
/// Linear conditions are solved exactly. Others get two Newton steps from g = 0. Each gains a factor δ, so what is
/// left is below the error of the differences.
/// </remarks>
internal sealed class Wall
{
    private readonly Grid grid;
    private readonly Side side;
    private readonly double distance;
    private readonly Expr[] slopes;

    public Wall(Model model, Grid grid, Side side)
    {
        (this.grid, this.side) = (grid, side);
        distance = grid[side.Axis].HasWallNodes ? 0 : grid.Spacing(side.Axis) / 2;
        Expr[] residuals = [.. model.Species.Select(species => WithUnknowns(Residual(species)))];
        slopes = [.. residuals.Select(_ => Expr.Zero)];
        for (int turn = 0; turn < 2; turn++)
        {
            slopes =
            [
                .. residuals.Select(
                    (residual, k) => turn > 0 && IsSimple(residual, k) ? slopes[k] : Improve(residual, k)
                ),
            ];
        }
    }

    public Expr Slope(Concentration species) => slopes[species.Species];

    /// <summary>An expression of the model on the wall, in terms of the point next to it.</summary>
    public Expr At(Expr expression) => WithSlopes(WithUnknowns(expression));

    /// <summary>What diffusion brings in through the wall, per area and time.</summary>
    public Expr DiffusiveInflow(Species species) => At(Inflow(species));

    /// <summary>The derivative of an expression along an axis, with a message that points at the diffusion.</summary>
    public static Expr Gradient(Species species, Expr expression, int axis)
    {
        try
        {
            return expression.Along(axis);
        }
        catch (InputException error)
        {
            throw new InputException(species.LocationOf("diffusion"), $"{error.Message} Use form = \"flux\".");
        }
    }

    private static bool IsSimple(Expr residual, int species) =>
        residual.Symbols<Unknown>().All(unknown => unknown.Species == species)
        && !residual.Partial(new Unknown(species)).Symbols<Unknown>().Any();

    private Expr Inflow(Species species) =>
        side.Outward
        * (
            species.Form == DiffusionForm.Ito
                ? Gradient(species, species.Diffusion[side.Axis] * species.Symbol, side.Axis)
                : species.Diffusion[side.Axis] * new Derivative(species.Symbol, side.Axis, 1)
        );

    private Expr Residual(Species species)
    {
        (BoundaryKind kind, Expr data, _) = species.Boundaries[side.Index];
        Expr slope = new Unknown(species.Index);
        return kind switch
        {
            BoundaryKind.Value when distance == 0 => slope - OneSided(species.Symbol),
            BoundaryKind.Value => species.Symbol - data,
            BoundaryKind.Derivative => slope - data,
            _ => Inflow(species) - side.Outward * species.Velocity[side.Axis] * species.Symbol - data,
        };
    }

    /// <summary>Where a condition says nothing of the slope, as with no diffusion, the slope stays.</summary>
    private Expr Improve(Expr residual, int species)
    {
        Expr change = WithSlopes(residual.Partial(new Unknown(species)));
        return slopes[species] - If(Equal(change, 0), 0, WithSlopes(residual) / change);
    }

    private Expr WithSlopes(Expr formula) =>
        formula.Substitute(symbol => symbol is Unknown unknown ? slopes[unknown.Species] : null);

    private Expr WithUnknowns(Expr expression) =>
        expression.Substitute(symbol =>
            symbol switch
            {
                Coordinate(var axis) when axis == side.Axis => side.IsMax ? grid[axis].Max : grid[axis].Min,
                Concentration species => Value(species) + distance * (Expr)new Unknown(species.Species),
                Derivative(var of, var axis, 1) when axis == side.Axis => side.Outward * (Expr)new Unknown(of.Species),
                Derivative derivative => WithoutWalls(derivative),
                _ => (Expr?)null,
            }
        );

    private Expr OneSided(Concentration species) =>
        (
            grid[side.Axis].Cells == 1
                ? Value(species) - Value(species, side, -1)
                : 1.5 * Value(species) - 2 * Value(species, side, -1) + 0.5 * Value(species, side, -2)
        ) / grid.Spacing(side.Axis);

    /// <summary>A difference that asks no other wall for a ghost, since that wall might ask this one in turn.</summary>
    private Expr WithoutWalls(Derivative derivative)
    {
        (Concentration species, int axis, int order) = derivative;
        Side[] sides = Side.Of(axis);
        Expr[] around = [.. sides.Select(end => If(grid.IsAt(end), Value(species), Value(species, end, 1)))];
        Expr outermost = Any(sides.Select(grid.IsAt));
        double h = grid.Spacing(axis);
        return order == 1
            ? (around[1] - around[0]) * If(outermost, 1 / h, 0.5 / h)
            : If(outermost, 0, (around[0] + around[1] - 2 * Value(species)) / (h * h));
    }

    private sealed record Unknown(int Species) : Symbol
    {
        public override Dependence Dependence => Dependence.Space | Dependence.State;
    }
}
