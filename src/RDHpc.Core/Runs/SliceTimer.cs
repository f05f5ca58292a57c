using System.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Runs;

/// <summary>
/// Cuts work into slices of about a tenth of a second. Between two, the ranks agree whether to stop or to write a
/// checkpoint, so that they all do it at the same step.
/// </summary>
internal sealed class SliceTimer(Communicator ranks, DateTimeOffset deadline, CancellationToken cancellation)
{
    private const double ShortSliceSeconds = 0.05;
    private const double LongSliceSeconds = 0.2;

    // Until a checkpoint has been timed, it is taken to be written this slowly.
    private const double BytesPerSecond = 50e6;
    private const double ShareOfTimeKeptBack = 0.02;
    private const double LeastMargin = 0.5;
    private const double LargestMargin = 60;

    private readonly double margin = Math.Clamp(
        ShareOfTimeKeptBack * (deadline - DateTimeOffset.UtcNow).TotalSeconds,
        LeastMargin,
        LargestMargin
    );

    private long sliceStart = Stopwatch.GetTimestamp();
    private long lastCheckpoint = Stopwatch.GetTimestamp();

    /// <summary>The units of work in the next slice.</summary>
    public long SliceLength { get; private set; } = 1;

    public bool MustStop { get; private set; }

    public double SecondsSinceCheckpoint { get; private set; }

    /// <summary>How long a checkpoint takes to write.</summary>
    public double CheckpointSeconds { get; private set; }

    public void ExpectCheckpointOf(double bytes) => CheckpointSeconds = bytes / BytesPerSecond;

    /// <summary>Collective. Ends a slice, and agrees on the length of the next and on whether to stop.</summary>
    /// <param name="wasFull">False if it was cut short, so that a longer one might not have taken longer.</param>
    /// <param name="interrupted">True if this rank has already given up.</param>
    public void EndSlice(bool wasFull, bool interrupted = false)
    {
        TimeSpan slice = Stopwatch.GetElapsedTime(sliceStart);
        double left = (deadline - DateTimeOffset.UtcNow).TotalSeconds;
        bool stop =
            interrupted
            || cancellation.IsCancellationRequested
            || left < margin + 2 * (CheckpointSeconds + slice.TotalSeconds);
        Span<long> shared = [stop ? 1 : 0, slice.Ticks, Stopwatch.GetElapsedTime(lastCheckpoint).Ticks];
        ranks.AllReduce(shared, Combine.Max);
        MustStop = shared[0] != 0;
        SecondsSinceCheckpoint = new TimeSpan(shared[2]).TotalSeconds;
        double seconds = new TimeSpan(shared[1]).TotalSeconds;
        if (seconds > LongSliceSeconds)
        {
            SliceLength = Math.Max(SliceLength / 2, 1);
        }
        else if (wasFull && seconds < ShortSliceSeconds)
        {
            SliceLength *= 2;
        }

        BeginSlice();
    }

    public void BeginSlice() => sliceStart = Stopwatch.GetTimestamp();

    /// <summary>Collective. Writes a checkpoint, and notes how long that took.</summary>
    public void TimeCheckpoint(Action write)
    {
        long start = Stopwatch.GetTimestamp();
        write();
        CheckpointSeconds = ranks.Max(Stopwatch.GetElapsedTime(start).TotalSeconds);
        lastCheckpoint = Stopwatch.GetTimestamp();
        BeginSlice();
    }
}
