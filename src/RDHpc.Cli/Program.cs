using System.CommandLine;
using RDHpc.Cli.Commands;
using RDHpc.Diagnostics;

namespace RDHpc.Cli;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        if (arguments is ["run", ..])
        {
            Simulation.WarmUp();
        }

        RootCommand root = new("Solves the reaction-diffusion equations of a model file, on threads or under MPI.")
        {
            NewCommand.Create(),
            RunCommand.Create(),
            PlotCommand.Create(),
            CheckCommand.Create(),
            CompareCommand.Create(),
            FitCommand.Create(),
            CalibrateCommand.Create(),
            ConvergeCommand.Create(),
            ScaleCommand.Create(),
            DoctorCommand.Create(),
        };
        ParseResult parsed = root.Parse(
            arguments.Length == 0 ? ["--help"] : arguments,
            new() { ResponseFileTokenReplacer = null }
        );
        if (parsed.Errors.Count > 0)
        {
            return Host.Alone(() => throw new CommandException(Complaint(parsed)));
        }

        return parsed.Invoke(
            new()
            {
                Output = Terminal.Out,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            }
        );
    }

    private static string Complaint(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"See rdhpc {(command is RootCommand ? "" : $"{command.Name} ")}--help.";
        string[] known = [.. command.Children.Where(child => child is not Argument).Select(child => child.Name)];

        // A misspelt option may have been taken for a file name.
        string? stray = parsed
            .Tokens.Select(token => token.Value)
            .Where(word => word.StartsWith("--", StringComparison.Ordinal))
            .Except(known)
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault();
        if (stray is null)
        {
            return $"{parsed.Errors[0].Message.ReplaceLineEndings(" ").Replace("\t", "").TrimEnd('.')}. {help}";
        }

        string mend = Wording.Nearest(stray, known) is { } nearest ? $"Did you mean '{nearest}'?" : help;
        return $"Unexpected '{stray}'. {mend}";
    }
}
