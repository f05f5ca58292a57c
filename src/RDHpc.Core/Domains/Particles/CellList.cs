using System.Runtime.CompilerServices;

namespace RDHpc.Domains.Particles;

/// <summary>
/// A cell list: the particles are kept sorted by cell, with x running fastest. Cells are thin along x, so that a row
/// can be cut to what is in range. Where particles are sparse, rows are much wider than the range, so that most
/// particles need look at no other row.
/// </summary>
internal sealed unsafe class CellList(ParticleStore store)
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
    public bool[] HasOwnParticles { get; private set; } = [true];

    /// <summary>The number of particles at the last sort.</summary>
    public int Sorted { get; private set; }

    /// <summary>Builds the list, and drops the particles that are deleted.</summary>
    /// <param name="low">With <paramref name="high"/>, the corners of the block.</param>
    /// <param name="halo">How far beyond it ghosts lie.</param>
    /// <param name="range">The longest that pairs will be searched for at.</param>
    public void Sort(Point low, Point high, double halo, double range)
    {
        if (store.Count <= Few)
        {
            store.RemoveDeleted();
            X = Single;
            Y = Single;
            Z = Single;
            Starts[0] = 0;
            Starts[1] = store.Count;
            Sorted = store.Count;
            HasOwnParticles[0] = true;
            return;
        }

        ChooseCells(low, high, halo * Slack, range * Slack * Slack);
        int rows = Y.Count * Z.Count;
        if (HasOwnParticles.Length < rows)
        {
            HasOwnParticles = new bool[rows];
        }

        Array.Clear(HasOwnParticles);
        int cells = X.Count * rows;
        if (Starts.Length < cells + 3)
        {
            Starts = new int[cells + cells / 8 + 3];
        }

        if (order.Length < store.Count)
        {
            cellOf = new int[store.Count + store.Count / 8];
            order = new int[store.Count + store.Count / 8];
        }

        Sorted = CountAndOrder(cells);
        store.Permute(order.AsSpan(0, Sorted));
    }

    /// <summary>Lists all particles within a distance of a point, and some more.</summary>
    public void Near(in Point point, double distance, List<int> found)
    {
        found.Clear();
        (int firstX, int lastX) = CellsWithin(X, point.X);
        (int firstY, int lastY) = CellsWithin(Y, point.Y);
        (int firstZ, int lastZ) = CellsWithin(Z, point.Z);
        for (int z = firstZ; z <= lastZ; z++)
        {
            for (int y = firstY; y <= lastY; y++)
            {
                int row = (Z.Wrap(z) * Y.Count + Y.Wrap(y)) * X.Count;
                for (int x = firstX; x <= lastX; x++)
                {
                    int cell = row + X.Wrap(x);
                    for (int particle = Starts[cell]; particle < Starts[cell + 1]; particle++)
                    {
                        found.Add(particle);
                    }
                }
            }
        }

        (int, int) CellsWithin(CellAxis axis, double coordinate)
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

    /// <summary>Chooses cells that hold about one particle each.</summary>
    private void ChooseCells(Point blockLow, Point blockHigh, double halo, double range)
    {
        SimulationBox simulationBox = store.SimulationBox;
        Point low = blockLow - new Point(halo, halo, halo);
        Point high = blockHigh + new Point(halo, halo, halo);
        Point size = Point.From(axis =>
            Math.Min(
                high[axis] - low[axis],
                simulationBox.IsPeriodic(axis) ? simulationBox.Size[axis] : double.MaxValue
            )
        );
        double volumePerParticle = simulationBox.Axes.Aggregate(1.0 / store.Count, (volume, axis) =>
            volume * size[axis]
        );
        double width =
            simulationBox.Dimensions == 1
                ? range
                : Math.Max(range, Math.Pow(volumePerParticle / range, 1.0 / (simulationBox.Dimensions - 1)));
        Y = Along(1, width, store.Count);
        Z = Along(2, width, store.Count);
        X = Along(0, range / 4, Math.Max(store.Count / Y.Count / Z.Count, 1));

        CellAxis Along(int axis, double leastWidth, int maximum)
        {
            int count = (int)Math.Min(size[axis] / leastWidth, maximum);
            bool wraps = simulationBox.IsPeriodic(axis) && size[axis] == simulationBox.Size[axis];

            // Where rows end with the block, those of ghosts alone can be passed over.
            double block = blockHigh[axis] - blockLow[axis];
            double inner = Math.Floor(block / Math.Max(leastWidth, size[axis] / maximum));
            double outer = Math.Ceiling(halo * inner / block);
            if (
                axis > 0
                && !wraps
                && inner >= 4
                && (!simulationBox.IsPeriodic(axis) || (inner + 2 * outer) * block / inner < simulationBox.Size[axis])
            )
            {
                return new(
                    blockLow[axis] - outer * block / inner,
                    inner / block,
                    simulationBox.Period[axis],
                    (int)(inner + 2 * outer),
                    false
                );
            }

            // Along a periodic axis, the cells within range of a point must not meet round the back.
            bool wouldMeet = axis == 0 ? size.X <= 2 * (range + size.X / count) : count < 3;
            if (axis >= simulationBox.Dimensions || count < 2 || (wraps && wouldMeet))
            {
                return Single;
            }

            return wraps
                ? new CellAxis(simulationBox.Min[axis], count / size[axis], Period: 0, count, Wraps: true)
                : new CellAxis(low[axis], count / size[axis], simulationBox.Period[axis], count, Wraps: false);
        }
    }

    /// <summary>
    /// A counting sort by cell. Deleted particles come last, and the number of the others is returned.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountAndOrder(int cells)
    {
        CellAxis alongX = X;
        CellAxis alongY = Y;
        CellAxis alongZ = Z;
        int count = store.Count;
        double deleted = store.Deleted;
        Array.Clear(Starts, 0, cells + 3);
        bool[] hasOwnParticles = HasOwnParticles;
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
                cell[i] = kind[i] == deleted ? cells : row * alongX.Count + alongX.CellAt(alongX.Position(x[i]));
                starts[cell[i] + 2]++;
                hasOwnParticles[row] |= kind[i] < species;
            }

            int sum = 0;
            for (int i = 2; i < cells + 2; i++)
            {
                sum += starts[i];
                starts[i] = sum;
            }

            // Each cursor runs from the start of its cell to that of the next, which shifts the table into place.
            for (int i = 0; i < count; i++)
            {
                int* cursor = starts + cell[i] + 1;
                sorted[*cursor] = i;
                *cursor += 1;
            }

            return starts[cells];
        }
    }
}
