using System.CommandLine;
using RDHpc.Diagnostics;
using RDHpc.Runs.Folders;
using RDHpc.Runs.Studies;
using RDHpc.Storage;

namespace RDHpc.Cli.Commands;

internal static class FitCommand
{
    private static readonly Argument<string> Folder = new("DIR") { Description = "A run's folder." };

    private static readonly Dictionary<Option<string>, Fit> Fits = Fit.All.ToDictionary(fit => new Option<string>(
        fit.Name
    )
    {
        Description = fit.Description,
        HelpName = "Y",
    });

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
        foreach (Option option in (Option[])[.. Fits.Keys, Against, From, To, Rates, Raw])
        {
            command.Add(option);
        }

        command.SetAction(parsed => Host.Alone(() => Analyse(parsed)));
        return command;
    }

    private static ExitStatus Analyse(ParseResult parsed)
    {
        Option<string>[] choices = [.. Fits.Keys, Rates];
        if (choices.Where(option => parsed.GetValue(option) is not null).ToArray() is not [var chosen])
        {
            throw new InputException(
                $"Give exactly one of {Wording.List(choices.Select(option => option.Name), "or")}."
            );
        }

        if (chosen == Rates ? parsed.GetValue(Against) is not null : parsed.GetValue(Raw))
        {
            throw new InputException(
                $"{(chosen == Rates ? Against.Name : Raw.Name)} has no meaning with {chosen.Name}. Remove it."
            );
        }

        var table = new Curves(
            new StoredRun(parsed.GetRequiredValue(Folder)),
            parsed.GetValue(From) ?? 0,
            parsed.GetValue(To) ?? double.MaxValue
        );
        string value = parsed.GetRequiredValue(chosen);
        Terminal.Out.Write(
            chosen == Rates
                ? Write(new MeasuredRates(table, parsed.GetValue(Raw)), value)
                : Fits[chosen]
                    .Over(table, value, parsed.GetValue(Against) ?? "t", new Remarks(Terminal.Error.WriteLine))
        );
        return ExitStatus.Finished;
    }

    private static Report Write(MeasuredRates rates, string path)
    {
        if (Path.Exists(path) || path.Length == 0)
        {
            throw new InputException(
                $"--rates writes a new model file, and cannot use '{path}'. Name one that does not exist yet."
            );
        }

        Disk.WriteText(path, rates.ToModel());
        return rates.Report;
    }
}
