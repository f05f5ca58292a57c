using System.CommandLine;
using static RDHpc.Cli.Commands.ModelOptions;

namespace RDHpc.Cli.Commands;

internal static class ConvergeCommand
{
    private static readonly Option<string> Refine = Choice(
        "--refine",
        "What to refine; by default the grid, and the step if the model gives one.",
        ["step", "grid", "both"]
    );

    private static readonly Option<string> Against = Choice(
        "--against",
        "By default exact, if the model has it and the grid's error falls too.",
        ["exact", "finest"]
    );

    private static readonly Option<int?> Levels = Count("--levels", "The number of runs; by default 4.", 2, 20);

    private static readonly Option<int?> StepFactor = Count(
        "--step-factor",
        "Divides the step at each level; by default 2, or 4 if a grid with diffusion is halved too.",
        2,
        64
    );

    public static Command Create()
    {
        Command command = new(
            "converge",
            "Refines the step, the grid or both, and prints the errors and observed orders."
        )
        {
            Model,
            Refine,
            Against,
            Levels,
            StepFactor,
            Out,
            Set,
            Threads,
            Device,
            Resume,
            Overwrite,
        };
        command.SetAction(parsed =>
        {
            using var requests = new StopRequests();
            return Host.OnRanks(parsed.GetValue(Threads), mpi => Converge(parsed, mpi, requests.Token));
        });
        return command;
    }

    private static ExitStatus Converge(ParseResult parsed, MpiLauncher? mpi, CancellationToken stop)
    {
        Simulation simulation = parsed.Load(mpi);
        using var log = new ProgressLog(quiet: true);
        RunOptions options = parsed.ToRunOptions("-converge") with { Cancellation = stop, Listener = log };
        Refinement? refine = parsed.GetValue(Refine) is { } what
            ? Enum.Parse<Refinement>(what, ignoreCase: true)
            : null;
        bool? againstExact = parsed.GetValue(Against) is { } reference ? reference == "exact" : null;
        int levels = parsed.GetValue(Levels) ?? 4;
        RunOutcome outcome = Reports.Converge(
            simulation,
            options,
            refine,
            levels,
            parsed.GetValue(StepFactor),
            againstExact
        );
        if (mpi is null || mpi.Rank == 0)
        {
            Terminal.Out.WriteLine(
                outcome.IsFinished
                    ? $"{outcome.Summary}The results are in {options.Folder}. To draw them: rdhpc plot {Terminal.Quoted(options.Folder)}"
                    : "Stopped. Go on with --resume."
            );
        }

        return outcome.IsFinished ? ExitStatus.Finished : ExitStatus.Stopped;
    }
}
