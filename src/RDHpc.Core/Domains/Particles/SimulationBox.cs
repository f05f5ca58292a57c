using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Domains.Particles;

/// <summary>
/// The box that particles live in. Coordinates are multiples of one quantum, some 2⁻⁴⁸ of its size. So the vector
/// between two particles is exact, across periodic ends too, whichever of them it is measured from.
/// </summary>
internal sealed class SimulationBox
{
    /// <summary>Adding and subtracting this many units rounds to whole units, alike for either sign.</summary>
    public const double Rounder = 3L << 51;

    private readonly double quantum;

    public SimulationBox(Domain domain)
    {
        Domain = domain;
        quantum = Math.ScaleB(
            1,
            Math.ILogB(domain.Axes.Max(axis => Math.Max(axis.Length, Math.Max(-axis.Min, axis.Max)))) - 47
        );
        Min = Point.From(axis => axis < Dimensions ? Snap(domain.Axes[axis].Min) : 0);
        Size = Point.From(axis => axis < Dimensions ? Snap(domain.Axes[axis].Max) - Min[axis] : 0);
        Period = Point.From(axis => axis < Dimensions && domain.Axes[axis].Periodic ? Size[axis] : 0);
        InversePeriod = Point.From(axis => IsPeriodic(axis) ? 1 / Size[axis] : 0);
        Volume = domain.Axes.Aggregate(1.0, (volume, axis) => volume * axis.Length);
    }

    public Domain Domain { get; }

    public int Dimensions => Domain.Dimensions;

    public IEnumerable<int> Axes => Enumerable.Range(0, Dimensions);

    public Point Min { get; }

    public Point Size { get; }

    /// <summary>0 along an axis with walls.</summary>
    public Point Period { get; }

    public Point InversePeriod { get; }

    public double Volume { get; }

    /// <summary>The longest range that the minimum-image convention allows: half the shortest period.</summary>
    public double LongestRange =>
        Axes.Min(axis => IsPeriodic(axis) ? Domain.Axes[axis].Length / 2 : double.PositiveInfinity);

    public bool IsPeriodic(int axis) => Period[axis] > 0;

    public double BallVolume(double radius)
    {
        double unitBall = Dimensions switch
        {
            3 => 4 * Math.PI / 3,
            2 => Math.PI,
            _ => 2,
        };
        return Math.Pow(radius, Dimensions) * unitBall;
    }

    /// <summary>A unit vector, uniformly distributed over all directions.</summary>
    public Point Direction(ref RandomStream random)
    {
        double z = Dimensions == 2 ? 0 : 2 * random.NextUniform() - 1;
        double angle = 2 * Math.PI * random.NextUniform();
        double across = Math.Sqrt(1 - z * z);
        if (Dimensions == 1)
        {
            return new Point(z < 0 ? -1 : 1, 0, 0);
        }

        return new Point(across * Math.Cos(angle), across * Math.Sin(angle), z);
    }

    /// <summary>The vector from one point to the nearest periodic image of another.</summary>
    public Point MinimumImage(in Point from, in Point to)
    {
        Point displacement = to - from;
        return new(
            displacement.X - Period.X * Math.Round(displacement.X * InversePeriod.X),
            displacement.Y - Period.Y * Math.Round(displacement.Y * InversePeriod.Y),
            displacement.Z - Period.Z * Math.Round(displacement.Z * InversePeriod.Z)
        );
    }

    /// <summary>The same for a difference of coordinates.</summary>
    public Expr MinimumImage(int axis, Expr difference) =>
        IsPeriodic(axis)
            ? difference - Period[axis] * (difference * InversePeriod[axis] + Rounder - Rounder)
            : difference;

    /// <summary>True if a point lies beyond a wall by more than rounding.</summary>
    public bool IsPastWall(in Point point) =>
        IsPastWall(point.X - Min.X, Size.X, Period.X)
        || IsPastWall(point.Y - Min.Y, Size.Y, Period.Y)
        || IsPastWall(point.Z - Min.Z, Size.Z, Period.Z);

    /// <summary>The same along one axis.</summary>
    public Expr IsPastWall(int axis, Expr coordinate) =>
        IsPeriodic(axis) ? 0 : Abs(coordinate - (Min[axis] + Size[axis] / 2)) > Size[axis] / 2 + quantum;

    /// <summary>Brings a point round the periodic ends, and changes nothing else.</summary>
    public Point Wrap(in Point point) =>
        new(
            point.X - Period.X * Math.Floor((point.X - Min.X) * InversePeriod.X),
            point.Y - Period.Y * Math.Floor((point.Y - Min.Y) * InversePeriod.Y),
            point.Z - Period.Z * Math.Floor((point.Z - Min.Z) * InversePeriod.Z)
        );

    /// <summary>Brings a point into the box: round periodic ends, and mirrored in walls.</summary>
    public Point Fold(Point point) =>
        new(
            Fold(point.X, Min.X, Size.X, Period.X),
            Fold(point.Y, Min.Y, Size.Y, Period.Y),
            Fold(point.Z, Min.Z, Size.Z, Period.Z)
        );

    /// <inheritdoc cref="Fold(Point)"/>
    public Expr Fold(int axis, Expr coordinate)
    {
        Expr offset = coordinate + Rounder * quantum - Rounder * quantum - Min[axis];
        double period = IsPeriodic(axis) ? Size[axis] : 2 * Size[axis];
        offset -= period * Floor((offset + quantum / 2) * (1 / period));
        return Min[axis] + (IsPeriodic(axis) ? offset : If(offset > Size[axis], period - offset, offset));
    }

    /// <summary>Refuses a range at which a particle would see two images of another.</summary>
    public void RequireMinimumImage(double range, string name, Location location)
    {
        if (range <= LongestRange * (1 + 1e-12))
        {
            return;
        }

        throw new InputException(
            location,
            $"{name} is {Wording.Number(range)}, more than half the periodic box ({Wording.Number(LongestRange)}). Make it shorter, or the box larger."
        );
    }

    /// <summary>"x = 0.5, y = 2".</summary>
    public string Describe(Point point) =>
        string.Join(", ", Axes.Select(axis => $"{new Coordinate(axis)} = {Wording.Number(point[axis])}"));

    private bool IsPastWall(double offset, double size, double period) =>
        period == 0 && (offset < -quantum || offset > size + quantum);

    private double Fold(double coordinate, double min, double size, double period)
    {
        if (size == 0)
        {
            return coordinate;
        }

        // Mirroring in two walls repeats after twice the size.
        double repeat = period > 0 ? period : 2 * size;
        double offset = Snap(coordinate) - min;
        if (!(offset >= 0 && offset < size))
        {
            offset -= repeat * Math.Floor(offset / repeat);
        }

        return min + (offset > size ? repeat - offset : offset);
    }

    private double Snap(double coordinate) => Math.Round(coordinate / quantum) * quantum;
}
