using MathNet.Numerics.Integration;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Domains.Particles;

/// <summary>
/// Draws points in proportion to an expression of place and time, exactly, by rejection sampling. The envelope is
/// piecewise constant. The box is halved wherever interval arithmetic leaves the widest gap between its bounds, so
/// that narrow peaks are found, and little is rejected.
/// </summary>
internal sealed class VolumeSampler(Expr expression, SimulationBox simulationBox, Scalars scalars, Location location)
    : IPositionSampler
{
    private const int LeavesAtTheStart = 4096;

    private static readonly GaussLegendreRule Gauss = new(0, 1, 3);

    private readonly int[] axes = [.. simulationBox.Axes.Where(axis => expression.DependsOn(Symbol.Along(axis)))];
    private readonly PlaceFormula formula = new(scalars, expression);
    private Leaf[] leaves = [];
    private double[] cumulative = [];

    /// <summary>
    /// The integral of the envelope. So many trials give as many points as the integral of the expression.
    /// </summary>
    public double EnvelopeIntegral => cumulative[^1];

    /// <summary>Builds the envelope for the present parameters, over a span of time.</summary>
    public void BuildEnvelope(double from, double to, int mostLeaves)
    {
        formula.Refresh();

        // The priority of a leaf is minus the integral of the gap between its bounds.
        var queue = new PriorityQueue<Leaf, double>();
        Add(simulationBox.Min, simulationBox.Size);
        while (
            axes.Length > 0
            && queue.Count < mostLeaves
            && queue.TryPeek(out Leaf leaf, out double priority)
            && priority < 0
        )
        {
            queue.Dequeue();
            int axis = axes.MaxBy(one => leaf.Size[one]);
            Point half = leaf.Size.With(axis, leaf.Size[axis] / 2);
            Add(leaf.Corner, half);
            Add(leaf.Corner.With(axis, leaf.Corner[axis] + half[axis]), half);
        }

        leaves = [.. queue.UnorderedItems.Select(item => item.Element)];
        cumulative = new double[leaves.Length];
        double total = 0;
        foreach ((int index, Leaf leaf) in leaves.Index())
        {
            if (!double.IsFinite(leaf.Maximum))
            {
                throw Failure(leaf.Corner, from, "has no bound near");
            }

            total += Math.Max(leaf.Maximum, 0) * leaf.Volume;
            cumulative[index] = total;
        }

        // A negative density is never drawn, so it is looked for here.
        foreach (Leaf leaf in leaves)
        {
            At(leaf.Corner + 0.5 * leaf.Size, from);
        }

        void Add(Point corner, Point size)
        {
            (double minimum, double maximum) = formula.Range(corner, corner + size, from, to);
            var leaf = new Leaf(
                corner,
                size,
                simulationBox.Axes.Aggregate(simulationBox.Volume, (volume, axis) =>
                    volume * (size[axis] / simulationBox.Size[axis])
                ),
                maximum
            );
            bool isTiny = axes.All(axis => size[axis] < 1e-13 * simulationBox.Size[axis]);
            double priority = double.IsFinite(maximum)
                ? (Math.Max(minimum, 0) - Math.Max(maximum, 0)) * leaf.Volume
                : double.MinValue;
            queue.Enqueue(leaf, isTiny ? 0 : priority);
        }
    }

    public double Measure()
    {
        BuildEnvelope(0, 0, LeavesAtTheStart);
        double amount = leaves.Sum(leaf => Integral(leaf, time: 0));
        return amount > 1e-6 * EnvelopeIntegral ? amount : 0;
    }

    public bool TryDraw(ref RandomStream random, out Point point) => TryDraw(ref random, 0, out point);

    public Point Project(Point given) => simulationBox.Fold(given);

    /// <summary>By three Gauss points along each axis that the expression depends on.</summary>
    private double Integral(Leaf leaf, double time)
    {
        List<(Point Position, double Weight)> nodes = [(leaf.Corner, leaf.Volume)];
        foreach (int axis in axes)
        {
            List<(Point Position, double Weight)> refined = [];
            foreach ((Point position, double weight) in nodes)
            {
                for (int i = 0; i < Gauss.Order; i++)
                {
                    double coordinate = leaf.Corner[axis] + Gauss.GetAbscissa(i) * leaf.Size[axis];
                    refined.Add((position.With(axis, coordinate), weight * Gauss.GetWeight(i)));
                }
            }

            nodes = refined;
        }

        return nodes.Sum(node => node.Weight * At(node.Position, time));
    }

    public bool TryDraw(ref RandomStream random, double time, out Point point)
    {
        int found = Array.BinarySearch(cumulative, random.NextUniform() * EnvelopeIntegral);
        Leaf leaf = leaves[found < 0 ? ~found : found];
        point = simulationBox.Fold(
            leaf.Corner
                + new Point(
                    random.NextUniform() * leaf.Size.X,
                    random.NextUniform() * leaf.Size.Y,
                    random.NextUniform() * leaf.Size.Z
                )
        );
        return random.NextUniform() * leaf.Maximum < At(point, time);
    }

    private double At(Point point, double time)
    {
        double density = formula.At(point, time)[0];
        if (density >= 0)
        {
            return density;
        }

        throw Failure(point, time, $"is {Wording.Number(density)} at");
    }

    private ExplainedException Failure(Point point, double time, string what)
    {
        string message =
            $"This {what} t = {Wording.Number(time)}, {simulationBox.Describe(point)}. For particles it must be finite and not negative.";
        return time == 0 ? new InputException(location, message) : new RunException($"{location}: {message}");
    }

    private readonly record struct Leaf(Point Corner, Point Size, double Volume, double Maximum);
}
