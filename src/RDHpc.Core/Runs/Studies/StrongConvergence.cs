using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Runs.Ensembles;
using RDHpc.Runs.Folders;
using RDHpc.Solving;

namespace RDHpc.Runs.Studies;

/// <summary>
/// The strong error of a model with noise (Liu, Khan and Yan 2016): every level follows the finest one's path, and the
/// squared distances at the end are averaged over the runs. Each rank takes whole paths.
/// </summary>
internal static class StrongConvergence
{
    /// <summary>Collective. Null if it was stopped.</summary>
    public static ResultTable? Run(IReadOnlyList<ModelFile> levels, Communicator ranks, RunOptions options)
    {
        // The levels differ only in their step, so the remarks on the first stand for all.
        Action<string>? onRemark = ranks.IsRoot && options.Listener is { } listener ? listener.Remark : null;
        Job[] jobs = [.. levels.Select((file, level) => new Job(file, new Remarks(level == 0 ? onRemark : null)))];
        Model model = jobs[0].Model;
        long runs = model.Ensemble.Runs ?? 1;
        var squares = new Totals(Combine.Sum, model.Species.Count * (levels.Count - 1));
        using Communicator alone = ranks.Split(ranks.Rank);
        using Device device = jobs[0]
            .OpenDevice(ranks, options.Device, new RankLoad("", jobs.Sum(job => job.Plan.Divide(1).Bytes)));
        ranks.FailTogether(() =>
        {
            ISolver[] solvers = [.. jobs.Select(job => job.Plan.CreateSolver(alone, device, job.Remarks))];
            var sampler = new Sampler(model);
            Array.ForEach(solvers, solver => solver.Prepare(sampler.Extremes()));
            for (long run = ranks.Rank; run < runs && !options.Cancellation.IsCancellationRequested; run += ranks.Size)
            {
                Follow(model, solvers, sampler.Draw(run), squares);
            }

            Array.ForEach(solvers, solver => solver.Dispose());
        });
        squares.AllReduce(ranks);
        bool isStopped = ranks.Max(options.Cancellation.IsCancellationRequested ? 1 : 0) == 1;
        return isStopped ? null : Tabulate(jobs, total => Math.Sqrt(squares[total] / runs));
    }

    private static void Follow(Model model, ISolver[] solvers, Realisation path, Totals squares)
    {
        foreach (ISolver solver in solvers)
        {
            solver.Start(path);
            solver.Advance(model.Time.End, long.MaxValue, holdBack: false);
        }

        var grid = new Grid(model.Domain);
        foreach (Species species in model.Species)
        {
            double[] finest = StoredRun.ReadWhole(solvers[^1].Fields[species.Index]);
            for (int level = 0; level < solvers.Length - 1; level++)
            {
                double[] values = StoredRun.ReadWhole(solvers[level].Fields[species.Index]);
                double sum = values
                    .Select((value, i) => Math.Pow(value - finest[i], 2) * grid.VolumeAt(grid.Whole.Point(i)))
                    .Sum();
                squares.Add(species.Index * (solvers.Length - 1) + level, [sum]);
            }
        }
    }

    /// <summary>The last column is the least-squares slope through all levels of a species.</summary>
    private static ResultTable Tabulate(Job[] jobs, Func<int, double> error)
    {
        var table = new ResultTable("species", "step", "strong_error", "order", "fitted_order");
        double[] steps = [.. jobs[..^1].Select(job => job.Model.Time.Step!.Value)];
        double[] x = [.. steps.Select(step => Math.Log(step))];
        foreach (Species species in jobs[0].Model.Species)
        {
            double[] errors = [.. steps.Select((_, level) => error(species.Index * steps.Length + level))];
            double[] y = [.. errors.Select(e => Math.Log(e))];
            double slope = x.Zip(y, (a, b) => (a - x.Average()) * b).Sum() / x.Sum(a => Math.Pow(a - x.Average(), 2));
            for (int i = 0; i < steps.Length; i++)
            {
                table.Add(
                    species.Name,
                    steps[i],
                    errors[i],
                    i == 0 ? null : Order((y[i] - y[i - 1]) / (x[i] - x[i - 1])),
                    Order(slope)
                );
            }
        }

        return table;

        static double? Order(double slope) => double.IsFinite(slope) ? Math.Round(slope, 3) : null;
    }
}
