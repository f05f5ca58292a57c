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
        LatticeWall[] walls = LatticeWall.Around(Lattice, species, Lattice.Grid.Axes);
        Expr[] rates =
        [
            .. Lattice.Grid.Axes.Select(axis => species.Diffusion[axis] / Math.Pow(Lattice.Grid.Spacing(axis), 2)),
        ];
        Dictionary<Index3, Expr> bulk = Weights(walls, [.. rates.Select(rate => rate * Hop.Span)]);
        Dictionary<Index3, Expr> weights = new(bulk) { [default] = 0 };
        Expr[] losses = [.. walls.Select(wall => Fold(weights, wall))];
        weights.Remove(default);

        // The master equation is stable with the negative weights of a wall at half a cell.
        Expr[] checkedWeights =
            Lattice.IsContinuous && WallDistance >= 0.5 ? [.. bulk.Values] : [.. weights.Values, Sum(losses)];
        Expr load = Sum(checkedWeights) + Any(checkedWeights.Select(weight => weight < -Hop.Rounding));
        return Hop.Of(species.Name, walls, weights, [.. losses.Select(loss => (loss, loss))], load) with
        {
            BestSpan = 1 / (HasDiagonals ? 6 * Largest(rates) : 2 * Sum(rates)),
        };
    }

    /// <param name="chances">Dτ/h² for each axis.</param>
    private Dictionary<Index3, Expr> Weights(LatticeWall[] walls, Expr[] chances)
    {
        var weights = walls.ToDictionary(wall => wall.Crossing, wall => chances[wall.Side.Axis]);
        foreach (LatticeWall first in HasDiagonals ? walls : [])
        {
            foreach (LatticeWall second in walls.Where(other => other.Side.Axis > first.Side.Axis))
            {
                Expr both = weights[first.Crossing + second.Crossing] =
                    chances[first.Side.Axis] * chances[second.Side.Axis];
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
    private Expr Fold(Dictionary<Index3, Expr> weights, LatticeWall wall)
    {
        Expr crossing = 0;
        foreach (
            (Index3 offset, Expr weight) in weights
                .Where(move => move.Key[wall.Side.Axis] == wall.Side.Outward)
                .ToArray()
        )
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
