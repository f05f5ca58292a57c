using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Methods.FiniteDifference.Differences;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// The edge of an irregular region, where it passes between a point inside and its neighbour. A given value is placed
/// where the level function crosses zero (Gibou, Fedkiw, Cheng and Kang 2002). Derivatives and fluxes act on the faces
/// of the staircase, scaled by the normal so that these add up to the true area.
/// </summary>
/// <param name="nearest">The edge is taken to be at least this share of a cell from a point.</param>
internal sealed class EmbeddedBoundary(Region region, Grid grid, Func<Expr, Expr> coefficient, double nearest)
{
    private Expr Level => coefficient(region.Level);

    public Expr IsInside => Level > 0;

    public Expr Crosses(Side side) => !(Level.Shift(side.Axis, side.Outward) > 0);

    /// <summary>The share of the edge's area that a face across this axis stands for.</summary>
    public Expr Facing(Side side)
    {
        Expr[] gradient = [.. grid.Axes.Select(region.Level.Along)];
        Expr length = Sqrt(Sum(gradient.Select(Square)));
        return At(If(length > 0, Abs(gradient[side.Axis]) / length, 1), side);
    }

    /// <summary>An expression where the edge is crossed. Species have the values of the point inside.</summary>
    public Expr At(Expr expression, Side side) =>
        coefficient(
            expression.Substitute(symbol =>
                symbol switch
                {
                    Coordinate(var axis) when axis == side.Axis => symbol
                        + side.Outward * Share(side) / grid.InverseGap(side),
                    Derivative => Expr.Zero,
                    _ => null,
                }
            )
        );

    /// <summary>The slope of a species towards the neighbour outside.</summary>
    public Expr Slope(Species species, Side side)
    {
        Expr data = species.Cut.Data;
        Expr diffusion = species.Diffusion[side.Axis];
        return species.Cut switch
        {
            Dirichlet => (At(data, side) - Value(species.Symbol)) * grid.InverseGap(side) / Share(side),
            Flux => At(If(diffusion > 0, data / diffusion, 0), side) * Facing(side),
            _ => At(data, side) * Facing(side),
        };
    }

    private Expr Share(Side side) => Max(Level / (Level - Level.Shift(side.Axis, side.Outward)), nearest);
}
