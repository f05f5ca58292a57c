using RDHpc.Solving;

namespace RDHpc.Runs;

/// <summary>What to do with a folder that already holds a run.</summary>
internal enum Existing
{
    Refuse,
    Resume,
    Overwrite,
}

/// <summary>Where and how to run. Nothing here changes the answer, but for the device's rounding.</summary>
internal sealed record RunOptions(string Folder)
{
    public Existing Existing { get; init; }

    /// <summary>As written after <c>--device</c>.</summary>
    public string Device { get; init; } = "cpu";

    /// <summary>The time, in UTC, by which the run must have stopped.</summary>
    public DateTime Deadline { get; init; } = DateTime.MaxValue;

    /// <summary>Asks the run to stop with a checkpoint. It is enough that one rank is asked.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Only the root calls it.</summary>
    public IRunListener? Listener { get; init; }
}

/// <summary>Hears how a run is going.</summary>
internal interface IRunListener
{
    void Remark(string remark);

    void Started(IReadOnlyList<SummaryLine> facts);

    /// <param name="share">From 0 to 1.</param>
    /// <param name="position">Such as "t = 5".</param>
    void Advanced(double share, string position);
}

internal enum RunStatus
{
    Running,
    Finished,
    Stopped,
    Failed,
}

/// <summary>How a run ended, if it did not fail.</summary>
internal sealed record Outcome(RunStatus Status, string Summary);
