using System.Diagnostics;
using RDHpc.Diagnostics;
using RDHpc.Runs;
using RDHpc.Solving;

namespace RDHpc.Cli;

/// <summary>
/// Tells how a run is going: as a bar on a terminal, and otherwise in lines that grow sparser. Warnings are told even
/// when quiet.
/// </summary>
internal sealed class ProgressLog(bool quiet) : IRunListener, IDisposable
{
    private const double BarInterval = 0.2;
    private const double FirstInterval = 2;
    private const double LongestInterval = 600;

    // With its words, the bar fits a terminal of 80 columns.
    private const int BarLength = 20;
    private const int LineLength = 79;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly bool drawsBar = !quiet && Terminal.IsInteractive;
    private (double Seconds, double Share)? first;
    private double lastTold;
    private bool isDrawn;

    public void Remark(string remark)
    {
        Dispose();
        Terminal.Error.WriteLine(remark);
    }

    public void Started(IReadOnlyList<SummaryLine> facts)
    {
        clock.Restart();
        if (!quiet)
        {
            Terminal.Print(facts);
        }
    }

    public void Advanced(double share, string position)
    {
        double seconds = clock.Elapsed.TotalSeconds;
        (double since, double from) = first ??= (seconds, share);
        if (
            quiet
            || share <= from
            || seconds - lastTold < (drawsBar ? BarInterval : Math.Clamp(lastTold / 2, FirstInterval, LongestInterval))
        )
        {
            return;
        }

        lastTold = seconds;
        double rate = (share - from) / (seconds - since);
        TimeSpan left = TimeSpan.FromSeconds(Math.Ceiling(Math.Min((1 - share) / rate, 1e9)));
        if (drawsBar)
        {
            string bar = new string('█', (int)(Math.Min(share, 1) * BarLength)).PadRight(BarLength, '░');
            string speed =
                rate > 1e-3 ? $"{Wording.Number(100 * rate, 2)} %/s" : $"{Wording.Number(360_000 * rate, 2)} %/h";
            Terminal.Out.Write(
                $"\r{string.Concat($"{bar} {share * 100:F0} %  {position}  {speed}  {left:c} left".Take(LineLength))}\e[K"
            );
            isDrawn = true;
        }
        else
        {
            Terminal.Out.WriteLine($"{share * 100:F0} %: {position}, about {left:c} left");
        }
    }

    /// <summary>Wipes the bar, so that other lines can follow.</summary>
    public void Dispose()
    {
        Terminal.Out.Write(isDrawn ? "\r\e[K" : "");
        isDrawn = false;
    }
}
