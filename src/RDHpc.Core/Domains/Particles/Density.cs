using MathNet.Numerics.Integration;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Domains.Particles;

/// <summary>
/// Draws points in proportion to an expression of place and time, exactly, by rejection. The box is halved wherever
/// interval arithmetic leaves most doubt about the value, so that narrow peaks are found, and little is rejected.
/// </summary>
internal sealed class Density(Expr expression, Space space, Scalars scalars, Location location) : ISpread
{
    private const int LeavesAtTheStart = 4096;

    private static readonly GaussLegendreRule Gauss = new(0, 1, 3);

    private readonly int[] axes = [.. space.Axes.Where(axis => expression.DependsOn(Symbol.Along(axis)))];
    private readonly PlaceFormula formula = new(scalars, expression);
    private Leaf[] leaves = [];
    private double[] running = [];

    /// <summary>
    /// The integral of the bound. So many tries give as many points as the integral of the expression.
    /// </summary>
    public double Tries => running[^1];

    /// <summary>Finds the bound for the present parameters, over a span of time.</summary>
    public void Enclose(double from, double to, int mostLeaves)
    {
        formula.Refresh();
        var doubts = new PriorityQueue<Leaf, double>();
        Add(space.Min, space.Size);
        while (
            axes.Length > 0 && doubts.Count < mostLeaves && doubts.TryPeek(out Leaf leaf, out double doubt) && doubt < 0
        )
        {
            doubts.Dequeue();
            int axis = axes.MaxBy(one => leaf.Size[one]);
            Point half = leaf.Size.With(axis, leaf.Size[axis] / 2);
            Add(leaf.Corner, half);
            Add(leaf.Corner.With(axis, leaf.Corner[axis] + half[axis]), half);
        }

        double total = 0;
        leaves = [.. doubts.UnorderedItems.Select(item => item.Element)];
        running =
        [
            .. leaves.Select(leaf =>
                total += double.IsFinite(leaf.Most)
                    ? Math.Max(leaf.Most, 0) * leaf.Volume
                    : throw Failure(leaf.Corner, from, "has no bound near")
            ),
        ];
        Array.ForEach(leaves, leaf => At(leaf.Corner + 0.5 * leaf.Size, from));

        void Add(Point corner, Point size)
        {
            (double least, double most) = formula.Range(corner, corner + size, from, to);
            var leaf = new Leaf(
                corner,
                size,
                space.Axes.Aggregate(space.Volume, (volume, axis) => volume * (size[axis] / space.Size[axis])),
                most
            );
            bool isTiny = axes.All(axis => size[axis] < 1e-13 * space.Size[axis]);
            doubts.Enqueue(
                leaf,
                isTiny ? 0
                    : double.IsFinite(most) ? (Math.Max(least, 0) - Math.Max(most, 0)) * leaf.Volume
                    : double.MinValue
            );
        }
    }

    public double Measure()
    {
        Enclose(0, 0, LeavesAtTheStart);
        return Integral(0) is var amount && amount > 1e-6 * Tries ? amount : 0;
    }

    public bool TryDraw(ref RandomStream random, out Point point) => TryDraw(ref random, 0, out point);

    public Point Settle(Point given) => space.Fold(given);

    /// <summary>By three Gauss points along each axis of each leaf.</summary>
    private double Integral(double time) =>
        leaves.Sum(leaf =>
            axes.Aggregate<int, IEnumerable<(Point Place, double Weight)>>(
                    [(leaf.Corner, leaf.Volume)],
                    (nodes, axis) =>
                        nodes.SelectMany(
                            _ => Gauss.Abscissas.Zip(Gauss.Weights),
                            (node, rule) =>
                                (
                                    node.Place.With(axis, leaf.Corner[axis] + rule.First * leaf.Size[axis]),
                                    node.Weight * rule.Second
                                )
                        )
                )
                .Sum(node => node.Weight * At(node.Place, time))
        );

    public bool TryDraw(ref RandomStream random, double time, out Point point)
    {
        int found = Array.BinarySearch(running, random.NextUniform() * Tries);
        Leaf leaf = leaves[found < 0 ? ~found : found];
        point = space.Fold(
            leaf.Corner
                + new Point(
                    random.NextUniform() * leaf.Size.X,
                    random.NextUniform() * leaf.Size.Y,
                    random.NextUniform() * leaf.Size.Z
                )
        );
        return random.NextUniform() * leaf.Most < At(point, time);
    }

    private double At(Point point, double time)
    {
        if (formula.At(point, time)[0] is var density && density >= 0)
        {
            return density;
        }

        throw Failure(point, time, $"is {Wording.Number(density)} at");
    }

    private ExplainedException Failure(Point point, double time, string what)
    {
        string message =
            $"This {what} t = {Wording.Number(time)}, {space.Describe(point)}. For particles it must be finite and not negative.";
        return time == 0 ? new InputException(location, message) : new RunException($"{location}: {message}");
    }

    private readonly record struct Leaf(Point Corner, Point Size, double Volume, double Most);
}
