using System.CommandLine;

namespace RDHpc.Cli.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        Command command = new("doctor", "Reports what this machine offers, and how to get what is missing.");
        command.SetAction(_ =>
            Host.Alone(() =>
            {
                Terminal.Out.Write(Reports.DescribeMachine());
                return ExitStatus.Finished;
            })
        );
        return command;
    }
}
