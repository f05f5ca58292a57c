namespace RDHpc.Cli;

/// <summary>Runs a command, under a launcher or not, and turns its failure into one message and an exit status.</summary>
internal static class Host
{
    // Without MPI, ranks cannot agree on who tells of a failure, so one on each node does. A launcher may end all
    // processes when the first one fails, so the others leave the root time to be the first.
    private static readonly TimeSpan HeadStartOfRoot = TimeSpan.FromSeconds(2);

    /// <summary>For work that needs no ranks. Under a launcher only the first process does it.</summary>
    public static int Alone(Func<ExitStatus> work) =>
        Guard(launcher => launcher?.Rank > 0 ? ExitStatus.Finished : work());

    /// <summary>Does work on each of the launcher's processes, or else once.</summary>
    /// <param name="threads">What the user asked for, if anything.</param>
    /// <param name="work">Is given the launcher if MPI has been started.</param>
    public static int OnRanks(int? threads, Func<MpiLauncher?, ExitStatus> work) =>
        Guard(launcher =>
        {
            if (launcher is null || (launcher.Size == 1 && threads > 1))
            {
                return work(null);
            }

            return launcher.Run(() => RunRank(launcher, work), ReportDefect);
        });

    private static ExitStatus RunRank(MpiLauncher launcher, Func<MpiLauncher?, ExitStatus> work)
    {
        try
        {
            return work(launcher);
        }
        catch (Exception error) when (StatusOf(error) is { } status)
        {
            if (launcher.Rank == 0)
            {
                Report(error);
            }

            return status;
        }
    }

    private static int Guard(Func<MpiLauncher?, ExitStatus> work)
    {
        MpiLauncher? launcher = null;
        try
        {
            launcher = MpiLauncher.Detect();
            return (int)work(launcher);
        }
        catch (Exception error) when (StatusOf(error) is { } status)
        {
            if (launcher?.Rank > 0)
            {
                Thread.Sleep(HeadStartOfRoot);
            }

            if (launcher is null || launcher.IsFirstOnNode)
            {
                Report(error);
            }

            return (int)status;
        }
        catch (Exception error)
        {
            ReportDefect(error);
            return (int)ExitStatus.Failed;
        }
    }

    /// <summary>Null for a defect.</summary>
    private static ExitStatus? StatusOf(Exception error) =>
        error switch
        {
            CommandException own => own.Status,
            SimulationException { IsBadInput: true } => ExitStatus.BadInput,
            SimulationException => ExitStatus.Failed,
            _ => null,
        };

    private static void Report(Exception error)
    {
        if (error.Message.Length > 0)
        {
            Terminal.Error.WriteLine($"error: {error.Message}");
        }
    }

    private static void ReportDefect(Exception error) =>
        Terminal.Error.WriteLine(
            error is OutOfMemoryException
                ? "error: The memory ran out. Use fewer cells or output times, or spread the run over more nodes."
                : $"error: rdhpc has a defect. Please report it with the model file and this trace.\n{error}"
        );
}
