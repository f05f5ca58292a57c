using System.Diagnostics;
using RDHpc.Parallel;

namespace RDHpc.Runs;

internal enum Phase
{
    Setup,
    Stepping,
    Output,
}

/// <summary>Shares out one rank's wall time among the phases of a run, and counts its traffic while stepping.</summary>
internal sealed class Timings(Traffic traffic)
{
    private readonly double[] seconds = new double[3];
    private Phase current = Phase.Setup;
    private long since = Stopwatch.GetTimestamp();
    private (double Seconds, long Messages, long Bytes) before;

    public double Communication { get; private set; }

    public long Messages { get; private set; }

    public long Bytes { get; private set; }

    public double this[Phase phase] => seconds[(int)phase];

    public void Enter(Phase phase)
    {
        long now = Stopwatch.GetTimestamp();
        seconds[(int)current] += Stopwatch.GetElapsedTime(since, now).TotalSeconds;
        if (current == Phase.Stepping)
        {
            Communication += traffic.Seconds - before.Seconds;
            Messages += traffic.Messages - before.Messages;
            Bytes += traffic.Bytes - before.Bytes;
        }

        current = phase;
        since = now;
        before = (traffic.Seconds, traffic.Messages, traffic.Bytes);
    }
}
