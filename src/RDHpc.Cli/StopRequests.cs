using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace RDHpc.Cli;

/// <summary>
/// The ways in which the outside tells a run to stop with a checkpoint: signals, and the scheduler's clock.
/// </summary>
internal sealed class StopRequests : IDisposable
{
    private const int SchedulerPatienceMilliseconds = 10_000;

    private readonly CancellationTokenSource stop = new();
    private readonly PosixSignalRegistration[] registrations;
    private long firstInterrupt;

    public StopRequests()
    {
        List<PosixSignal> signals = [PosixSignal.SIGTERM, PosixSignal.SIGINT];
        if (!OperatingSystem.IsWindows())
        {
            // SIGUSR1, whose number differs between systems.
            signals.Add((PosixSignal)(OperatingSystem.IsLinux() ? 10 : 30));
        }

        registrations = [.. signals.Select(signal => PosixSignalRegistration.Create(signal, Receive))];
    }

    public CancellationToken Token => stop.Token;

    /// <summary>The earlier of the user's limit, from the start of the process, and the end of the SLURM job.</summary>
    public static DateTimeOffset Deadline(TimeSpan? wallLimit)
    {
        DateTimeOffset own = wallLimit is { } limit
            ? Process.GetCurrentProcess().StartTime.ToUniversalTime() + limit
            : DateTimeOffset.MaxValue;
        return SlurmEnd() is { } end && end < own ? end : own;
    }

    public void Dispose()
    {
        Array.ForEach(registrations, registration => registration.Dispose());
        stop.Dispose();
    }

    /// <summary>SLURM sets the variable from version 23.02 on; before that it must be asked.</summary>
    private static DateTimeOffset? SlurmEnd()
    {
        string? seconds = Environment.GetEnvironmentVariable("SLURM_JOB_END_TIME")
            ?? (Environment.GetEnvironmentVariable("SLURM_JOB_ID") is { } job ? AskSlurm(job) : null);
        return uint.TryParse(seconds, out uint end) && end > 0 ? DateTimeOffset.FromUnixTimeSeconds(end) : null;
    }

    private static string? AskSlurm(string job)
    {
        var query = new ProcessStartInfo("squeue", ["--noheader", "--jobs", job, "--format", "%e"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["SLURM_TIME_FORMAT"] = "%s" },
        };
        try
        {
            using Process squeue = Process.Start(query)!;
            if (squeue.WaitForExit(SchedulerPatienceMilliseconds))
            {
                return squeue.StandardOutput.ReadLine();
            }

            squeue.Kill();
            return null;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    /// <summary>A second Ctrl-C ends the process at once, unless it is only a launcher passing on the first.</summary>
    private void Receive(PosixSignalContext signal)
    {
        bool isInterrupt = signal.Signal == PosixSignal.SIGINT;
        if (isInterrupt && firstInterrupt == 0)
        {
            firstInterrupt = Stopwatch.GetTimestamp();
        }

        signal.Cancel = !isInterrupt || Stopwatch.GetElapsedTime(firstInterrupt).TotalSeconds < 1;
        stop.Cancel();
    }
}
