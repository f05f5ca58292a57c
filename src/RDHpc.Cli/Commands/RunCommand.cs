using System.CommandLine;
using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Runs;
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
                var options = new RunOptions(parsed.Folder(file))
                {
                    Existing = parsed.Existing(),
                    Device = parsed.DeviceKind(),
                    Deadline = ranks.Share(ranks.IsRoot ? StopRequests.Deadline(limit) : default),
                    Stop = requests.Token,
                    Listener = new ProgressLog(quiet),
                };
                Outcome outcome = Job.Run(file, ranks, options);
                if (outcome.Status == RunStatus.Stopped)
                {
                    (ranks.IsRoot ? Terminal.Error : null)?.WriteLine(
                        $"{outcome.Summary}. {options.Folder} has a checkpoint: go on with --resume."
                    );
                    return ExitStatus.Stopped;
                }

                (ranks.IsRoot && !quiet ? Terminal.Out : null)?.WriteLine(
                    $"{outcome.Summary}. The results are in {options.Folder}."
                );
                return ExitStatus.Finished;
            }
        );
    }
}
