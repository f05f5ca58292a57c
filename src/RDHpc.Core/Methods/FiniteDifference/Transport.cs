using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Methods.FiniteDifference.Differences;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// Diffusion and drift of one species, as the balance of what flows through the faces of a point's cell.
/// A node on a wall has half a cell.
/// </summary>
internal sealed class Transport(Differences differences, Species species, AdvectionScheme advection)
{
    private Grid Grid => differences.Grid;

    private Concentration Symbol => species.Symbol;

    public Expr Rate =>
        Sum(species.DiffusionTerms.Select(term => term.IsFractional() ? Fractional(term) : Diffusion(term)))
        + Sum(Grid.Axes.Select(Drift));

    /// <summary>All of the rate but diffusion and noise.</summary>
    public Expr Rest => Sum(Grid.Axes.Select(Drift)) + differences.Coefficient(differences.Model.LocalRate(species));

    /// <summary>What a coefficient of diffusion is worth on the shortest waves, as a formula.</summary>
    public Expr Effective(Expr diffusion, int axis) =>
        differences.Coefficient(
            species.IsFractional() ? diffusion * new FractionalTerm(differences, species, axis).Strength : diffusion
        );

    /// <summary>The drift that a point feels along an axis, the part that comes from the slope of D included.</summary>
    public Expr EffectiveVelocity(int axis) =>
        species.Form == DiffusionForm.Expanded
            ? species.Velocity[axis] - BoundaryClosure.Gradient(species, species.Diffusion[axis], axis)
            : species.Velocity[axis];

    private bool IsUniform(int axis) =>
        !species.DiffusionTerms.Any(term => term.Diffusion[axis].DependsOn(Dependence.Space));

    private bool IsConservative(int axis) => IsUniform(axis) || species.Form is DiffusionForm.Flux or DiffusionForm.Ito;

    /// <summary>A given total flux enters as it is, with the drift, so that the amount is kept to rounding.</summary>
    private bool TakesFluxDirectly(BoundaryCondition boundary, int axis) => boundary is Flux && IsConservative(axis);

    private Expr Fractional(Species term) =>
        Sum(
            Grid.Axes.Select(axis =>
                differences.Coefficient(term.Diffusion[axis])
                * new FractionalTerm(differences, term, axis).Formula(Rest)
            )
        );

    /// <param name="term">The species itself, or for a complex one also its other part with Im D.</param>
    private Expr Diffusion(Species term)
    {
        ILookup<bool, int> hasFaceValues = Grid.Axes.ToLookup(axis => IsConservative(axis) && !IsUniform(axis));
        ILookup<bool, int> isEven = hasFaceValues[false].ToLookup(axis => Grid[axis].Lines is null);

        // Axes of equal D/h² share one product.
        Expr pointwise =
            Sum(isEven[true].GroupBy(Stiffness).Select(SecondDifferences)) + Sum(isEven[false].Select(Stretched));
        Expr gradients = term.Form == DiffusionForm.Expanded ? Sum(Grid.Axes.Select(GradientTerm)) : 0;
        Expr fluxes = Sum(hasFaceValues[true].Select(axis => Balance(axis, ThroughFace, ThroughWall, ThroughCut)));
        return pointwise + differences.Coefficient(gradients) + fluxes;

        Expr Stiffness(int axis) => term.Diffusion[axis] * Square(Grid.InverseSpan(axis));

        // Opposite neighbours are added first, so that a constant field stays so.
        Expr SecondDifferences(IGrouping<Expr, int> axes) =>
            differences.Coefficient(axes.Key)
            * (Sum(axes.Select(axis => Sum(Side.Of(axis).Select(Neighbour)))) - 2 * axes.Count() * Value(term.Symbol));

        Expr Neighbour(Side side) =>
            differences.Neighbour(term.Symbol, side, boundary => TakesFluxDirectly(boundary, side.Axis));

        Expr Stretched(int axis) =>
            differences.Coefficient(term.Diffusion[axis])
            * differences.Curvature(term.Symbol, axis, boundary => TakesFluxDirectly(boundary, axis));

        Expr GradientTerm(int axis) =>
            BoundaryClosure.Gradient(term, term.Diffusion[axis], axis) * new Derivative(term.Symbol, axis, 1);

        Expr ThroughFace(Side side)
        {
            (Expr here, Expr there) = AcrossFace(term.Diffusion[side.Axis], side);
            Expr own = Value(term.Symbol);
            Expr other = Value(term.Symbol, side, 1);
            return term.Form == DiffusionForm.Ito
                ? (there * other - here * own) * Grid.InverseGap(side)
                : (here + there) * (other - own) * (0.5 * Grid.InverseGap(side));
        }

        Expr ThroughWall(Side side) =>
            TakesFluxDirectly(species.Boundaries[side.Index], side.Axis) ? 0 : differences[side].DiffusiveInflow(term);

        Expr ThroughCut(EmbeddedBoundary cut, Side side)
        {
            Expr diffusion = term.Diffusion[side.Axis];
            Expr fromItsSlope =
                term.Form == DiffusionForm.Ito
                    ? side.Outward * (Expr)term.Symbol * BoundaryClosure.Gradient(term, diffusion, side.Axis)
                    : 0;
            return TakesFluxDirectly(species.Cut, side.Axis)
                ? 0
                : cut.At(diffusion, side) * cut.Slope(differences.Model.Species[term.Index], side)
                    + cut.At(fromItsSlope, side);
        }
    }

