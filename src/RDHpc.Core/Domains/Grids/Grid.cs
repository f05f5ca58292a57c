using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Domains.Grids;

/// <summary>The points of a box, as numbers and as formulas of a kernel's indices. It knows nothing of ranks.</summary>
internal sealed class Grid
{
    private readonly double[] spacing;

    public Grid(Domain domain)
        : this(domain, [.. domain.Axes.Select(axis => axis.Length / axis.Cells)]) { }

    private Grid(Domain domain, double[] spacing)
    {
        Domain = domain;
        this.spacing = spacing;
        Whole = Box.OfSize(Index3.From(axis => axis < Dimensions ? this[axis].Points : 1));
        CellVolume = spacing.Aggregate(1.0, (volume, length) => volume * length);
        Cells = domain.Axes.Aggregate(1L, (cells, axis) => cells * axis.Cells);
        Periodic = [.. Enumerable.Range(0, 3).Select(axis => axis < Dimensions && this[axis].Periodic)];
    }

    public Domain Domain { get; }

    public int Dimensions => Domain.Dimensions;

    public IEnumerable<int> Axes => Enumerable.Range(0, Dimensions);

    public Box Whole { get; }

    /// <summary>True if it has so few points that fast kernels would not repay their compilation.</summary>
    public bool IsSmall => Whole.Count < 1 << 12;

    /// <summary>For all three axes.</summary>
    public IReadOnlyList<bool> Periodic { get; }

    /// <summary>The sides that are not periodic.</summary>
    public IEnumerable<Side> Walls => Side.All(Dimensions).Where(side => !Periodic[side.Axis]);

    /// <summary>The number of the current point, with x running fastest.</summary>
    public Expr Ordinal =>
        Axes.Reverse().Aggregate(Expr.Zero, (sum, axis) => sum * Whole.End[axis] + new GridIndex(axis));

    /// <summary>
    /// The current point's volume over that of a mean cell: the midpoint rule for cells, the trapezoid rule for nodes.
    /// </summary>
    public Expr Weight =>
        Product(
            Axes.Select(axis =>
                If(IsWallNode(axis), 0.5, 1) * (this[axis].Lines is null ? 1 : 1 / Spacing(axis) / InverseSpan(axis))
            )
        );

    public double CellVolume { get; }

    public long Cells { get; }

    public DomainAxis this[int axis] => Domain.Axes[axis];

    /// <summary>The mean length of a cell.</summary>
    public double Spacing(int axis) => spacing[axis];

    /// <summary>One over the distance to the neighbour towards a side.</summary>
    public Expr InverseGap(Side side)
    {
        if (this[side.Axis].Lines is null)
        {
            return 1 / Spacing(side.Axis);
        }

        Expr toNext = Table(side.Axis, AxisQuantity.InverseGap).Element;
        return toNext.Shift(side.Axis, side.IsMax ? 0 : -1);
    }

    /// <summary>
    /// One over the length that the point stands for; for a node on a wall, its mirror image included.
    /// </summary>
    public Expr InverseSpan(int axis) =>
        this[axis].Lines is null ? 1 / Spacing(axis) : Table(axis, AxisQuantity.InverseSpan).Element;

    /// <summary>
    /// The distances between points, counted inwards from a wall. Number 0 is that to the ghost point.
    /// </summary>
    public double GapAt(Side side, int number)
    {
        if (this[side.Axis].Lines is null)
        {
            return Spacing(side.Axis);
        }

        long index = side.IsMax ? IndexAt(side) - number : number - 1;
        return 1 / Table(side.Axis, AxisQuantity.InverseGap).At(index);
    }

    /// <summary>A grid with fewer points that keeps this one's spacing, for estimating coefficients cheaply.</summary>
    public Grid Sample(long mostPoints)
    {
        DomainAxis[] axes = [.. Domain.Axes];
        while (axes.Aggregate(1.0, (points, axis) => points * axis.Points) > mostPoints && axes.Any(CanShrink))
        {
            int longest = Array.IndexOf(axes, axes.Where(CanShrink).MaxBy(axis => axis.Cells));
            axes[longest] = axes[longest] with { Cells = axes[longest].Cells / 2 };
        }

        return new Grid(Domain with { Axes = axes }, spacing);

        static bool CanShrink(DomainAxis axis) => axis.Lines is null && axis.Cells > 4;
    }

    /// <summary>The volume that a point stands for, as <see cref="Weight"/> times <see cref="CellVolume"/>.</summary>
    public double VolumeAt(Index3 point)
    {
        double volume = 1;
        foreach (int axis in Axes)
        {
            DomainAxis line = this[axis];
            volume *= line.Lines is null ? Spacing(axis) : 1 / Table(axis, AxisQuantity.InverseSpan).At(point[axis]);
            if (line.HasWallNodes && point[axis] % line.Cells == 0)
            {
                volume *= 0.5;
            }
        }

        return volume;
    }

