using System.CommandLine;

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
        RunResults first = RunResults.Open(parsed.GetRequiredValue(First));
        RunResults second = RunResults.Open(parsed.GetRequiredValue(Second));
        (string text, double largest, bool isComplete) = Reports.Compare(first, second);
        Terminal.Out.Write(text);
        bool passes = parsed.GetValue(Tolerance) is not { } allowed || (isComplete && largest <= allowed);
        return passes ? ExitStatus.Finished : ExitStatus.Failed;
    }
}
