using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Methods.FiniteDifference.Differences;

namespace RDHpc.Methods.FiniteDifference;

internal enum Advection
{
    Central,
    Upwind,
}

/// <summary>
/// Diffusion and drift of one species, as the balance of what flows through the faces of a point's cell.
/// A node on a wall has half a cell.
/// </summary>
internal sealed class Transport(Differences differences, Species species, Advection advection)
{
    private Grid Grid => differences.Grid;

    private Concentration Symbol => species.Symbol;

    public Expr Rate => Diffusion() + Sum(Grid.Axes.Select(axis => Balance(axis, DriftInflow, DriftThroughWall)));

    /// <summary>The drift that a point feels along an axis, the part that comes from the slope of D included.</summary>
    public Expr EffectiveVelocity(int axis) =>
        species.Form == DiffusionForm.Expanded
            ? species.Velocity[axis] - Wall.Gradient(species, species.Diffusion[axis], axis)
            : species.Velocity[axis];

    private bool IsUniform(int axis) => !species.Diffusion[axis].DependsOn(Dependence.Space);

    private bool IsConservative(int axis) => IsUniform(axis) || species.Form is DiffusionForm.Flux or DiffusionForm.Ito;

    /// <summary>A given total flux enters as it is, with the drift, so that the amount is kept to rounding.</summary>
    private bool TakesFluxDirectly(Side side) =>
        species.Boundaries[side.Index].Kind == BoundaryKind.Flux && IsConservative(side.Axis);

    private Expr Diffusion()
    {
        ILookup<bool, int> hasFaceValues = Grid.Axes.ToLookup(axis => IsConservative(axis) && !IsUniform(axis));

        // Axes of equal D/h² share one product.
        Expr pointwise = Sum(hasFaceValues[false].GroupBy(Stiffness).Select(SecondDifferences));
        Expr gradients = species.Form == DiffusionForm.Expanded ? Sum(Grid.Axes.Select(GradientTerm)) : 0;
        Expr fluxes = Sum(hasFaceValues[true].Select(axis => Balance(axis, DiffusiveInflow, ThroughWall)));
        return pointwise + differences.Coefficient(gradients) + fluxes;

        Expr Stiffness(int axis) => species.Diffusion[axis] * (1 / (Grid.Spacing(axis) * Grid.Spacing(axis)));

        Expr GradientTerm(int axis) =>
            Wall.Gradient(species, species.Diffusion[axis], axis) * new Derivative(Symbol, axis, 1);

        Expr ThroughWall(Side side) => TakesFluxDirectly(side) ? 0 : differences[side].DiffusiveInflow(species);
    }

    /// <summary>Opposite neighbours are added first, so that a constant field stays so.</summary>
    private Expr SecondDifferences(IGrouping<Expr, int> axes)
    {
        Expr around = Sum(axes.Select(axis => Sum(Side.Of(axis).Select(Neighbour))));
        return differences.Coefficient(axes.Key) * (around - 2 * axes.Count() * Value(Symbol));

        Expr Neighbour(Side side) =>
            differences.Neighbour(Symbol, side, wall => TakesFluxDirectly(side) ? 0 : wall.Slope(Symbol));
    }

    /// <param name="throughFace">The inflow from a neighbour, over the spacing.</param>
    /// <param name="throughWall">The inflow through a wall, as an expression of the model.</param>
    private Expr Balance(int axis, Func<Side, Expr> throughFace, Func<Side, Expr> throughWall)
    {
        return If(Grid.IsWallNode(axis), 2, 1) * Sum(Side.Of(axis).Select(Inflow));

        Expr Inflow(Side side) =>
            Grid.Periodic[axis] ? throughFace(side) : If(Grid.IsAt(side), FromWall(side), throughFace(side));

        Expr FromWall(Side side) => differences.Coefficient(throughWall(side) * (1 / Grid.Spacing(axis)));
    }

    private Expr DiffusiveInflow(Side side)
    {
        (Expr here, Expr there) = AcrossFace(species.Diffusion[side.Axis], side);
        (Expr own, Expr other) = (Value(Symbol), Value(Symbol, side, 1));
        double weight = 1 / (Grid.Spacing(side.Axis) * Grid.Spacing(side.Axis));
        return species.Form == DiffusionForm.Ito
            ? (there * other - here * own) * weight
            : (here + there) * (other - own) * (weight / 2);
    }

    private Expr DriftInflow(Side side)
    {
        (Expr here, Expr there) = AcrossFace(species.Velocity[side.Axis], side);
        (Expr own, Expr other) = (Value(Symbol), Value(Symbol, side, 1));
        Expr twiceFlux =
            advection == Advection.Upwind
                ? (here + there) * If(side.Outward * (here + there) > 0, own, other)
                : here * own + there * other;
        return twiceFlux * (-side.Outward * 0.5 / Grid.Spacing(side.Axis));
    }

    private Expr DriftThroughWall(Side side)
    {
        Wall wall = differences[side];
        Boundary boundary = species.Boundaries[side.Index];
        Expr outward = side.Outward * wall.At(species.Velocity[side.Axis]);
        return TakesFluxDirectly(side) ? wall.At(boundary.Data)
            : advection == Advection.Upwind && boundary.Kind != BoundaryKind.Flux
                ? -outward * If(outward > 0, Value(Symbol), wall.At(Symbol))
            : -outward * wall.At(Symbol);
    }

    /// <summary>
    /// A coefficient at the two points beside a face. A derivative across the face is taken between those two, which
    /// keeps the stencil compact and lets no chequerboard go unnoticed.
    /// </summary>
    private (Expr Here, Expr There) AcrossFace(Expr coefficient, Side side)
    {
        return (Beside(side), Beside(side with { IsMax = !side.IsMax }).Shift(side.Axis, side.Outward));

        Expr Beside(Side face) =>
            differences.Coefficient(
                coefficient.Substitute(symbol =>
                    symbol is Derivative(var of, var axis, 1) && axis == face.Axis
                        ? (Value(of, face, 1) - Value(of)) * (face.Outward / Grid.Spacing(axis))
                        : null
                )
            );
    }
}
