using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// The scheme of Hernandez-Martinez et al. (2015). With j the number of cells from the start, it asks that
/// u = u₀ + c·jᵖ + I^α Ψ at each node, where the integral is a quadrature and p is 1 for Caputo and α − 1 for Riemann
/// and Liouville. That is solved for the derivative Ψ by a convolution, up to a few numbers that the two ends fix.
/// </summary>
internal sealed class GreenScheme(Differences differences, Species species, Side start)
{
    private Grid Grid => differences.Grid;

    private FractionalRule Rule => differences.Choices.Rule;

    private Side End => start with { IsMax = !start.IsMax };

    private Expr Order => species.OrderAlong(0);

    private double Spacing => Grid.Spacing(0);

    private double Cells => Grid[0].Cells;

    private Expr Distance => start.IsMax ? Cells - (Expr)new GridIndex(0) : new GridIndex(0);

    private Expr Exponent => species.Operator.Kind == OperatorKind.Caputo ? 1 : Order - 1;

    /// <summary>
    /// In units of h^(2 − α): half the weight of a node on itself, or a quarter of the shortest wave's decay.
    /// </summary>
    public static Expr Strength(Expr order, FractionalRule rule) =>
        rule == FractionalRule.Trapezoid
            ? Power(2, order - 2) * Gamma(order)
            : Power(Math.PI, order + 2) / (-32 * Cos(order * (Math.PI / 2)));

    /// <summary>Ψ on a wall with a given value, from the equation itself. It is a formula for the node there.</summary>
    /// <param name="rest">The other terms of the rate.</param>
    public static Expr OnWall(Differences differences, Species species, Side side, Expr rest)
    {
        Expr given = species.Boundaries[side.Index].Data;
        Expr coefficient = species.Diffusion[0] * (species.Operator.Left + species.Operator.Right);

        // With the value filled in, the Jacobian needs no slope of a source at it, which may be infinite.
        return (
            (differences.Coefficient(given.Partial(RuntimeScalar.Time)) - rest) / differences.Coefficient(coefficient)
        ).Substitute(symbol =>
            (Expr)symbol == Differences.Value(species.Symbol) ? differences.Coefficient(given) : null
        );
    }

    /// <inheritdoc cref="OnWall"/>
    public Expr Derivative(Expr rest)
    {
        Expr data = SecondDifferences(Differences.Value(species.Symbol));
        Expr line = Exponent == Expr.One ? Grid.IsAt(start) : SecondDifferences(Power(Distance, Exponent));

        // The first part is that of the data. The others have unknown factors, of which the first is c.
        Part[] parts =
            Rule == FractionalRule.Product
                ?
                [
                    ByProducts(data),
                    ByProducts(-line) with
                    {
                        Line = 1,
                    },
                    ByProducts(Grid.IsAt(End)),
                    ByProducts(-SecondDifferences(Power(Distance * Spacing, Order)) / Gamma(Order + 1), constant: 1),
                ]
                : [new(ByTrapezoids(data)), new(ByTrapezoids(-line), Line: 1), new(Grid.IsAt(End))];
        Condition first = IsDirichlet(start) ? Given(start) : new(part => part.Line, -Spacing * Slope(start));
        Condition last = IsDirichlet(End) ? Given(End) : new(SlopeAtEnd, Slope(End));
        var closure = new Condition(part => At(start, part.Ahead!), 0);

        // In this order no pivot is 0. The trapezoid rule gives the last node no weight, so a given one needs no Ψ.
        Condition[] conditions = Rule switch
        {
            FractionalRule.Trapezoid when IsDirichlet(End) => [first],
            FractionalRule.Trapezoid => [first, last],
            _ when IsDirichlet(start) => [closure, last, first],
            _ => [first, last, closure],
        };
        Part[] unknown = parts[1..(conditions.Length + 1)];
        Expr[] factors = Elimination.Solve(
            [.. conditions.Select(one => unknown.Select(one.Of).Append(one.Value - one.Of(parts[0])).ToArray())],
            (_, pivot) => 1 / pivot
        );
        return parts[0].Psi + Sum(unknown.Zip(factors, (part, factor) => factor * part.Psi));

        // A source such as 0/0 leaves Ψ on the wall open.
        Condition Given(Side side)
        {
            Expr known = OnWall(differences, species, side, rest);
            return new(part => At(side, part.Psi), At(side, If(IsFinite(known), known, 0)));
        }
    }

    private static Expr Gamma(Expr value) => Expr.Apply(Op.Gamma, value);

    private bool IsDirichlet(Side side) => species.Boundaries[side.Index] is Dirichlet;

    private Expr At(Side side, Expr formula) =>
        !formula.DependsOn(Dependence.Space)
            ? formula
            : new Reduction(ReductionKind.At, formula, side.IsMax ? Grid[0].Max : Grid[0].Min);

    private Expr Slope(Side side) => At(side, differences.Coefficient(differences[side].Slope(species.Symbol)));

    /// <summary>Of a function that keeps its first value before the start.</summary>
    private Expr SecondDifferences(Expr value) =>
        If(
            Grid.IsAt(End),
            0,
            value.Shift(0, End.Outward) - value - If(Grid.IsAt(start), 0, value - value.Shift(0, start.Outward))
        );

    /// <summary>The rule halves the weight of the first node.</summary>
    private Expr ByTrapezoids(Expr differenced) =>
        If(Grid.IsAt(End), 0, If(Grid.IsAt(start), 2, 1))
        * Power(Spacing, -Order)
        * new LineWeights(FractionalWeights.InverseTrapezoid, Order, start).Of(differenced);

    /// <summary>
    /// The rule is exact for a constant. For the rest, which is 0 at the start, it is a Toeplitz matrix.
    /// </summary>
    private Part ByProducts(Expr differenced, double constant = 0)
    {
        Expr ahead = new LineWeights(FractionalWeights.InverseProductAhead, Order, End).Of(differenced);
        Expr behind = new LineWeights(FractionalWeights.InverseProductBehind, Order, start).Of(ahead);
        return new(constant + Gamma(Order + 2) * Power(Spacing, -Order) * behind, Ahead: ahead);
    }

    /// <summary>u′ = c·(jᵖ)′ + I^(α − 1) Ψ. That kernel is infinite at the end, so it takes product weights.</summary>
    private Expr SlopeAtEnd(Part part)
    {
        Expr weight = If(
            Grid.IsAt(start),
            Power(Cells - 1, Order) - (Cells - Order) * Power(Cells, Order - 1),
            new LineWeights(FractionalWeights.ProductRule, Order, End).Of(Grid.IsAt(End))
        );
        return part.Line * Exponent * Power(Cells, Exponent - 1) / Spacing
            + Power(Spacing, Order - 1) / Gamma(Order + 1) * new Reduction(ReductionKind.Sum, weight * part.Psi);
    }

    /// <summary>One solution of the quadrature's equations, without regard to the ends.</summary>
    /// <param name="Line">Its c.</param>
    /// <param name="Ahead">For product weights, the result of the first factor, which must be 0 at the start.</param>
    private sealed record Part(Expr Psi, double Line = 0, Expr? Ahead = null);

    /// <summary>A linear measure of a part, and the value that it must have for their sum.</summary>
    private sealed record Condition(Func<Part, Expr> Of, Expr Value);
}
