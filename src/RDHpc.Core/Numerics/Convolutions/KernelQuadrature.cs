using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// What a kernel is worth on the cell around each offset. A smooth one is taken at the centre, which makes the sum
/// spectrally accurate. Where it jumps, and everywhere if it is singular or narrow for the grid, it is averaged.
/// </summary>
internal sealed class KernelQuadrature
{
    // In cells: how far from the origin the kernel is surveyed, and in sizes of a piece, how far it is refined.
    private const int Survey = 12;
    private const int NearOrigin = 4;
    private const double Resolved = 1e-3;

    // How often a cell may be halved around a jump and around the origin, by the number of axes.
    private static readonly int[] JumpDepths = [0, 40, 6, 3];
    private static readonly int[] OriginDepths = [0, 300, 60, 16];
    private static readonly double GaussPoint = 0.5 / Math.Sqrt(3);

    private readonly Grid grid;
    private readonly Location location;
    private readonly ScalarRoutine kernel;
    private readonly ScalarRoutine? switches;
    private readonly double[] place;
    private readonly double[] atCentre;
    private readonly bool isRough;

    public KernelQuadrature(Expr formula, Grid grid, Scalars values, Location location)
    {
        this.grid = grid;
        this.location = location;
        place = new double[grid.Dimensions];
        formula = formula.Substitute(symbol => symbol is Coordinate(var axis) ? new Slot(axis) : (Expr?)null);
        Expr[] steps = [.. new[] { formula }.Nodes().Where(node => node.Op is Op.Less or Op.LessOrEqual or Op.Floor)];
        kernel = new([formula], values);
        switches = steps is [] ? null : new(steps, values);
        atCentre = new double[steps.Length];
        kernel.Refresh();
        switches?.Refresh();

        // The midpoint and the trapezoid rule agree on a kernel that the grid resolves. A taper hides the survey's
        // edge.
        double difference = 0;
        double size = 0;
        Index3 extent = Index3.From(axis => axis < grid.Dimensions ? Survey : 0);
        foreach (Cube cell in new Box(-extent, extent + new Index3(1, 1, 1)).Points.Select(Cube.Around))
        {
            double centre = Tapered(cell);
            difference = difference + centre - Tapered(Towards(cell, 0, 0.5));
            size += Math.Abs(centre);
            if (double.IsFinite(centre))
            {
                Peak = Math.Max(Peak, Math.Abs(centre));
            }
        }

        bool isResolved = Math.Abs(difference) <= Resolved * size && double.IsFinite(size);
        isRough = !isResolved;
    }

    /// <summary>A typical magnitude near the origin.</summary>
    public double Peak { get; }

    private int Corners => 1 << grid.Dimensions;

    public double Mean(Index3 offset)
    {
        Cube cell = Cube.Around(offset);
        int depth = OriginDepths[grid.Dimensions];
        double mean = isRough || Jumps(cell) ? Refine(cell, 0, depth) : Value(cell);
        if (!double.IsFinite(mean))
        {
            string where = string.Join(
                ", ",
                grid.Axes.Select(axis => Wording.Number(offset[axis] * grid.Spacing(axis)))
            );
            throw new InputException(
                location,
                $"The kernel of this convolution is NaN or infinite around the offset ({where}). Make it finite there."
            );
        }

        if (isRough && offset == default)
        {
            double coarser = Refine(cell, 0, depth * 3 / 4);
            if (Math.Abs(mean - coarser) > Resolved * Math.Max(Math.Abs(mean), Peak))
            {
                throw new InputException(
                    location,
                    "The kernel of this convolution grows so fast at the offset 0 that its integral does not settle. "
                        + "Soften it there. For a fractional derivative, give the species an order."
                );
            }
        }

        return mean;
    }

    private double Refine(Cube piece, int depth, int deepest)
    {
        bool isNear =
            Math.Max(Math.Abs(piece.X), Math.Max(Math.Abs(piece.Y), Math.Abs(piece.Z))) < NearOrigin * piece.Size;
        bool needsHalving =
            (isRough && isNear && depth < deepest) || (depth < JumpDepths[grid.Dimensions] && Jumps(piece));
        if (!needsHalving)
        {
            return ByGauss(piece);
        }

        double sum = 0;
        for (int corner = 0; corner < Corners; corner++)
        {
            sum += Refine(Towards(piece, corner, 0.25) with { Size = piece.Size / 2 }, depth + 1, deepest);
        }

        return sum / Corners;
    }

    private double ByGauss(Cube piece)
    {
        double sum = 0;
        for (int corner = 0; corner < Corners; corner++)
        {
            sum += Value(Towards(piece, corner, GaussPoint));
        }

        return sum / Corners;
    }

    private bool Jumps(Cube piece)
    {
        if (switches is null)
        {
            return false;
        }

        switches.Run(Place(piece)).CopyTo(atCentre);
        for (int corner = 0; corner < Corners; corner++)
        {
            if (!switches.Run(Place(Towards(piece, corner, 0.5))).SequenceEqual(atCentre))
            {
                return true;
            }
        }

        return false;
    }

    private double Tapered(Cube at) => Value(at) * Math.Exp(-(at.X * at.X + at.Y * at.Y + at.Z * at.Z) / (Survey / 2));

    private double Value(Cube piece) => kernel.Run(Place(piece))[0];

    private double[] Place(Cube piece)
    {
        ReadOnlySpan<double> cells = [piece.X, piece.Y, piece.Z];
        for (int axis = 0; axis < place.Length; axis++)
        {
            place[axis] = cells[axis] * grid.Spacing(axis);
        }

        return place;
    }

    private Cube Towards(Cube piece, int corner, double reach)
    {
        return new(piece.X + Step(0), piece.Y + Step(1), piece.Z + Step(2), piece.Size);

        double Step(int axis) => axis < grid.Dimensions ? ((corner >> axis & 1) * 2 - 1) * reach * piece.Size : 0;
    }

    /// <summary>A cube by its centre and side, in cells.</summary>
    private readonly record struct Cube(double X, double Y, double Z, double Size)
    {
        public static Cube Around(Index3 offset) => new(offset.X, offset.Y, offset.Z, 1);
    }
}
