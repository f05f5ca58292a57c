using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Terms;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Methods.FiniteDifference.Differences;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// Solves the Dirichlet, Neumann, Robin and flux conditions of all species on one wall, for the point next to it. The
/// unknown of each is its outward slope g; its value on the wall is u + δg, where δ is half a cell, or 0 for a node
/// on the wall.
/// </summary>
/// <remarks>
/// Linear conditions are solved exactly, coupled ones together. Others are linearised about the slopes just inside the
/// wall, which are right to first order; that leaves an error of second order, and cannot run off as an iteration can.
/// </remarks>
internal sealed class BoundaryClosure
{
    private readonly Grid grid;
    private readonly Side side;
    private readonly double distance;
    private readonly Dictionary<Symbol, Expr> slopes = [];
    private readonly Dictionary<Symbol, Expr> guesses = [];

    public BoundaryClosure(Model model, Grid grid, Side side)
    {
        this.grid = grid;
        this.side = side;
        distance = grid[side.Axis].HasWallNodes ? 0 : grid.GapAt(side, 0) / 2;
        List<Species> open = [.. model.Species];
        while (open.FirstOrDefault(species => SolveAlone(species) is not null) is { } simple)
        {
            slopes[new Unknown(simple.Index)] = SolveAlone(simple)!;
            open.Remove(simple);
        }

        SolveTogether(open);
    }

    public Expr Slope(Concentration species) => slopes[new Unknown(species.Species)];

    /// <summary>An expression of the model on the wall, in terms of the point next to it.</summary>
    public Expr At(Expr expression) => WithUnknowns(expression).Substitute(slopes.GetValueOrDefault);

    /// <summary>A species' given flux, in the same linearisation that its slope obeys.</summary>
    public Expr GivenFlux(Species species)
    {
        Expr flux = WithUnknowns(species.Boundaries[side.Index].Data);
        Expr linearised =
            flux + Sum(guesses.Select(guess => flux.Partial(guess.Key) * (slopes[guess.Key] - guess.Value)));
        return linearised.Substitute(unknown =>
            guesses.GetValueOrDefault(unknown) ?? slopes.GetValueOrDefault(unknown)
        );
    }

    /// <summary>What a diffusion term brings in through the wall, per area and time.</summary>
    public Expr DiffusiveInflow(Species term) => At(Inflow(term));

    /// <summary>The derivative of an expression along an axis, with a message that points at the diffusion.</summary>
    public static Expr Gradient(Species species, Expr expression, int axis)
    {
        try
        {
            return expression.Along(axis);
        }
        catch (InputException error)
        {
            throw new InputException(species.LocationOf(Diffusion.Key), $"{error.Message} Use form = \"flux\".");
        }
    }

    private static bool IsLinear(Expr residual) =>
        !residual.Symbols<Unknown>().Select(unknown => residual.Partial(unknown)).Symbols<Unknown>().Any();

    private Expr Inflow(Species term) =>
        side.Outward
        * (
            term.Form == DiffusionForm.Ito
                ? Gradient(term, term.Diffusion[side.Axis] * term.Symbol, side.Axis)
                : term.Diffusion[side.Axis] * new Derivative(term.Symbol, side.Axis, 1)
        );

    /// <summary>With the slopes that are already known filled in.</summary>
    private Expr Residual(Species species)
    {
        BoundaryCondition wall = species.Boundaries[side.Index];
        Expr data = wall.Data;
        Expr slope = new Unknown(species.Index);
        return At(
            wall switch
            {
                Dirichlet when distance == 0 => slope - OneSided(species.Symbol),
                Dirichlet => species.Symbol - data,
                DerivativeCondition => slope - data,
                _ => Sum(species.DiffusionTerms.Select(Inflow))
                    - side.Outward * species.Velocity[side.Axis] * species.Symbol
                    - data,
            }
        );
    }

    /// <summary>Null unless the slope is plainly zero, or follows linearly from those that are known.</summary>
    private Expr? SolveAlone(Species species)
    {
        Expr residual = Residual(species);
        var own = new Unknown(species.Index);

        Expr level = residual.Substitute(symbol => symbol == own ? Expr.Zero : null);
        if (level.IsZero)
        {
            return 0;
        }

        if (residual.Symbols<Unknown>().All(own.Equals) && IsLinear(residual))
        {
            return -level * Invert(species, residual.Partial(own));
        }

        return (Expr?)null;
    }

