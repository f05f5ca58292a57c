using System.CommandLine;
using System.Text.RegularExpressions;
using RDHpc.Diagnostics;
using static RDHpc.Cli.Commands.ModelOptions;

namespace RDHpc.Cli.Commands;

internal static partial class RunCommand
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
        command.SetAction(parsed =>
        {
            using var requests = new StopRequests();
            return Host.OnRanks(parsed.GetValue(Threads), mpi => Run(parsed, mpi, requests.Token));
        });
        return command;
    }

    private static ExitStatus Run(ParseResult parsed, MpiLauncher? mpi, CancellationToken stop)
    {
        bool isRoot = mpi is null || mpi.Rank == 0;
        bool quiet = parsed.GetValue(Quiet) || !isRoot;
        Simulation simulation = parsed.Load(mpi);
        TimeSpan? limit = parsed.GetValue(WallLimit) is { } text ? ParseWallLimit(text) : null;
        RunOptions options = parsed.ToRunOptions() with { Cancellation = stop };
        if (isRoot)
        {
            // The root's deadline holds for all, so only the root asks the scheduler.
            options = options with { Deadline = StopRequests.Deadline(limit) };
        }

        RunOutcome outcome;
        using (var log = new ProgressLog(quiet))
        {
            outcome = simulation.RunWith(options with { Listener = log });
        }

        if (!outcome.IsFinished && isRoot)
        {
            Terminal.Error.WriteLine($"{outcome.Summary}. {options.Folder} has a checkpoint: go on with --resume.");
        }

        if (outcome.IsFinished && !quiet)
        {
            Terminal.Out.WriteLine(
                $"{outcome.Summary}. The results are in {options.Folder}.\n{LastValues(options.Folder)}Next: rdhpc plot {Terminal.Quoted(options.Folder)}"
            );
        }

        return outcome.IsFinished ? ExitStatus.Finished : ExitStatus.Stopped;
    }

    private static TimeSpan ParseWallLimit(string text)
    {
        if (Duration().Match(text) is { Success: true } match)
        {
            int[] parts = [.. match.Groups.Values.Skip(1).Select(part => part.Success ? int.Parse(part.Value) : 0)];
            if (parts[2] < 60 && parts[3] < 60 && parts.Sum() > 0)
            {
                return new TimeSpan(parts[0], parts[1], parts[2], parts[3]);
            }
        }

        throw new CommandException(
            $"{WallLimit.Name}: '{text}' is not a length of time. Write [D-]HH:MM:SS, as in 02:30:00."
        );
    }

    /// <summary>A line with the first few observables at the end, unless the run was a sweep or has none.</summary>
    private static string LastValues(string folder)
    {
        const int most = 4;
        var table = new ObservableTable(RunResults.Open(folder).Observables());
        if (table.Swept.Length > 0 || table.Names.Length == 0)
        {
            return "";
        }

        string more = table.Names.Length > most ? $", and {table.Names.Length - most} more" : "";
        return $"At the end, {string.Join(", ", table.Names.Take(most).Select(LastValue))}{more}.\n";

        string LastValue(string name)
        {
            string error = table.StandardError(name) is [.., var last] ? $" ± {Wording.Number(last, 2)}" : "";
            return $"{name} = {Wording.Number(table[name][^1])}{error}";
        }
    }

    [GeneratedRegex(@"^\s*(?:([0-9]{1,6})-)?([0-9]{1,6}):([0-9]{1,6}):([0-9]{1,6})\s*$")]
    private static partial Regex Duration();
}
