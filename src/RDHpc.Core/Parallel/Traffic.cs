using System.Diagnostics;

namespace RDHpc.Parallel;

/// <summary>What one rank has sent from point to point, how often it has reduced, and how long all that took.</summary>
internal sealed class Traffic
{
    private long ticks;

    public long Messages { get; set; }

    public long Bytes { get; set; }

    public long Reductions { get; set; }

    public double Seconds => (double)ticks / Stopwatch.Frequency;

    public void AddTimeSince(long timestamp) => ticks += Stopwatch.GetTimestamp() - timestamp;
}
