using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Polynomials;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Semidiscretizations.RateEquations;

namespace RDHpc.Methods.Polynomials;

/// <summary>The rates of the values at the nodes.</summary>
/// <param name="onCoefficients">Reactions act on the Bernstein coefficients, as the paper prints them.</param>
/// <param name="implicitness">Decides which terms see the lagged values.</param>
internal sealed class PolynomialEquations(PolynomialSpace space, bool onCoefficients, Implicitness implicitness)
{
    private Grid Grid => space.Grid;

    private IReadOnlyList<Species> Species => space.Model.Species;

    public RateEquations Build()
    {
        Expr[] isDirichlet =
        [
            .. Species.Select(species => Any(Grid.Walls.Where(side => IsDirichlet(species, side)).Select(Grid.IsAt))),
        ];
        return new RateEquations(
            [.. Species.Select(species => If(isDirichlet[species.Index], 0, Transport(species) + Local(species)))],
            isDirichlet,
            (values, time) => [.. Species.Select(species => ImposeDirichlet(species, values[species.Index], time))]
        );
    }

    public Expr Transport(Species species) => Sum(Grid.Axes.Select(axis => Transport(species, axis)));

    /// <summary>The linear term, the reactions and the source.</summary>
    public Expr Local(Species species)
    {
        Expr linear = Coefficient(species.Linear) * State[species.Index];
        return implicitness switch
        {
            Implicitness.Exponential => linear,
            Implicitness.Lagged => linear + Lag(Production(species)),
            Implicitness.Linearised => ReactionLinearisation.Apply(
                linear + Production(species),
                species.Index,
                Species.Count
            ),
            _ => linear + Production(species),
        };
    }

    private bool IsDirichlet(Species species, Side side) =>
        space.IsGalerkin ? PolynomialSpace.HasGivenValue(species, side) : species.Moves();

    private Expr Coefficient(Expr expression) =>
        space
            .Translate(expression)
            .SubstituteEverywhere(symbol =>
                implicitness == Implicitness.Lagged && symbol is Element element && element.Port == State
                    ? element with
                    {
                        Port = Lagged,
                    }
                    : (Expr?)null
            );

    /// <summary>
    /// What does not depend on the species is taken at the nodes in either form. Coefficient j belongs to the place
    /// j/n.
    /// </summary>
    private Expr Production(Species species)
    {
        Expr whole = space.Model.Production(species);
        Expr source = whole.Substitute(symbol => symbol is Concentration ? Expr.Zero : null);
        if (!onCoefficients)
        {
            return space.Translate(whole);
        }

        Expr reactions = (whole - source).Substitute(symbol =>
            symbol switch
            {
                Concentration one => Change(LineMatrix.ToBernstein, State[one.Species]),
                Coordinate(var axis) => Grid[axis].Min + Grid.Spacing(axis) * (Expr)new GridIndex(axis),
                _ => (Expr?)null,
            }
        );
        return space.Translate(source) + Change(LineMatrix.FromBernstein, space.Translate(reactions));

        Expr Change(LineMatrix basis, Expr values) =>
            Grid.Axes.Aggregate(values, (inner, axis) => space[species, axis].Apply(basis, inner));
    }

    /// <summary>The stand-in is the sum of the magnitudes in a row.</summary>
    private Expr Transport(Species species, int axis)
    {
        PolynomialLine line = space[species, axis];
        Expr u = State[species.Index];
        Expr d = Coefficient(species.Diffusion[axis]);
        Expr velocity = Coefficient(species.Velocity[axis]);
        DiffusionForm form =
            line.Kind != OperatorKind.Spectral || !d.DependsOn(Dependence.Space)
                ? DiffusionForm.Laplacian
                : species.Form;

        // In collocation a given slope ties the wall's value to the others, and that tie is part of the linear operator.
        Expr closed =
            implicitness == Implicitness.Exponential && !space.IsGalerkin ? ImposeDirichlet(species, u, 0) : u;
        Expr value =
            form switch
            {
                DiffusionForm.Laplacian => d * line.Apply(LineMatrix.Diffusion, closed),
                DiffusionForm.Ito => line.Apply(LineMatrix.Diffusion, d * closed),
                _ => line.Apply(LineMatrix.Divergence, d * space.Slope(axis, closed)),
            } - space.Slope(axis, velocity * closed);
        Expr inflow = Sum(
            Side.Of(axis)
                .Where(side => space.IsGalerkin && !PolynomialSpace.HasGivenValue(species, side))
                .Select(side => If(Grid.IsAt(side), Inflow(side), 0))
        );
        return value.IsZero
            ? 0
            : new Nonlocal(value + 2 * Grid.InverseSpan(axis) * inflow, -d * line.Apply(LineMatrix.Magnitudes, 1) * u);

        // By diffusion. Summation by parts leaves it over the wall node's weight.
        Expr Inflow(Side side)
        {
            BoundaryCondition wall = species.Boundaries[side.Index];
            Expr data = wall.Data;
            return wall is Flux
                ? space.Translate(data) + side.Outward * velocity * u
                : d * space.Translate(data) + (form == DiffusionForm.Ito ? side.Outward * u * space.Slope(axis, d) : 0);
        }
    }

    /// <summary>In a corner the last axis wins.</summary>
    private Expr ImposeDirichlet(Species species, Expr values, Expr time)
    {
        foreach (int axis in Grid.Axes)
        {
            Side[] sides = [.. Side.Of(axis).Where(side => IsDirichlet(species, side))];
            Expr filled = sides.Aggregate(values, (inner, side) => If(Grid.IsAt(side), Data(side), inner));
            values = sides.All(side => PolynomialSpace.HasGivenValue(species, side))
                ? filled
                : If(Grid.IsWallNode(axis), space[species, axis].Apply(LineMatrix.Closure, filled), values);
        }

        return values;

        Expr Data(Side side)
        {
            BoundaryCondition wall = species.Boundaries[side.Index];
            Expr data = wall is Flux ? wall.Data / species.Diffusion[side.Axis] : wall.Data;
            return space.Translate(data.SubstituteEverywhere(symbol => symbol == RuntimeScalar.Time ? time : null));
        }
    }
}