    /// <summary>The index of the points next to, or on, a wall.</summary>
    public long IndexAt(Side side) => side.IsMax ? Whole.End[side.Axis] - 1 : 0;

    public Expr IsAt(Side side) => Periodic[side.Axis] ? Expr.Zero : new OnPlane(side.Axis, IndexAt(side));

    /// <summary>True for a point that lies on a wall across this axis, and so has half a cell.</summary>
    public Expr IsWallNode(int axis) => this[axis].HasWallNodes ? Any(Side.Of(axis).Select(IsAt)) : 0;

    /// <summary>The position of index 0, in cells from the lower end.</summary>
    public double FirstPosition(int axis) => this[axis].Centering == Centering.Cell ? 0.5 : 0;

    public double Coordinate(int axis, long index)
    {
        if (this[axis].Lines is not null)
        {
            return Table(axis, AxisQuantity.Coordinate).At(index);
        }

        if (index == this[axis].Cells)
        {
            return this[axis].Max;
        }

        return this[axis].Min + this[axis].Length * (index + FirstPosition(axis)) / this[axis].Cells;
    }

    /// <summary>
    /// The same as a formula. Past a periodic end it is the coordinate of the point that is repeated there.
    /// </summary>
    public Expr Coordinate(int axis)
    {
        DomainAxis line = this[axis];
        if (line.Lines is not null)
        {
            return Table(axis, AxisQuantity.Coordinate).Element;
        }

        Expr index = new GridIndex(axis);
        if (line.Periodic)
        {
            index += If(index < 0, line.Cells, If(index < line.Cells, 0, -line.Cells));
        }

        Expr position = line.Min + line.Length * (index + FirstPosition(axis)) / line.Cells;
        return line.HasWallNodes ? If(Equal(index, line.Cells), line.Max, position) : position;
    }

    /// <summary>
    /// The index, with a fraction, at which a coordinate lies. It is linear between points, and past the ends.
    /// </summary>
    public double IndexOf(int axis, double coordinate)
    {
        DomainAxis line = this[axis];
        if (line.Lines is null)
        {
            return (coordinate - line.Min) * line.Cells / line.Length - FirstPosition(axis);
        }

        if (line.Periodic)
        {
            coordinate -= line.Length * Math.Floor((coordinate - Coordinate(axis, 0)) / line.Length);
        }

        long below = 0;
        long above = line.Periodic ? line.Points : line.Points - 1;
        while (above - below > 1)
        {
            long middle = (below + above) / 2;
            if (Coordinate(axis, middle) <= coordinate)
            {
                below = middle;
            }
            else
            {
                above = middle;
            }
        }

        return below + (coordinate - Coordinate(axis, below)) * Table(axis, AxisQuantity.InverseGap).At(below);
    }

    /// <summary>" at x = 0.5, y = 2", or nothing for a well-mixed volume.</summary>
    public string Describe(Index3 point)
    {
        if (Dimensions == 0)
        {
            return "";
        }

        return " at "
            + string.Join(
                ", ",
                Axes.Select(axis => $"{new Coordinate(axis)} = {Wording.Number(Coordinate(axis, point[axis]))}")
            );
    }

    /// <summary>"2 x 1 blocks of at most 32 x 64 points".</summary>
    public string Describe(Partition partition) =>
        (partition.Ranks == 1 ? "one block of" : $"{Shape(partition.Blocks)} blocks of at most")
        + $" {Shape(partition.LargestBlock)} point{(Whole.Count == 1 ? "" : "s")}";

    /// <summary>The best cut into blocks that are as thick as the halo.</summary>
    public Partition Split(int ranks, Index3 halo)
    {
        Partition? partition = Partition.Choose(Whole.Size, ranks, halo);
        if (partition is null && Dimensions == 0)
        {
            throw new InputException(
                Domain.Location,
                $"A well-mixed model is one point, so {ranks} ranks cannot share it. Use one rank to a run."
            );
        }

        if (partition is null)
        {
            string width = Wording.Count(Math.Max(1, Axes.Max(axis => halo[axis])), "point");
            throw new InputException(
                Domain.Location,
                $"{ranks} ranks cannot share {Shape(Whole.Size)} points: some blocks would be thinner than the halo of "
                    + $"{width}. Use fewer ranks or a finer grid."
            );
        }

        if (Axes.Any(axis => Periodic[axis] && Whole.End[axis] < halo[axis]))
        {
            throw new InputException(
                Domain.Location,
                "A periodic axis has fewer cells than the stencil reaches. Use more cells."
            );
        }

        return partition;
    }

    /// <summary>"64 x 32".</summary>
    public string Shape(Index3 size) => string.Join(" x ", Axes.DefaultIfEmpty().Select(axis => size[axis]));

    private AxisTable Table(int axis, AxisQuantity quantity) => new(this[axis], axis, quantity);
}