    private void SolveTogether(List<Species> open)
    {
        Expr[] residuals = [.. open.Select(Residual)];
        Unknown[] unknowns = [.. open.Select(species => new Unknown(species.Index))];

        // If level slopes meet all conditions, as with no flux of a complex species, they are the solution.
        bool linear =
            residuals.All(IsLinear)
            || residuals.All(residual => residual.Substitute(symbol => symbol is Unknown ? Expr.Zero : null).IsZero);
        foreach ((Species species, Unknown unknown) in open.Zip(unknowns))
        {
            guesses[unknown] = linear ? 0 : SlopeInside(species.Symbol);
        }

        // A given value is a better guess than any from inside.
        foreach (
            (int i, Species species) in open.Index()
                .Where(one => !linear && one.Item.Boundaries[side.Index] is Dirichlet)
        )
        {
            guesses[unknowns[i]] -= Guess(residuals[i]) / Guess(residuals[i].Partial(unknowns[i]));
        }

        Expr[][] rows =
        [
            .. residuals.Select(residual => unknowns.Select(residual.Partial).Append(residual).Select(Guess).ToArray()),
        ];
        foreach ((Unknown unknown, Expr excess) in unknowns.Zip(Eliminate(open, rows)))
        {
            slopes[unknown] = guesses[unknown] - excess;
        }

        Expr Guess(Expr formula) => formula.Substitute(guesses.GetValueOrDefault);
    }

    /// <summary>
    /// Where Re D is 0 the rows of a complex species have no pivot, so the larger of the two comes first.
    /// </summary>
    private Expr[] Eliminate(List<Species> open, Expr[][] rows)
    {
        for (int i = 0; i + 1 < open.Count; i++)
        {
            if (open[i].Cross?.Partner == open[i + 1].Symbol)
            {
                Expr swap = Abs(rows[i][i]) < Abs(rows[i + 1][i]);
                (rows[i], rows[i + 1]) = (
                    [.. rows[i].Zip(rows[i + 1], (a, b) => If(swap, b, a))],
                    [.. rows[i].Zip(rows[i + 1], (a, b) => If(swap, a, b))]
                );
            }
        }

        return Elimination.Solve(rows, (i, pivot) => Invert(open[i], pivot));
    }

    /// <summary>
    /// A flux says nothing of the slope where there is no diffusion; the slope then stays as guessed.
    /// </summary>
    private Expr Invert(Species species, Expr pivot) =>
        species.Boundaries[side.Index] is Flux ? If(Equal(pivot, 0), 0, 1 / pivot) : 1 / pivot;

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

    /// <summary>It never takes a concentration through zero, where a saturating flux has its pole close by.</summary>
    private Expr SlopeInside(Concentration species)
    {
        Expr own = Value(species);
        Expr inner = Value(species, side, -1);
        Expr slope = grid[side.Axis].Points == 1 ? 0 : (own - inner) / grid.GapAt(side, 1);
        return distance == 0 ? slope : If(own >= 0 & own + distance * slope < 0, -own / distance, slope);
    }

    /// <summary>The slope of the parabola through the three outermost nodes.</summary>
    private Expr OneSided(Concentration species)
    {
        double near = grid.GapAt(side, 1);
        double far = grid.GapAt(side, 2);
        Expr outer = (Value(species) - Value(species, side, -1)) / near;
        return grid[side.Axis].Cells == 1
            ? outer
            : outer + (outer - (Value(species, side, -1) - Value(species, side, -2)) / far) * (near / (near + far));
    }

    /// <summary>A difference that asks no other wall for a ghost, since that wall might ask this one in turn.</summary>
    private Expr WithoutWalls(Derivative derivative)
    {
        (Concentration species, int axis, int order) = derivative;
        Side[] sides = Side.Of(axis);
        Expr[] rises =
        [
            .. sides.Select(end =>
                If(grid.IsAt(end), 0, (Value(species, end, 1) - Value(species)) * grid.InverseGap(end))
            ),
        ];
        Expr outermost = Any(sides.Select(grid.IsAt));
        return order == 1
            ? (rises[1] - rises[0]) * If(outermost, 1, 0.5)
            : If(outermost, 0, (rises[0] + rises[1]) * grid.InverseSpan(axis));
    }

    private sealed record Unknown(int Species) : Symbol
    {
        public override Dependence Dependence => Dependence.Space | Dependence.State;
    }
}
