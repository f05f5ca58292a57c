using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>One thing that a particle may do in a step, other than rest.</summary>
/// <param name="Leaves">True where it takes the particle out through a wall.</param>
internal sealed record Move(Index3 Offset, Expr Probability, Expr Leaves);

/// <summary>A coefficient that must be finite, and perhaps not negative.</summary>
internal sealed record CoefficientBound(Expr Value, double Least, string Name, Location Location)
{
    public Expr IsViolated => !(Value >= Least & Abs(Value) < double.MaxValue);
}

/// <summary>One step of a species' random walk, as formulas of a site and of the step's length.</summary>
internal sealed record Hop
{
    /// <summary>Probabilities may be off by this through rounding.</summary>
    public const double Rounding = 1e-12;

    public static RuntimeScalar StepLength { get; } = new("tau");

    /// <summary>Numbers the operations of a run that draw, so that no two draw alike.</summary>
    public static RuntimeScalar DrawIndex { get; } = new("tick");

    public required Species Species { get; init; }

    /// <summary>"u_x", or "u" if it moves along all axes at once.</summary>
    public required string Name { get; init; }

    public required IReadOnlyList<Move> Moves { get; init; }

    /// <summary>The mean number that come in through walls.</summary>
    public required Expr Inflow { get; init; }

    /// <summary>
    /// The probability of leaving the site, or a bound on it. The step is too long where this is above 1.
    /// </summary>
    public required Expr LeavingProbability { get; init; }

    /// <summary>True if the probabilities change with time or with the counts.</summary>
    public required bool Varies { get; init; }

    /// <summary>True if they take only a few values.</summary>
    public required bool IsUniform { get; init; }

    public required IReadOnlyList<CoefficientBound> Bounds { get; init; }

    /// <summary>The step that the scheme would take for this site alone.</summary>
    public Expr OptimalStep { get; init; } = double.PositiveInfinity;

    /// <summary>True where a negative probability has been made up for with more diffusion.</summary>
    public Expr IsGuarded { get; init; } = 0;

    public IEnumerable<Expr> Values =>
        [.. Moves.Select(move => move.Probability), Inflow, LeavingProbability, OptimalStep];

    public bool DoesAnything =>
        Moves.Any(move => !move.Probability.IsZero) || !Inflow.IsZero || !LeavingProbability.IsZero;

    /// <summary>Adds what crosses the walls to the moves within the domain.</summary>
    /// <param name="within">No probability for a move that is blocked.</param>
    /// <param name="exchanges">For each wall, the chances to go to its reservoir, and to come from it.</param>
    /// <param name="leavingProbability">That of the moves within, and of the exchanges.</param>
    public static Hop Of(
        string name,
        IReadOnlyList<LatticeBoundary> walls,
        IReadOnlyDictionary<Index3, Expr> within,
        IReadOnlyList<(Expr Out, Expr In)> exchanges,
        Expr leavingProbability
    )
    {
        CountFormulas lattice = walls[0].Lattice;
        Species species = walls[0].Species;
        Dictionary<Index3, Expr> probabilities = new(within);
        Expr count = CountFormulas.Counts[species.Index];
        Expr spare = 1 - Sum(within.Values.Concat(exchanges.Select(exchange => exchange.Out)));
        foreach ((LatticeBoundary wall, (Expr leaving, _)) in walls.Zip(exchanges))
        {
            // An outward flux can take no more than there is.
            Expr drained = wall.Influx.IsZero
                ? 0
                : If(wall.Influx < 0 & count > 0, Min(-wall.Influx * StepLength / count, Max(spare, 0)), 0);
            probabilities[wall.Crossing] += leaving + drained;
            spare -= drained;
        }

        Expr isPinned = LatticeBoundary.IsPinned(lattice, species);
        Expr[] coefficients = [.. walls.SelectMany(wall => wall.Coefficients)];
        return new Hop
        {
            Species = species,
            Name = name,
            Moves =
            [
                .. probabilities.Select(probability => new Move(
                    probability.Key,
                    If(lattice.IsInside, probability.Value, 0),
                    Leaves(probability.Key)
                )),
            ],
            Inflow = Sum(
                walls.Zip(exchanges, (wall, exchange) =>
                    exchange.In * wall.Reservoir + Max(wall.Influx, 0) * StepLength
                )
            ),
            LeavingProbability = leavingProbability + Sum(walls.Select(wall => wall.Uptake * StepLength)),
            Varies = coefficients.Any(value => value.DependsOn(Dependence.Time | Dependence.State)),
            IsUniform = !coefficients.Any(value => value.DependsOn(~Dependence.Parameters)),
            Bounds = [.. walls.SelectMany(wall => wall.Bounds).Distinct()],
        };

        // A particle leaves by crossing a wall, or by landing on a node whose value is given.
        Expr Leaves(Index3 offset)
        {
            Expr crossesWall = Any(walls.Where(wall => wall.Crossing == offset).Select(wall => wall.IsHere));
            Expr landsOnPinned = lattice.Grid.Axes.Aggregate(isPinned, (there, axis) =>
                there.Shift(axis, offset[axis])
            );
            return !isPinned & (crossesWall | landsOnPinned);
        }
    }
}
