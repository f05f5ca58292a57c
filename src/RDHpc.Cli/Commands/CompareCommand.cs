using System.CommandLine;
using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using RDHpc.Runs.Studies;

namespace RDHpc.Cli.Commands;

internal static class CompareCommand
{
    private static readonly Argument<string> First = new("A") { Description = "A run's folder." };
    private static readonly Argument<string> Second = new("B") { Description = "Another." };

    private static readonly Option<double?> Tolerance = new("--tolerance")
    {
        Description = "Exits with status 1 if a difference is larger than this, or if anything is in one run only.",
        HelpName = "X",
    };

    public static Command Create()
    {
        Command command = new("compare", "Gives the differences between two runs' fields and observables.")
        {
            First,
            Second,
            Tolerance,
        };
        command.SetAction(parsed => Host.Alone(() => Compare(parsed)));
        return command;
    }

    private static ExitStatus Compare(ParseResult parsed)
    {
        var comparison = new Comparison(
            new StoredRun(parsed.GetRequiredValue(First)),
            new StoredRun(parsed.GetRequiredValue(Second))
        );
        bool matched = !comparison.Unmatched.Any();
        Terminal.Out.Write(comparison.Report + string.Concat(comparison.Unmatched.Select(line => $"note: {line}\n")));
        Terminal.Out.WriteLine(
            comparison.Largest != 0 ? $"The largest difference is {Wording.Number(comparison.Largest)}."
            : matched ? "The runs are identical."
            : "What both runs have is identical."
        );
        return parsed.GetValue(Tolerance) is not { } allowed || (matched && comparison.Largest <= allowed)
            ? ExitStatus.Finished
            : ExitStatus.Failed;
    }
}
