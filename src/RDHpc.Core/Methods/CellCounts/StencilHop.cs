using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>Unbiased walks that move along all axes in one step, after Chubynsky and Slater (2012).</summary>
/// <param name="HasDiagonals">True for the compact scheme, and false for the ordinary one.</param>
/// <param name="WallDistance">From the outermost cell centre to a wall with a value, in cells.</param>
internal sealed record StencilHop(CountFormulas Lattice, bool HasDiagonals, double WallDistance)
{
    public IEnumerable<Hop> All => Lattice.Model.Species.Select(Of).Where(hop => hop.DoesAnything);

    private Hop Of(Species species)
    {
        LatticeBoundary[] walls = LatticeBoundary.Around(Lattice, species, Lattice.Grid.Axes);
        Expr[] rates =
        [
            .. Lattice.Grid.Axes.Select(axis => species.Diffusion[axis] / Math.Pow(Lattice.Grid.Spacing(axis), 2)),
        ];
        Dictionary<Index3, Expr> bulk = Weights(walls, [.. rates.Select(rate => rate * Hop.StepLength)]);
        Dictionary<Index3, Expr> weights = new(bulk) { [default] = 0 };
        var losses = new Expr[walls.Length];
        for (int wall = 0; wall < walls.Length; wall++)
        {
            losses[wall] = Fold(weights, walls[wall]);
        }

        weights.Remove(default);

        // The master equation is stable with the negative weights of a wall at half a cell.
        Expr[] checkedWeights =
            Lattice.IsContinuous && WallDistance >= 0.5 ? [.. bulk.Values] : [.. weights.Values, Sum(losses)];
        Expr leavingProbability = Sum(checkedWeights) + Any(checkedWeights.Select(weight => weight < -Hop.Rounding));
        return Hop.Of(species.Name, walls, weights, [.. losses.Select(loss => (loss, loss))], leavingProbability) with
        {
            OptimalStep = 1 / (HasDiagonals ? 6 * Largest(rates) : 2 * Sum(rates)),
        };
    }

    /// <param name="probabilities">Dτ/h² for each axis.</param>
    private Dictionary<Index3, Expr> Weights(LatticeBoundary[] walls, Expr[] probabilities)
    {
        var weights = walls.ToDictionary(wall => wall.Crossing, wall => probabilities[wall.Side.Axis]);
        if (!HasDiagonals)
        {
            return weights;
        }

        foreach (LatticeBoundary first in walls)
        {
            foreach (LatticeBoundary second in walls.Where(other => other.Side.Axis > first.Side.Axis))
            {
                Expr both = probabilities[first.Side.Axis] * probabilities[second.Side.Axis];
                weights[first.Crossing + second.Crossing] = both;
                weights[first.Crossing] -= both;
                weights[second.Crossing] -= both;
            }
        }

        return weights;
    }

    /// <summary>
    /// Adds each move that crosses a wall, times the ghost's factor, to its projection along the wall. Gives the rest,
    /// which is the chance of being absorbed.
    /// </summary>
    private Expr Fold(Dictionary<Index3, Expr> weights, LatticeBoundary wall)
    {
        Expr crossing = 0;
        KeyValuePair<Index3, Expr>[] outward =
        [
            .. weights.Where(move => move.Key[wall.Side.Axis] == wall.Side.Outward),
        ];
        foreach ((Index3 offset, Expr weight) in outward)
        {
            weights[offset] = If(wall.IsHere, 0, weight);
            weights[offset - wall.Crossing] += If(
                wall.IsHere & !wall.IsMirror,
                (1 - wall.IsOpen / WallDistance) * weight,
                0
            );
            weights[offset - wall.Crossing - wall.Crossing] += If(wall.IsMirror, weight, 0);
            crossing += weight;
        }

        return If(wall.IsOpen, crossing / WallDistance, 0);
    }
}
