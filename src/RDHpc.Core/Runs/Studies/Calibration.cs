using RDHpc.Diagnostics;
using RDHpc.Runs.Ensembles;
using RDHpc.Solving;

namespace RDHpc.Runs.Studies;

/// <summary>The microscopic constants that a method works out for a model.</summary>
internal static class Calibration
{
    private const int Digits = 10;

    public static string ToToml(Job job)
    {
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

        return string.Join('\n', tables.Select(Table));
    }

    private static string Table(CalibratedConstants table) =>
        $"[{table.Name}]\n" + string.Concat(table.Values.Select(one => $"{one.Key} = {Number(one.Value)}\n"));

    private static string Number(double value) =>
        Wording.Number(value, Digits).Replace("NaN", "nan").Replace("Infinity", "inf");
}
