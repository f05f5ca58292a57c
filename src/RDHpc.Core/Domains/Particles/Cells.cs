using System.Runtime.CompilerServices;

namespace RDHpc.Domains.Particles;

/// <summary>The cells along one axis.</summary>
/// <param name="Period">Not 0 if they cover a part of a periodic axis, which may lie across its ends.</param>
/// <param name="Wraps">True if the last cell is next to the first.</param>
internal readonly record struct CellAxis(double Origin, double PerLength, double Period, int Count, bool Wraps)
{
    /// <summary>In cells from the start of the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Position(double coordinate)
    {
        double offset = coordinate - Origin;
        return (
                Period == 0 ? offset
                : offset < 0 ? offset + Period
                : offset >= Period ? offset - Period
                : offset
            ) * PerLength;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CellAt(double position) =>
        Math.Min(Math.Max(double.ConvertToIntegerNative<int>(position), 0), Count - 1);

    /// <summary>A cell that may be one past an end, or −1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Wrap(int cell)
    {
        if ((uint)cell < (uint)Count)
        {
            return cell;
        }

        if (!Wraps)
        {
            return -1;
        }

        if (cell < 0)
        {
            return cell + Count;
        }

        return cell - Count;
    }
}

/// <summary>
/// Keeps the particles sorted by cell, with x running fastest. Cells are thin along x, so that a row can be cut to what
/// is in range. Where particles are sparse, rows are much wider than the range, so that most need look at no other row.
/// </summary>
internal sealed unsafe class Cells(ParticleStore store)
{
    /// <summary>Rounding must not hide a cell that is just within range.</summary>
    public const double Slack = 1 + 1e-6;

    // Up to this many particles, looking at all pairs is cheaper than sorting.
    private const int Few = 48;

    private static readonly CellAxis Single = new(0, 0, 0, 1, false);

    private int[] cellOf = [];
    private int[] order = [];

    public CellAxis X { get; private set; }

    public CellAxis Y { get; private set; }

    public CellAxis Z { get; private set; }

    /// <summary>The first particle of each cell, and the end of the last.</summary>
    public int[] Starts { get; private set; } = new int[2];

    /// <summary>For each row, true if it holds more than ghosts.</summary>
    public bool[] IsOwnRow { get; private set; } = [true];

    /// <summary>The particles that were there at the last sort.</summary>
    public int Sorted { get; private set; }

    /// <summary>It also drops the particles that are gone.</summary>
    /// <param name="low">With <paramref name="high"/>, the corners of the block.</param>
    /// <param name="halo">How far beyond it ghosts lie.</param>
    /// <param name="range">The longest that pairs will be searched for at.</param>
    public void Sort(Point low, Point high, double halo, double range)
    {
        if (store.Count <= Few)
        {
            store.Keep(store.Gone);
            X = Single;
            Y = Single;
            Z = Single;
            Starts[0] = 0;
            Starts[1] = store.Count;
            Sorted = store.Count;
            IsOwnRow[0] = true;
            return;
        }

        Lay(low, high, halo * Slack, range * Slack * Slack);
        IsOwnRow = IsOwnRow.Length < Y.Count * Z.Count ? new bool[Y.Count * Z.Count] : IsOwnRow;
        Array.Clear(IsOwnRow);
        int cells = X.Count * Y.Count * Z.Count;
        Starts = Starts.Length < cells + 3 ? new int[cells + cells / 8 + 3] : Starts;
        if (order.Length < store.Count)
        {
            cellOf = new int[store.Count + store.Count / 8];
            order = new int[store.Count + store.Count / 8];
        }

        Sorted = CountAndOrder(cells);
        store.Arrange(order.AsSpan(0, Sorted));
    }

    /// <summary>Lists all particles within a distance of a point, and some more.</summary>
    public void Near(in Point point, double distance, List<int> found)
    {
        found.Clear();
        ((int firstX, int lastX), (int firstY, int lastY), (int firstZ, int lastZ)) = (
            Span(X, point.X),
            Span(Y, point.Y),
            Span(Z, point.Z)
        );
        for (int z = firstZ; z <= lastZ; z++)
        {
            for (int y = firstY; y <= lastY; y++)
            {
                for (int x = firstX, row = (Z.Wrap(z) * Y.Count + Y.Wrap(y)) * X.Count; x <= lastX; x++)
                {
                    for (int cell = row + X.Wrap(x), particle = Starts[cell]; particle < Starts[cell + 1]; particle++)
                    {
                        found.Add(particle);
                    }
                }
            }
        }

        (int, int) Span(CellAxis axis, double coordinate)
        {
            double middle = axis.Position(coordinate);
            double half = distance * Slack * axis.PerLength;
            int first = (int)Math.Floor(middle - half);
            int last = (int)Math.Floor(middle + half);
            if (!axis.Wraps)
            {
                return (axis.CellAt(first), axis.CellAt(last));
            }

            if (last - first >= axis.Count)
            {
                return (0, axis.Count - 1);
            }

            return (first, last);
        }
    }

    /// <summary>About one particle to a cell.</summary>
    private void Lay(Point blockLow, Point blockHigh, double halo, double range)
    {
        Space space = store.Space;
        Point low = blockLow - new Point(halo, halo, halo);
        Point high = blockHigh + new Point(halo, halo, halo);
        Point size = Point.From(axis =>
            Math.Min(high[axis] - low[axis], space.IsPeriodic(axis) ? space.Size[axis] : double.MaxValue)
        );
        double share = space.Axes.Aggregate(1.0 / store.Count, (volume, axis) => volume * size[axis]);
        double width =
            space.Dimensions == 1 ? range : Math.Max(range, Math.Pow(share / range, 1.0 / (space.Dimensions - 1)));
        (Y, Z) = (Along(1, width, store.Count), Along(2, width, store.Count));
        X = Along(0, range / 4, Math.Max(store.Count / Y.Count / Z.Count, 1));

        CellAxis Along(int axis, double leastWidth, int most)
        {
            int count = (int)Math.Min(size[axis] / leastWidth, most);
            bool wraps = space.IsPeriodic(axis) && size[axis] == space.Size[axis];

            // Where rows end with the block, those of ghosts alone can be passed over.
            double block = blockHigh[axis] - blockLow[axis];
            double inner = Math.Floor(block / Math.Max(leastWidth, size[axis] / most));
            double outer = Math.Ceiling(halo * inner / block);
            if (
                axis > 0
                && !wraps
                && inner >= 4
                && (!space.IsPeriodic(axis) || (inner + 2 * outer) * block / inner < space.Size[axis])
            )
            {
                return new(
                    blockLow[axis] - outer * block / inner,
                    inner / block,
                    space.Period[axis],
                    (int)(inner + 2 * outer),
                    false
                );
            }

            // Round a ring, the cells within range of a point must not meet.
            return
                axis >= space.Dimensions
                || count < 2
                || (wraps && (axis == 0 ? size.X <= 2 * (range + size.X / count) : count < 3))
                ? Single
                : new CellAxis(
                    wraps ? space.Min[axis] : low[axis],
                    count / size[axis],
                    wraps ? 0 : space.Period[axis],
                    count,
                    wraps
                );
        }
    }

    /// <summary>A counting sort. Those that are gone come last, and the number of the others is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountAndOrder(int cells)
    {
        CellAxis alongX = X;
        CellAxis alongY = Y;
        CellAxis alongZ = Z;
        int count = store.Count;
        double gone = store.Gone;
        Array.Clear(Starts, 0, cells + 3);
        bool[] isOwnRow = IsOwnRow;
        double species = store.Species;
        double* x = store.X.Data;
        double* y = store.Y.Data;
        double* z = store.Z.Data;
        double* kind = store.Kind.Data;
        fixed (
            int* starts = Starts,
                cell = cellOf,
                sorted = order
        )
        {
            for (int i = 0; i < count; i++)
            {
                int row = alongZ.CellAt(alongZ.Position(z[i])) * alongY.Count + alongY.CellAt(alongY.Position(y[i]));
                cell[i] = kind[i] == gone ? cells : row * alongX.Count + alongX.CellAt(alongX.Position(x[i]));
                starts[cell[i] + 2]++;
                isOwnRow[row] |= kind[i] < species;
            }

            for (int i = 2, sum = 0; i < cells + 2; i++)
            {
                starts[i] = sum += starts[i];
            }

            for (int i = 0; i < count; i++)
            {
                sorted[starts[cell[i] + 1]++] = i;
            }

            return starts[cells];
        }
    }
}
