using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>Distances in memory, in doubles. Along an axis that a field lacks, the stride is 0.</summary>
/// <param name="Origin">The place of the block's first point in the first component.</param>
internal readonly record struct Strides(long X, long Y, long Z, long Layer, long Component, long Origin)
{
    public long Of(Index3 offset) => offset.X * X + offset.Y * Y + offset.Z * Z;
}

/// <summary>
/// How the fields of a block lie in memory. Rows start on cache lines, and whole vectors can be read past either end.
/// All ranks use the shape of the largest block, so that they can share compiled kernels.
/// </summary>
/// <param name="Ghosts">The depth of the ghost layers along each axis.</param>
/// <param name="Lanes">Above 1, each point holds one vector of values, each from another run.</param>
/// <param name="Layers">Each component holds the block so many times over, for as many vectors of runs.</param>
internal sealed record Shape(Index3 Points, Index3 Ghosts, int Lanes = 1, int Layers = 1)
{
    private const int CacheLine = 8;
    private const int Page = 512;

    // Streams that lie whole pages apart compete for the same cache sets, and loads seem to depend on stores.
    private const int Stagger = 17 * CacheLine;

    public int Runs => Lanes * Layers;

    public Strides StridesOf(Dependence axes)
    {
        Span<long> strides = stackalloc long[3];
        long length = Lanes;
        long origin = CacheLine;
        for (int axis = 0; axis < 3; axis++)
        {
            if (axes.HasFlag(Symbol.Along(axis)))
            {
                strides[axis] = length;
                origin += RoundUp(Ghosts[axis] * length, CacheLine);
                length *= Points[axis] + 2 * Ghosts[axis];
                if (axis == 0)
                {
                    length = RoundUp(length, CacheLine);
                }

                if (length % Page == 0)
                {
                    length += CacheLine;
                }
            }
        }

        length = RoundUp(length, CacheLine) + 4 * CacheLine;
        if (length >= Page)
        {
            length = RoundUp(length, Page) + Stagger;
        }

        return new(strides[0], strides[1], strides[2], length, length * Layers, origin);
    }

    /// <summary>The gap to leave before a field, so that its components go on from those allocated so far.</summary>
    public static long Gap(int componentsSoFar) => componentsSoFar * Stagger % Page;

    public double Bytes(int components) => (double)StridesOf(Dependence.Space).Component * components * sizeof(double);

    private static long RoundUp(long value, long multiple) => (value + multiple - 1) / multiple * multiple;
}
