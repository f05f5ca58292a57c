using System.CommandLine;
using static RDHpc.Cli.Commands.ModelOptions;

namespace RDHpc.Cli.Commands;

internal static class CheckCommand
{
    private static readonly Option<int?> Ranks = Count("--ranks", "The number of ranks to plan for.", 1, 1 << 24);

    private static readonly Option<string> Emit = new("--emit")
    {
        Description = "Writes the kernels as PTX (--device cuda) or OpenCL C (--device opencl). No GPU is needed.",
        HelpName = "DIR",
    };

    public static Command Create()
    {
        Ranks.Aliases.Add("--threads");
        Command command = new(
            "check",
            "Shows the equations as understood, the step limit, the split and the memory. Runs nothing."
        )
        {
            Model,
            Set,
            Ranks,
            ModelOptions.Device,
            Emit,
        };
        command.SetAction(parsed => Host.Alone(() => Check(parsed)));
        return command;
    }

    private static ExitStatus Check(ParseResult parsed)
    {
        int ranks = parsed.GetValue(Ranks) ?? MpiLauncher.Detect()?.Size ?? 0;
        string report = Reports.Check(
            parsed.Load(),
            ranks,
            parsed.DeviceKind(),
            parsed.GetValue(Emit),
            Terminal.Error.WriteLine
        );
        Terminal.Out.Write(report);
        return ExitStatus.Finished;
    }
}
