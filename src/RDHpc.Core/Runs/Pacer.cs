using System.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Runs;

/// <summary>
/// Cuts work into stretches of about a tenth of a second. Between two, the ranks agree whether to stop or to write a
/// checkpoint, so that they all do it at the same step.
/// </summary>
internal sealed class Pacer(Communicator ranks, RunOptions options)
{
    private const double ShortStretch = 0.05;
    private const double LongStretch = 0.2;

    // Until a checkpoint has been timed, it is taken to be written this slowly.
    private const double BytesPerSecond = 50e6;
    private const double ShareOfTimeKeptBack = 0.02;
    private const double LeastMargin = 0.5;
    private const double LargestMargin = 60;

    private readonly double margin = Math.Clamp(
        ShareOfTimeKeptBack * (options.Deadline - DateTime.UtcNow).TotalSeconds,
        LeastMargin,
        LargestMargin
    );

    private long stretchStart = Stopwatch.GetTimestamp();
    private long lastCheckpoint = Stopwatch.GetTimestamp();

    /// <summary>The units of work in the next stretch.</summary>
    public long Stretch { get; private set; } = 1;

    public bool MustStop { get; private set; }

    public double SecondsSinceCheckpoint { get; private set; }

    /// <summary>How long a checkpoint takes to write.</summary>
    public double CheckpointSeconds { get; private set; }

    public void ExpectCheckpointOf(double bytes) => CheckpointSeconds = bytes / BytesPerSecond;

    /// <summary>Collective. Ends a stretch.</summary>
    /// <param name="wasFull">False if it was cut short, so that a longer one might not have taken longer.</param>
    /// <param name="interrupted">True if this rank has already given up.</param>
    public void Agree(bool wasFull, bool interrupted = false)
    {
        TimeSpan stretch = Stopwatch.GetElapsedTime(stretchStart);
        double left = (options.Deadline - DateTime.UtcNow).TotalSeconds;
        bool stop =
            interrupted
            || options.Stop.IsCancellationRequested
            || left < margin + 2 * (CheckpointSeconds + stretch.TotalSeconds);
        Span<long> shared = [stop ? 1 : 0, stretch.Ticks, Stopwatch.GetElapsedTime(lastCheckpoint).Ticks];
        ranks.AllReduce(shared, Combine.Max);
        MustStop = shared[0] != 0;
        SecondsSinceCheckpoint = new TimeSpan(shared[2]).TotalSeconds;
        double seconds = new TimeSpan(shared[1]).TotalSeconds;
        Stretch =
            seconds > LongStretch ? Math.Max(Stretch / 2, 1)
            : wasFull && seconds < ShortStretch ? 2 * Stretch
            : Stretch;
        BeginStretch();
    }

    public void BeginStretch() => stretchStart = Stopwatch.GetTimestamp();

    /// <summary>Collective. Writes a checkpoint, and notes how long that took.</summary>
    public void Checkpoint(Action write)
    {
        long start = Stopwatch.GetTimestamp();
        write();
        CheckpointSeconds = ranks.Max(Stopwatch.GetElapsedTime(start).TotalSeconds);
        lastCheckpoint = stretchStart = Stopwatch.GetTimestamp();
    }
}
