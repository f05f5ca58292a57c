using System.CommandLine;
using RDHpc.Diagnostics;

namespace RDHpc.Cli.Commands;

internal static class FitCommand
{
    private static readonly Argument<string> Folder = new("DIR") { Description = "A run's folder." };

    private static readonly FitChoice[] Fits =
    [
        new(FitOption("--line", "Fits Y = intercept + slope*X."), FitKind.Line),
        new(FitOption("--power", "Fits Y = factor*X^exponent."), FitKind.Power),
        new(FitOption("--exponential", "Fits Y = factor*exp(-decay*X)."), FitKind.Exponential),
        new(FitOption("--peak", "Finds the X at which Y is largest, such as a crossover time."), FitKind.Peak),
        new(FitOption("--frequency", "Finds the strongest oscillation of Y."), FitKind.Frequency),
    ];

    private static readonly Option<string> Against = new("--against")
    {
        Description = "What Y is set against. By default it is t.",
        HelpName = "X",
    };
    private static readonly Option<double?> From = new("--from")
    {
        Description = "Leaves out earlier rows.",
        HelpName = "T",
    };
    private static readonly Option<double?> To = new("--to") { Description = "Leaves out later rows.", HelpName = "T" };

    private static readonly Option<string> Rates = new("--rates")
    {
        Description = "Gives the rates that a lattice gas showed, and writes the deterministic model with them.",
        HelpName = "FILE",
    };

    private static readonly Option<bool> Raw = new("--raw")
    {
        Description = "With --rates: per Monte Carlo step, and not rescaled.",
    };

    public static Command Create()
    {
        Command command = new(
            "fit",
            "Finds exponents, peaks, frequencies and rates in a run's observables. X and Y are expressions of its columns and parameters."
        )
        {
            Folder,
        };
        foreach (Option option in (Option[])[.. Fits.Select(fit => fit.Option), Against, From, To, Rates, Raw])
        {
            command.Add(option);
        }

        command.SetAction(parsed => Host.Alone(() => Analyse(parsed)));
        return command;
    }

    private static ExitStatus Analyse(ParseResult parsed)
    {
        Option<string>[] choices = [.. Fits.Select(fit => fit.Option), Rates];
        if (choices.Where(option => parsed.GetValue(option) is not null).ToArray() is not [var chosen])
        {
            throw new CommandException(
                $"Give exactly one of {Wording.List(choices.Select(option => option.Name), "or")}."
            );
        }

        Option foreign = chosen == Rates ? Against : Raw;
        bool isGiven = chosen == Rates ? parsed.GetValue(Against) is not null : parsed.GetValue(Raw);
        if (isGiven)
        {
            throw new CommandException($"{foreign.Name} has no meaning with {chosen.Name}. Remove it.");
        }

        RunResults run = RunResults.Open(parsed.GetRequiredValue(Folder));
        double from = parsed.GetValue(From) ?? 0;
        double to = parsed.GetValue(To) ?? double.MaxValue;
        string value = parsed.GetRequiredValue(chosen);
        string report =
            chosen == Rates
                ? Reports.MeasureRates(run, value, parsed.GetValue(Raw), from, to)
                : Reports.Fit(
                    run,
                    Fits.Single(fit => fit.Option == chosen).Kind,
                    value,
                    parsed.GetValue(Against) ?? "t",
                    from,
                    to,
                    Terminal.Error.WriteLine
                );
        Terminal.Out.Write(report);
        return ExitStatus.Finished;
    }

    private static Option<string> FitOption(string name, string description) =>
        new(name) { Description = description, HelpName = "Y" };

    private sealed record FitChoice(Option<string> Option, FitKind Kind);
}
