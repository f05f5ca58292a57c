using System.CommandLine;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Runs;
using RDHpc.Runs.Studies;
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
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        using var requests = new StopRequests();
        return Host.OnRanks(
            parsed.Load,
            parsed.GetValue(Threads),
            file => Read(file).DefaultThreads(parsed.DeviceKind()),
            (file, ranks) =>
            {
                var study = new Convergence(
                    Read(file).Model,
                    parsed.GetValue(Refine) is { } what ? Enum.Parse<Refinement>(what, ignoreCase: true) : null,
                    parsed.GetValue(Levels) ?? 4,
                    parsed.GetValue(StepFactor),
                    parsed.GetValue(Against) is { } reference ? reference == "exact" : null
                );
                var options = new RunOptions(parsed.Folder(file, "-converge"))
                {
                    Existing = parsed.Existing(),
                    Device = parsed.DeviceKind(),
                    Stop = requests.Token,
                    Listener = new ProgressLog(quiet: true),
                };
                (RunStatus status, Report? report) = study.Run(ranks, options);
                (ranks.IsRoot ? Terminal.Out : null)?.WriteLine(
                    report is null
                        ? "Stopped. Go on with --resume."
                        : $"{study.Heading}.\n{report}The results are in {options.Folder}. To draw them: rdhpc plot {Terminal.Quoted(options.Folder)}"
                );
                return status == RunStatus.Stopped ? ExitStatus.Stopped : ExitStatus.Finished;
            }
        );

        static Job Read(ModelFile file) => new(file, new Remarks());
    }
}
