using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Cli;

/// <summary>Starts the ranks of a command, and turns its failure into one message and an exit status.</summary>
internal static class Host
{
    // Without MPI, ranks cannot agree on who tells of a failure, so one on each node does. A launcher may end all
    // processes when the first one fails, so the others leave the root time to be the first.
    private static readonly TimeSpan Courtesy = TimeSpan.FromSeconds(2);

    /// <summary>For work that needs no ranks. Under a launcher only the first process does it.</summary>
    public static int Alone(Func<ExitStatus> work) =>
        Guard(launcher => launcher?.Rank > 0 ? ExitStatus.Finished : ThreadRanks.Alone(work));

    /// <summary>Reads a model once, and does work with it on the launcher's ranks, or else on threads.</summary>
    /// <param name="threads">What the user asked for, if anything.</param>
    public static int OnRanks(
        Func<ModelFile> load,
        int? threads,
        Func<ModelFile, int> defaultThreads,
        Func<ModelFile, Communicator, ExitStatus> work
    ) =>
        Guard(launcher =>
        {
            if (launcher is null || (launcher.Size == 1 && threads > 1))
            {
                ModelFile file = load();
                return ThreadRanks.Run(threads ?? ThreadRanks.Alone(() => defaultThreads(file)), ranks =>
                    work(file, ranks)
                );
            }

            return launcher.Run(
                ranks =>
                    Explain(ranks.IsRoot, () =>
                        threads > 1
                            ? throw new InputException(
                                "Under a launcher each process is one rank. Leave out --threads, and start more processes."
                            )
                            : work(Share(load, ranks), ranks)
                    ),
                ReportDefect
            );
        });

    private static ModelFile Share(Func<ModelFile> load, Communicator ranks)
    {
        var file = new ModelFile("", "", []);
        ranks.OnRoot(() => file = load());
        string[] parts = ranks.BroadcastValue(string.Join('\0', [file.Path, .. file.Overrides])).Split('\0');
        return new ModelFile(parts[0], ranks.BroadcastValue(file.Text), parts[1..]);
    }

    private static int Guard(Func<Launcher?, ExitStatus> work)
    {
        Launcher? launcher = null;
        try
        {
            return (int)work(launcher = Launcher.Detect());
        }
        catch (ExplainedException error)
        {
            Thread.Sleep(launcher?.Rank > 0 ? Courtesy : TimeSpan.Zero);
            return (int)(launcher is null || Launcher.IsFirstOnNode ? Report(error) : error.Status);
        }
        catch (Exception error)
        {
            ReportDefect(error);
            return (int)ExitStatus.Failed;
        }
    }

    private static ExitStatus Explain(bool speaks, Func<ExitStatus> work)
    {
        try
        {
            return work();
        }
        catch (ExplainedException error)
        {
            return speaks ? Report(error) : error.Status;
        }
    }

    private static ExitStatus Report(ExplainedException error)
    {
        Terminal.Error.WriteLine($"error: {error.Message}");
        return error.Status;
    }

    private static void ReportDefect(Exception error) =>
        Terminal.Error.WriteLine(
            error is OutOfMemoryException
                ? "error: The memory ran out. Use fewer cells or output times, or spread the run over more nodes."
                : $"error: rdhpc has a defect. Please report it with the model file and this trace.\n{error}"
        );
}
