using System.Diagnostics;
using RDHpc.Methods;
using RDHpc.Runs;

namespace RDHpc.Cli;

/// <summary>
/// Tells how a run is going, in lines that grow sparser as it goes on. Warnings are told even when quiet.
/// </summary>
internal sealed class ProgressLog(bool quiet) : IRunListener
{
    private const double FirstInterval = 2,
        LongestInterval = 600;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double due = FirstInterval;
    private double? firstShare;

    public void Remark(string remark) => Terminal.Error.WriteLine(remark);

    public void Started(IReadOnlyList<Fact> facts)
    {
        clock.Restart();
        if (!quiet)
        {
            Terminal.Print(facts);
        }
    }

    public void Advanced(double share, string position)
    {
        double seconds = clock.Elapsed.TotalSeconds,
            gained = share - (firstShare ??= share);
        if (!quiet && seconds >= due && gained > 0)
        {
            due = seconds + Math.Clamp(seconds / 2, FirstInterval, LongestInterval);
            TimeSpan left = TimeSpan.FromSeconds(Math.Ceiling(Math.Min(seconds * (1 - share) / gained, 1e9)));
            Terminal.Out.WriteLine($"{share * 100:F0} %: {position}, about {left:c} left");
        }
    }
}
