using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.FiniteDifference;

internal enum AdvectionScheme
{
    Central,
    Upwind,
}

/// <param name="WidensCutCells">
/// True if the step is bound by the shortest distance to a cut, which is then kept from being tiny.
/// </param>
internal sealed record SpatialChoices(AdvectionScheme Advection, bool WidensCutCells, FractionalRule Rule);

/// <summary>Turns expressions of a model into formulas for one point of a grid, with central differences.</summary>
internal sealed class Differences(Model model, Grid grid, SpatialChoices choices)
{
    private readonly Dictionary<Side, BoundaryClosure> walls = [];

    // Formulas for walls and cuts are put together from translated parts, and pass through again.
    private readonly HashSet<Reduction> translated = [];

    public Grid Grid => grid;

    public Model Model => model;

    public SpatialChoices Choices => choices;

    /// <summary>Null if the domain is the whole box.</summary>
    public EmbeddedBoundary? Cut =>
        grid.Domain.Region is { } region
            ? new EmbeddedBoundary(region, grid, Coefficient, choices.WidensCutCells ? 0.25 : 1e-3)
            : null;

    public BoundaryClosure this[Side side]
    {
        get
        {
            if (!walls.TryGetValue(side, out BoundaryClosure? closure))
            {
                closure = new BoundaryClosure(model, grid, side);
                walls[side] = closure;
            }

            return closure;
        }
    }

    /// <summary>A species at the point.</summary>
    public static Expr Value(Concentration species) => State[species.Species];

    /// <summary>A species some steps from the point towards a side.</summary>
    public static Expr Value(Concentration species, Side towards, int steps) =>
        Value(species).Shift(towards.Axis, towards.Outward * steps);

    /// <summary>A formula for the time loop. What is costly and never changes is read from tables.</summary>
    public Expr Coefficient(Expr expression) => grid.Tabulate(Translate(expression), mostAxes: 3);

    /// <summary>A formula that is seldom evaluated, and so is not worth a table the size of a field.</summary>
    public Expr OccasionalFormula(Expr expression) => grid.Tabulate(Translate(expression), mostAxes: 1);

    /// <summary>
    /// The neighbour towards a side. Past a wall or a cut it is the ghost value that gives the slope there.
    /// </summary>
    /// <param name="hasZeroSlope">Which conditions are taken as zero slope, since the caller adds their flux itself.</param>
    public Expr Neighbour(Concentration species, Side side, Func<BoundaryCondition, bool>? hasZeroSlope = null)
    {
        Species owner = model.Species[species.Species];
        Expr neighbour = Value(species, side, 1);
        if (Cut is { } cut)
        {
            Expr slope = hasZeroSlope?.Invoke(owner.Cut) == true ? 0 : cut.Slope(owner, side);
            neighbour = If(cut.Crosses(side), Value(species) + slope / grid.InverseGap(side), neighbour);
        }

        if (grid.Periodic[side.Axis])
        {
            return neighbour;
        }

        Expr rise =
            hasZeroSlope?.Invoke(owner.Boundaries[side.Index]) == true
                ? 0
                : Coefficient(grid.GapAt(side, 0) * this[side].Slope(species));
        return If(
            grid.IsAt(side),
            grid[side.Axis].HasWallNodes ? Value(species, side, -1) + 2 * rise : Value(species) + rise,
            neighbour
        );
    }

    /// <summary>The second derivative along an axis, from the two neighbours.</summary>
    public Expr Curvature(Concentration species, int axis, Func<BoundaryCondition, bool>? hasZeroSlope = null) =>
        Sum(
            Side.Of(axis)
                .Select(side => (Neighbour(species, side, hasZeroSlope) - Value(species)) * grid.InverseGap(side))
        ) * grid.InverseSpan(axis);

    private Expr Translate(Expr expression) =>
        expression.Substitute(symbol =>
            symbol switch
            {
                Coordinate coordinate => grid.Coordinate(coordinate.Axis),
                Concentration species => Value(species),
                Derivative(var species, var axis, 1) => Slope(species, axis),
                Derivative(var species, var axis, _) => Curvature(species, axis),
                Convolution call => Convolve(call),
                RandomDraw draw => Philox.Draw(draw, grid.Ordinal, step: 0),
                Reduction reduction when !translated.Contains(reduction) => Within(reduction),
                _ => (Expr?)null,
            }
        );

    /// <summary>
    /// Each one-sided slope is weighted by the other side's distance, which keeps second order on any grid.
    /// </summary>
    private Expr Slope(Concentration species, int axis)
    {
        Side[] sides = Side.Of(axis);
        Expr[] around = [.. sides.Select(side => Neighbour(species, side))];
        Expr below = grid.InverseGap(sides[0]);
        Expr above = grid.InverseGap(sides[1]);
        return below == above
            ? (around[1] - around[0]) * (0.5 * above)
            : ((around[1] - Value(species)) * Square(above) - (around[0] - Value(species)) * Square(below))
                / (above + below);
    }

    private Expr Convolve(Convolution call) =>
        SampledKernel.Integral(call, grid, If(Cut?.IsInside ?? 1, Coefficient(call.Operand), 0));

    /// <summary>A reduction over the points of the region only.</summary>
    private Expr Within(Reduction reduction)
    {
        Expr result = reduction.Map(OccasionalFormula).Within(Cut?.IsInside ?? 1);
        translated.UnionWith(result.Symbols<Reduction>());
        return result;
    }
}
