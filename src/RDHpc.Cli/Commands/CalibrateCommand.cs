using System.CommandLine;
using static RDHpc.Cli.Commands.ModelOptions;

namespace RDHpc.Cli.Commands;

internal static class CalibrateCommand
{
    public static Command Create()
    {
        Command command = new("calibrate", "Prints the constants that a particle model works out or measures, as TOML.")
        {
            Model,
            Set,
        };
        command.SetAction(parsed => Host.Alone(() => Calibrate(parsed)));
        return command;
    }

    private static ExitStatus Calibrate(ParseResult parsed)
    {
        Terminal.Out.Write(Reports.Calibrate(parsed.Load(), Terminal.Error.WriteLine));
        return ExitStatus.Finished;
    }
}