    private Expr Drift(int axis)
    {
        return Balance(axis, ThroughFace, ThroughWall, ThroughCut);

        Expr ThroughFace(Side side)
        {
            (Expr here, Expr there) = AcrossFace(species.Velocity[axis], side);
            Expr own = Value(Symbol);
            Expr other = Value(Symbol, side, 1);
            Expr twiceFlux =
                advection == AdvectionScheme.Upwind
                    ? (here + there) * If(side.Outward * (here + there) > 0, own, other)
                    : here * own + there * other;
            return twiceFlux * (-side.Outward * 0.5);
        }

        Expr ThroughWall(Side side) =>
            TakesFluxDirectly(species.Boundaries[side.Index], axis)
                ? differences[side].GivenFlux(species)
                : Carried(
                    species.Boundaries[side.Index],
                    side.Outward * differences[side].At(species.Velocity[axis]),
                    differences[side].At(Symbol)
                );

        Expr ThroughCut(EmbeddedBoundary cut, Side side) =>
            TakesFluxDirectly(species.Cut, axis)
                ? cut.At(species.Cut.Data, side) * cut.Facing(side)
                : Carried(
                    species.Cut,
                    side.Outward * cut.At(species.Velocity[axis], side),
                    cut.At(species.Cut is Dirichlet ? species.Cut.Data : Symbol, side)
                );

        Expr Carried(BoundaryCondition boundary, Expr outward, Expr value) =>
            -outward
            * (
                advection == AdvectionScheme.Upwind && boundary is not Flux
                    ? If(outward > 0, Value(Symbol), value)
                    : value
            );
    }

    /// <summary>
    /// The three functions give the inflow per area. That through a wall is an expression of the model.
    /// </summary>
    private Expr Balance(
        int axis,
        Func<Side, Expr> throughFace,
        Func<Side, Expr> throughWall,
        Func<EmbeddedBoundary, Side, Expr> throughCut
    )
    {
        return If(Grid.IsWallNode(axis), 2, 1) * Grid.InverseSpan(axis) * Sum(Side.Of(axis).Select(Inflow));

        Expr Inflow(Side side)
        {
            Expr inner = differences.Cut is { } cut
                ? If(cut.Crosses(side), throughCut(cut, side), throughFace(side))
                : throughFace(side);
            return Grid.Periodic[axis] ? inner : If(Grid.IsAt(side), differences.Coefficient(throughWall(side)), inner);
        }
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
                        ? (Value(of, face, 1) - Value(of)) * (face.Outward * Grid.InverseGap(face))
                        : null
                )
            );
    }
}
