using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Methods.FiniteDifference.Differences;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>How the derivatives of Caputo and of Riemann and Liouville are taken.</summary>
internal enum FractionalRule
{
    Grunwald,
    Trapezoid,
    Product,
}

/// <summary>
/// The fractional operator of one species along one axis of nodes: a convolution of its second differences.
/// </summary>
internal sealed class FractionalTerm(Differences differences, Species species, int axis)
{
    private Grid Grid => differences.Grid;

    private FractionalRule Rule => differences.Choices.Rule;

    private double Spacing => Grid.Spacing(axis);

    private Expr Order => species.OrderAlong(axis);

    private SpaceOperator Operator => species.Operator;

    private Expr RieszFactor => -0.5 / Cos(Order * (Math.PI / 2));

    /// <summary>For Caputo-Fabrizio: the width of a cell over that of the kernel.</summary>
    public Expr Coarseness =>
        Spacing * (Operator.KernelWidth is { } widths ? 1 / widths[widths.Count == 1 ? 0 : axis] : Order / (Order - 1));

    /// <summary>The multiple of the three-point Laplacian that stands in for the operator.</summary>
    public Expr Strength =>
        Operator.Kind == OperatorKind.CaputoFabrizio
            ? (3 * Expr.Apply(Op.Erf, Coarseness) - Expr.Apply(Op.Erf, 2 * Coarseness)) / 4
            : Power(Spacing, 2 - Order)
                * (
                    Operator.Kind == OperatorKind.Riesz
                        ? Order * RieszFactor
                        : (Operator.Left + Operator.Right)
                            * (Rule == FractionalRule.Grunwald ? Order / 2 : GreenScheme.Strength(Order, Rule))
                );

    /// <param name="rest">The other terms of the species' rate, as a formula.</param>
    public Expr Formula(Expr rest)
    {
        Expr value = Operator.Kind switch
        {
            OperatorKind.CaputoFabrizio => CaputoFabrizio(),
            OperatorKind.Riesz => RieszFactor * Grunwald(new(axis, false), bothSides: true),
            _ => Sum(Side.Of(axis).Select(OneSided)),
        };
        return new Nonlocal(value, differences.Coefficient(Strength) * differences.Curvature(species.Symbol, axis));

        Expr OneSided(Side start) =>
            (start.IsMax ? Operator.Right : Operator.Left) is not { IsZero: false } weight
                ? 0
                : differences.Coefficient(weight)
                    * (
                        Rule == FractionalRule.Grunwald
                            ? Grunwald(start, bothSides: false)
                            : new GreenScheme(differences, species, start).Derivative(rest)
                    );
    }

    /// <summary>
    /// The two definitions differ only in what the first node adds. With a given slope that node has half a cell, and
    /// its term drives it to meet the slope.
    /// </summary>
    private Expr Grunwald(Side start, bool bothSides)
    {
        Expr second = differences.Curvature(species.Symbol, axis) * (Spacing * Spacing);
        Expr operand = Side.Of(axis).Aggregate(second, (inner, side) => If(Grid.IsAt(side), OnWall(side), inner));
        var weights = bothSides
            ? new LineWeights(FractionalWeights.Grunwald, Order, axis, 1, 1)
            : new(FractionalWeights.Grunwald, Order, start);
        return If(Grid.IsAt(start), 2, 1) * Power(Spacing, -Order) * weights.Of(operand);

        Expr OnWall(Side side)
        {
            if (species.Boundaries[side.Index] is not Dirichlet)
            {
                return (side == start ? 0.5 : 1) * second;
            }

            if ((side == start || bothSides) && Operator.Kind != OperatorKind.Caputo)
            {
                return Value(species.Symbol, side, -1);
            }

            return 0;
        }
    }

    /// <summary>
    /// The value on the lower wall never enters. Without flux, that on the upper one is its neighbour's.
    /// </summary>
    private Expr CaputoFabrizio()
    {
        Side lower = new(axis, false);
        Side upper = new(axis, true);
        Expr own = If(Grid.IsAt(lower), 0, Value(species.Symbol));
        Expr below = If(Grid.IsAt(lower), 0, own.Shift(axis, -1));
        Expr above = Value(species.Symbol, upper, 1);
        above = species.Boundaries[upper.Index] is Dirichlet ? above : If(Grid.IsAt(upper).Shift(axis, 1), own, above);
        return new LineWeights(FractionalWeights.Gaussian, Coarseness, lower).Of(
                If(Grid.IsAt(upper), 0, above - own - (own - below))
            ) * (1 / (Spacing * Spacing));
    }
}
