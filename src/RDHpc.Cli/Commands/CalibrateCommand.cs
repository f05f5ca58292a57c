using System.CommandLine;
using RDHpc.Diagnostics;
using RDHpc.Runs;
using RDHpc.Runs.Ensembles;
using RDHpc.Solving;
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
        var job = new Job(parsed.Load(), new Remarks(Terminal.Error.WriteLine));
        var sampler = new Sampler(job.Model);
        IReadOnlyList<CalibratedConstants> tables = job.Plan.Calibrate(
            sampler.Extremes(),
            sampler.Draw(0),
            job.Remarks
        );
        if (tables.Count == 0)
        {
            throw new InputException(
                $"The method {job.Method.Name} has nothing to calibrate. Add --set solver.method=brownian."
            );
        }

        if (job.Model.RandomParameters.Any() || job.Model.Ensemble.Sweep.Count > 0)
        {
            job.Remarks.Note(
                "Each run is calibrated for its own parameters. These are for the first draw, and for [parameters] without the sweep."
            );
        }

        Terminal.Out.Write(
            string.Join(
                '\n',
                tables.Select(table =>
                    $"[{table.Name}]\n{string.Concat(table.Values.Select(one => $"{one.Key} = {Wording.Number(one.Value, 10).Replace("NaN", "nan").Replace("Infinity", "inf")}\n"))}"
                )
            )
        );
        return ExitStatus.Finished;
    }
}
