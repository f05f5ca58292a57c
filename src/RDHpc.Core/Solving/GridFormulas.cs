using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using RDHpc.Numerics.Semidiscretizations;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Solving;

/// <summary>
/// Turns expressions of a model into formulas for a method that holds concentrations on a whole grid.
/// </summary>
/// <param name="differentiate">By default differences, which are one-sided at a wall.</param>
/// <param name="interpolate">By default <c>at</c> is linear.</param>
internal sealed class GridFormulas(
    Grid grid,
    Func<Derivative, Expr>? differentiate = null,
    Func<Reduction, Expr>? interpolate = null
)
{
    /// <param name="tableAxes">The most axes that a table of a costly, constant part may span.</param>
    public Expr Translate(Expr expression, int tableAxes = 1) =>
        grid.Tabulate(
            expression.Substitute(symbol =>
                symbol switch
                {
                    Coordinate(var axis) => grid.Coordinate(axis),
                    Concentration species => RateEquations.State[species.Species],
                    Derivative derivative => (differentiate ?? Difference)(derivative),
                    Convolution call => SampledKernel.Integral(call, grid, Translate(call.Operand, tableAxes)),
                    RandomDraw draw => Philox.Draw(draw, grid.Ordinal, step: 0),
                    Reduction { Kind: ReductionKind.At } probe when interpolate is not null => interpolate(
                        probe.Map(argument => Translate(argument))
                    ),
                    Reduction reduction => reduction.Map(argument => Translate(argument)),
                    _ => (Expr?)null,
                }
            ),
            tableAxes
        );

    /// <summary>From the parabola through the three nearest points.</summary>
    private Expr Difference(Derivative derivative)
    {
        int axis = derivative.Axis;
        double h = grid.Spacing(derivative.Axis);
        return Side.Of(axis).Aggregate(Around(0), (inner, side) => If(grid.IsAt(side), Around(-side.Outward), inner));

        Expr Around(int middle)
        {
            Expr[] u =
            [
                .. Enumerable
                    .Range(middle - 1, 3)
                    .Select(steps => ((Expr)RateEquations.State[derivative.Of.Species]).Shift(axis, steps)),
            ];
            Expr second = u[0] + u[2] - 2 * u[1];
            return derivative.Order == 2 ? second / (h * h) : ((u[2] - u[0]) / 2 - middle * second) / h;
        }
    }
}
