using System.CommandLine;
using RDHpc.Cli.Commands;
using RDHpc.Diagnostics;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;

namespace RDHpc.Cli;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        // Never beside MPI: as it starts, it may rewrite the C library's memory calls under other threads' feet.
        if (arguments is ["run", ..] && Environment.ProcessorCount > 1 && !Launcher.IsPresent)
        {
            WarmUp.Begin();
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
        return parsed.Errors.Count > 0
            ? Host.Alone(() => throw new InputException(Complaint(parsed)))
            : parsed.Invoke(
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
        return stray is null
            ? $"{parsed.Errors[0].Message.ReplaceLineEndings(" ").Replace("\t", "").TrimEnd('.')}. {help}"
            : $"Unexpected '{stray}'. {(Wording.Nearest(stray, known) is { } nearest ? $"Did you mean '{nearest}'?" : help)}";
    }
}
