using System.CommandLine;
using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Runs;
using RDHpc.Runs.Folders;
using static RDHpc.Cli.Commands.ModelOptions;

namespace RDHpc.Cli.Commands;

internal static class RunCommand
{
    private static readonly Option<string> WallLimit = new("--wall-limit")
    {
        Description = "Stops with a checkpoint before this much time has passed.",
        HelpName = "[D-]HH:MM:SS",
    };

    private static readonly Option<bool> Quiet = new("--quiet") { Description = "Prints only warnings and errors." };

    public static Command Create()
    {
        Command command = new("run", "Runs a model.")
        {
            ModelOptions.Model,
            Out,
            Set,
            Threads,
            Device,
            Resume,
            Overwrite,
            WallLimit,
            Quiet,
        };
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        using var requests = new StopRequests();
        bool quiet = parsed.GetValue(Quiet);
        return Host.OnRanks(
            parsed.Load,
            parsed.GetValue(Threads),
            file => new Job(file, new Remarks()).DefaultThreads(parsed.DeviceKind()),
            (file, ranks) =>
            {
                TimeSpan? limit = parsed.GetValue(WallLimit) is { } text
                    ? Duration.Parse(text, new Location(WallLimit.Name))
                    : null;
                using var progress = new ProgressLog(quiet || !ranks.IsRoot);
                var options = new RunOptions(parsed.Folder(file))
                {
                    Existing = parsed.Existing(),
                    Device = parsed.DeviceKind(),
                    Deadline = ranks.BroadcastValue(ranks.IsRoot ? StopRequests.Deadline(limit) : default),
                    Stop = requests.Token,
                    Listener = progress,
                };
                Outcome outcome = Job.Run(file, ranks, options);
                progress.Dispose();
                if (outcome.Status == RunStatus.Stopped)
                {
                    (ranks.IsRoot ? Terminal.Error : null)?.WriteLine(
                        $"{outcome.Summary}. {options.Folder} has a checkpoint: go on with --resume."
                    );
                    return ExitStatus.Stopped;
                }

                (ranks.IsRoot && !quiet ? Terminal.Out : null)?.WriteLine(
                    $"{outcome.Summary}. The results are in {options.Folder}.\n{LastValues(options.Folder)}Next: rdhpc plot {Terminal.Quoted(options.Folder)}"
                );
                return ExitStatus.Finished;
            }
        );
    }

    /// <summary>A line with the first few observables at the end, unless the run was a sweep or has none.</summary>
    private static string LastValues(string folder)
    {
        const int most = 4;
        Observables table = Observables.Of(new StoredRun(folder));
        string[] values =
        [
            .. from name in table.Names.Take(table.Swept.Length == 0 ? most : 0)
            select $"{name} = {Wording.Number(table[name][^1])}{(table.StandardError(name) is [.., var error] ? $" ± {Wording.Number(error, 2)}" : "")}",
        ];
        return values is []
            ? ""
            : $"At the end, {string.Join(", ", values)}{(table.Names.Length > most ? $", and {table.Names.Length - most} more" : "")}.\n";
    }
}
