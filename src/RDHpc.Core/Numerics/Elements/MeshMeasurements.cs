using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Elements;

/// <summary>
/// Observables of the polynomials themselves: integrals by Gauss's rule, extremes over the nodes, and values inside
/// cells. Each rank takes a share of the cells.
/// </summary>
internal sealed class MeshMeasurements(
    ElementSpace space,
    Communicator ranks,
    Scalars numbers,
    IReadOnlyList<Named> observables
)
{
    // In units of a cell: straight faces cut off a little of a curved domain.
    private const double LargestMiss = 0.1;

    private readonly Dictionary<Point, (ElementBlock Block, int Cell, Point Place)> located = [];

    /// <summary>Collective.</summary>
    /// <param name="species">At all unknowns.</param>
    public double[] Take(double[][] species)
    {
        HashSet<Reduction> known = [];
        return [.. observables.Select(observable => Value(observable.Value, observable.Location))];

        double Value(Expr expression, Location location)
        {
            Update([expression], location);
            return numbers.Evaluate(expression);
        }

        void Update(IEnumerable<Expr> expressions, Location location)
        {
            foreach (Reduction reduction in expressions.Symbols<Reduction>())
            {
                if (!known.Add(reduction))
                {
                    continue;
                }

                Update(reduction.Arguments, location);
                numbers[reduction].Value =
                    reduction.Kind == ReductionKind.At
                        ? Probe(reduction, species, location)
                        : Reduce(reduction, species);
            }
        }
    }

    private double Reduce(Reduction reduction, double[][] species)
    {
        bool isSum = reduction.Kind is ReductionKind.Integral or ReductionKind.Mean;
        var totals = new Totals(isSum ? Combine.Sum : Combine.Max, 2);
        totals.Clear();
        foreach (ElementBlock block in space.Blocks)
        {
            int points =
                reduction.Operand.Symbol is Concentration && space.Mesh.Bulges.Count == 0
                    ? (space.Degree + 4) / 2
                    : space.Degree + 2;
            var cell = new CellValues(
                space,
                block,
                isSum
                    ? ReferenceCell.Gauss(block.Cells.Shape, points)
                    : new(block.Reference.Nodes, new double[block.Reference.Nodes.Length])
            );
            var formulas = new CellFormulas(
                cell,
                [reduction.Kind == ReductionKind.Min ? -reduction.Operand : reduction.Operand],
                numbers,
                species
            );
            long first = (long)block.Cells.Count * ranks.Rank / ranks.Size;
            long end = (long)block.Cells.Count * (ranks.Rank + 1) / ranks.Size;
            for (long number = first; number < end; number++)
            {
                cell.Enter((int)number);
                ReadOnlySpan<double> values = formulas.Evaluate();
                double sum = 0;
                double volume = 0;
                for (int q = 0; q < values.Length; q++)
                {
                    sum += cell.Weights[q] * values[q];
                    volume += cell.Weights[q];
                }

                totals.Add(0, isSum ? [sum] : values);
                totals.Add(1, [volume]);
            }
        }

        totals.AllReduce(ranks);
        return reduction.Kind switch
        {
            ReductionKind.Min => 0 - totals[0],
            ReductionKind.Mean => totals[0] / totals[1],
            _ => totals[0],
        };
    }

    private double Probe(Reduction probe, double[][] species, Location location)
    {
        double[] point = [.. probe.Point.Select(numbers.Evaluate)];
        if (!located.TryGetValue(Point.From(point), out var found))
        {
            if (Locate(Point.From(point)) is not { } inside)
            {
                string where = string.Join(", ", point.Select(value => Wording.Number(value)));
                throw new InputException(
                    location,
                    $"The point ({where}) of at(...) lies outside the mesh. Choose one inside."
                );
            }

            found = inside;
            located[Point.From(point)] = found;
        }

        CellValues cell = Enter(found.Block, found.Cell, found.Place);
        return new CellFormulas(cell, [probe.Operand], numbers, species).Evaluate()[0];
    }

    private (ElementBlock, int, Point)? Locate(Point point)
    {
        (ElementBlock, int, Point)? best = null;
        double least = LargestMiss;
        foreach (ElementBlock block in space.Blocks)
        {
            for (int number = 0; number < block.Cells.Count && least > 1e-13; number++)
            {
                Point first = space.Places[block[number][0]];
                double size = 0;
                foreach (int node in block[number])
                {
                    size = Math.Max(size, (space.Places[node] - first).Length);
                }

                bool isNear = (point - first).Length <= 1.5 * size;
                if (!isNear)
                {
                    continue;
                }

                (Point place, double gap) = Invert(block, number, point);
                double miss = block.Reference.DistanceOutside(place) + gap / size;
                if (miss < least)
                {
                    best = (block, number, place);
                    least = miss;
                }
            }
        }

        return best;
    }

    /// <summary>Newton's method, from the middle.</summary>
    private (Point Place, double Gap) Invert(ElementBlock block, int number, Point point)
    {
        Point place = ReferenceCell.Gauss(block.Cells.Shape, 1).Places[0];
        Point gap = default;
        for (int turn = 0; turn < 8; turn++)
        {
            CellValues cell = Enter(block, number, place);
            gap = point - cell.Places[0];
            place += cell.InUnitCell(0, gap);
        }

        return (place, gap.Length);
    }

    private CellValues Enter(ElementBlock block, int number, Point place)
    {
        var cell = new CellValues(space, block, new([place], [1]));
        cell.Enter(number);
        return cell;
    }
}
