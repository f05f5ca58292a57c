using RDHpc.Parallel;

namespace RDHpc.Kernels;

/// <summary>A value that became NaN or infinite.</summary>
internal sealed record NonFiniteValue(double Time, int Component, Index3 Point);

/// <summary>
/// Remembers the first value that kernels found not to be finite: earliest, then by component and place.
/// </summary>
internal abstract class NanChecker(Box whole) : IDisposable
{
    protected const long Nothing = long.MaxValue;

    /// <summary>The time of the values that kernels are about to compute. It must not be negative.</summary>
    public double Time { get; set; }

    /// <summary>The time as an integer of the same order.</summary>
    protected long Stamp => BitConverter.DoubleToInt64Bits(Time);

    protected Box Whole => whole;

    /// <summary>Collective. The first fault on any rank.</summary>
    public NonFiniteValue? First(Communicator ranks)
    {
        (long stamp, long place) = Earliest();
        long earliest = ranks.Min(stamp);
        if (earliest == Nothing)
        {
            return null;
        }

        place = ranks.Min(stamp == earliest ? place : Nothing);
        return new(
            BitConverter.Int64BitsToDouble(earliest),
            (int)(place / whole.Count),
            whole.Point(place % whole.Count)
        );
    }

    public abstract void Clear();

    public abstract void Dispose();

    /// <summary>This rank's first fault; its place counts through all points of one component after another.</summary>
    protected abstract (long Stamp, long Place) Earliest();
}
