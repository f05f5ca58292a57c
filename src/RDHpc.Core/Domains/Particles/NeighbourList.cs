using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RDHpc.Domains.Particles;

/// <summary>
/// A half neighbour list: each pair within a range once, and perhaps some just beyond it. It is never stored whole,
/// but made from the cell list in batches that stay in the cache.
/// </summary>
internal sealed unsafe class NeighbourList(ParticleStore store, CellList cells)
{
    private const int Batch = 1024;
    private const int Lanes = 4;

    // For each mask, the lanes that are set in it, packed to the front.
    private static readonly Vector128<int>[] Packed =
    [
        .. Enumerable
            .Range(0, 1 << Lanes)
            .Select(mask => Vector128.Create<int>([.. Enumerable.Range(0, Lanes).OrderBy(lane => ~mask >> lane & 1)])),
    ];

    private int[] first = [];
    private int[] second = [];
    private int next;
    private double range;
    private bool wantsAll;

    public int Count { get; private set; }

    public ReadOnlySpan<int> First => first.AsSpan(0, Count);

    public ReadOnlySpan<int> Second => second.AsSpan(0, Count);

    /// <param name="within">At most the range that the cells were sorted for.</param>
    /// <param name="skipsGhosts">Lets it leave out pairs of two ghosts.</param>
    public void Begin(double within, bool skipsGhosts = false)
    {
        next = 0;
        range = within * CellList.Slack;
        wantsAll = !skipsGhosts;

        // One particle may pair with all. Pages that are never reached take no memory.
        if (first.Length < Batch + Lanes + cells.Sorted)
        {
            first = GC.AllocateUninitializedArray<int>(2 * Batch + cells.Sorted / 8 * 9);
            second = GC.AllocateUninitializedArray<int>(2 * Batch + cells.Sorted / 8 * 9);
        }
    }

    /// <summary>
    /// Each particle looks ahead in its own row, and into four of the eight rows around it: the half shell.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool NextBatch()
    {
        CellAxis alongX = cells.X;
        CellAxis alongY = cells.Y;
        CellAxis alongZ = cells.Z;
        double reachX = range * alongX.PerLength;
        double reachY = range * alongY.PerLength;
        double reachZ = range * alongZ.PerLength;
        int[] starts = cells.Starts;
        bool[] hasOwnParticles = cells.HasOwnParticles;

        // Pairs of a start and an end: up to two runs of particles in each of five rows.
        int* runs = stackalloc int[20];
        Count = 0;
        for (; next < cells.Sorted && Count < Batch; next++)
        {
            double atX = alongX.Position(store.X[next]);
            double atY = alongY.Position(store.Y[next]);
            double atZ = alongZ.Position(store.Z[next]);
            int y = alongY.CellAt(atY);
            int z = alongZ.CellAt(atZ);
            int from = alongX.CellAt(atX - reachX);
            int to = alongX.CellAt(atX + reachX) + 1;

            // What lies past an end of a periodic row is a second run of cells.
            int againFrom = 0;
            int againTo = 0;
            if (alongX.Wraps)
            {
                if (atX + reachX >= alongX.Count)
                {
                    againTo = alongX.CellAt(atX + reachX - alongX.Count) + 1;
                }
                else if (atX < reachX)
                {
                    againFrom = alongX.CellAt(atX - reachX + alongX.Count);
                    againTo = alongX.Count;
                }
            }

            int entriesPerRow = againTo > 0 ? 4 : 2;
            int row = (z * alongY.Count + y) * alongX.Count;
            runs[0] = next + 1;
            runs[1] = starts[row + to];
            runs[2] = starts[row];
            runs[3] = starts[row + (againFrom == 0 ? againTo : 0)];
            bool isWanted = wantsAll || hasOwnParticles[z * alongY.Count + y];
            int* end = runs + (isWanted ? entriesPerRow : 0);

            // The neighbouring rows, or −1 where they are out of range.
            int ahead = atY + reachY >= y + 1 ? alongY.Wrap(y + 1) : -1;
            int above = atZ + reachZ >= z + 1 ? alongZ.Wrap(z + 1) : -1;
            if (ahead >= 0 || above >= 0)
            {
                int behind = atY - reachY < y ? alongY.Wrap(y - 1) : -1;
                for (int other = 0; other < (above < 0 ? 1 : 4); other++)
                {
                    int otherY = other switch
                    {
                        < 2 => ahead,
                        2 => y,
                        _ => behind,
                    };
                    if (otherY < 0)
                    {
                        continue;
                    }

                    int otherRow = (other == 0 ? z : above) * alongY.Count + otherY;
                    row = otherRow * alongX.Count;
                    end[0] = starts[row + from];
                    end[1] = starts[row + to];
                    end[2] = starts[row + againFrom];
                    end[3] = starts[row + againTo];
                    end += isWanted || hasOwnParticles[otherRow] ? entriesPerRow : 0;
                }
            }

            Scan(runs, end);
        }

        return Count > 0;
    }

    /// <summary>
    /// Notes the partners of the next particle among some runs of others, each given by its start and its end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Scan(int* run, int* end)
    {
        double* x = store.X.Data;
        double* y = store.Y.Data;
        double* z = store.Z.Data;
        Point period = store.SimulationBox.Period;
        int count = Count;
        Vector128<int>[] packed = Packed;
        var ownX = Vector256.Create(x[next]);
        var ownY = Vector256.Create(y[next]);
        var ownZ = Vector256.Create(z[next]);
        var periodX = Vector256.Create(period.X);
        var periodY = Vector256.Create(period.Y);
        var periodZ = Vector256.Create(period.Z);
        var limit = Vector256.Create(range * range);
        var own = Vector128.Create(next);
        for (; run < end; run += 2)
        {
            int other = run[0];
            do
            {
                Vector256<double> square =
                    Squared(Vector256.Load(x + other) - ownX, periodX)
                    + Squared(Vector256.Load(y + other) - ownY, periodY)
                    + Squared(Vector256.Load(z + other) - ownZ, periodZ);
                uint near =
                    Vector256.LessThan(square, limit).ExtractMostSignificantBits()
                    & (uint)((1L << Math.Min(run[1] - other, Lanes)) - 1);
                own.StoreUnsafe(ref first[count]);
                (packed[near] + Vector128.Create(other)).StoreUnsafe(ref second[count]);
                count += BitOperations.PopCount(near);
                other += Lanes;
            } while (other < run[1]);
        }

        Count = count;
    }

    /// <summary>The square of a difference by the minimum image. A period of 0 means no images.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Squared(Vector256<double> difference, Vector256<double> period)
    {
        Vector256<double> other = period - Vector256.Abs(difference);
        return Vector256.MinNative(difference * difference, other * other);
    }
}
