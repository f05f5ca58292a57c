using System.Diagnostics;
using RDHpc.Diagnostics;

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
    private (double Seconds, double Fraction)? first;
    private double lastTold;
    private bool isDrawn;

    public void Remark(string remark)
    {
        WipeBar();
        Terminal.Error.WriteLine(remark);
    }

    public void Started(string summary)
    {
        clock.Restart();
        if (!quiet)
        {
            Terminal.Out.Write(summary);
        }
    }

    public void Advanced(double fraction, string position)
    {
        double seconds = clock.Elapsed.TotalSeconds;
        first ??= (seconds, fraction);
        (double since, double from) = first.Value;
        double interval = drawsBar ? BarInterval : Math.Clamp(lastTold / 2, FirstInterval, LongestInterval);
        if (quiet || fraction <= from || seconds - lastTold < interval)
        {
            return;
        }

        lastTold = seconds;
        double rate = (fraction - from) / (seconds - since);
        TimeSpan left = TimeSpan.FromSeconds(Math.Ceiling(Math.Min((1 - fraction) / rate, 1e9)));
        if (drawsBar)
        {
            string bar = new string('█', (int)(Math.Min(fraction, 1) * BarLength)).PadRight(BarLength, '░');
            string speed =
                rate > 1e-3 ? $"{Wording.Number(100 * rate, 2)} %/s" : $"{Wording.Number(360_000 * rate, 2)} %/h";
            Terminal.Out.Write(
                $"\r{string.Concat($"{bar} {fraction * 100:F0} %  {position}  {speed}  {left:c} left".Take(LineLength))}\e[K"
            );
            isDrawn = true;
        }
        else
        {
            Terminal.Out.WriteLine($"{fraction * 100:F0} %: {position}, about {left:c} left");
        }
    }

    public void Dispose() => WipeBar();

    /// <summary>Wipes the bar, so that other lines can follow.</summary>
    private void WipeBar()
    {
        if (isDrawn)
        {
            Terminal.Out.Write("\r\e[K");
        }

        isDrawn = false;
    }
}
