using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Runs.Folders;
using RDHpc.Storage;

namespace RDHpc.Runs.Studies;

/// <summary>Runs of one model on several numbers of ranks: what each should be, and what they show.</summary>
/// <param name="ranks">In rising order. The first is the base of the comparison.</param>
/// <param name="weak">Lengthens the last axis with the ranks, at the same spacing; for an ensemble, adds runs.</param>
internal sealed class Scaling(Model model, IReadOnlyList<int> ranks, bool weak, string folder)
{
    /// <summary>Has the missing runs done, once all are known to be possible, and writes scaling.csv.</summary>
    /// <param name="run">Is given the number of ranks, the folder and the keys to set.</param>
    public ResultTable Run(Action<int, string, IReadOnlyList<string>> run, bool overwrite)
    {
        int[] missing = [.. ranks.Where(count => overwrite || !HasRun(count))];
        foreach (int count in missing)
        {
            var job = new Job(model.File.With(Overrides(count)), new Remarks());
            job.Plan.Divide(job.RanksPerRun(count));
        }

        foreach (int count in missing)
        {
            run(count, FolderOf(count), Overrides(count));
        }

        ResultTable table = Tabulate();
        Disk.WriteText(Path.Combine(folder, "scaling.csv"), table.ToCsv());
        return table;
    }

    private string FolderOf(int count) => Path.Combine(folder, $"ranks-{count}");

    /// <summary>The keys to set for a run on so many ranks.</summary>
    private string[] Overrides(int count)
    {
        if (!weak || count == ranks[0])
        {
            return [];
        }

        if (model.Ensemble.Runs is { } runs)
        {
            return [$"ensemble.runs={Grow(runs, count)}"];
        }

        if (model.Domain is not { Axes: [.., var last], Mesh: null, Graph: null })
        {
            throw new InputException(
                new Location(model.File.Path),
                "--weak enlarges the grid or the ensemble, and this model has neither. Leave it out."
            );
        }

        long cells = Grow(last.Cells, count);
        return
        [
            $"domain.{new Coordinate(model.Domain.Dimensions - 1)}=[{last.Min:R},{last.Min + last.Length * cells / last.Cells:R}]",
            $"domain.cells=[{string.Join(',', model.Domain.Axes.SkipLast(1).Select(other => other.Cells).Append(cells))}]",
        ];
    }

    /// <summary>True if a finished run is there. One of another model or number of ranks is refused.</summary>
    private bool HasRun(int count)
    {
        var run = new RunFolder(FolderOf(count));
        if (!StoredRun.HasFinished(run))
        {
            return false;
        }

        var wanted = model with { File = model.File.With(Overrides(count)) };
        if (
            new StoredRun(run.Root).Number("ranks") == count
            && new ModelChange(Models.Files.ModelFile.Load(run.Model), wanted).IsNone
        )
        {
            return true;
        }

        throw new InputException(
            $"{run.Root} holds a run of another model or number of ranks. Run it again with --overwrite, or choose another --out."
        );
    }

    /// <summary>
    /// Speed-up and efficiency are of the time loop; the shares are of the loop and the output together.
    /// </summary>
    private ResultTable Tabulate()
    {
        var table = new ResultTable(
            "ranks",
            "seconds",
            "speed_up",
            "efficiency",
            "compute_share",
            "communication_share",
            "output_share"
        );
        double first = new StoredRun(FolderOf(ranks[0])).Number("seconds", "stepping");
        foreach (int count in ranks)
        {
            var run = new StoredRun(FolderOf(count));
            double stepping = run.Number("seconds", "stepping");
            double output = run.Number("seconds", "output");
            double communication = Math.Min(run.Number("seconds", "communication"), stepping);
            double growth = (double)count / ranks[0];
            double speedUp = first / stepping * (weak ? growth : 1);
            double[] ratios =
            [
                speedUp,
                speedUp / growth,
                .. new[] { stepping - communication, communication, output }.Select(part => part / (stepping + output)),
            ];
            table.Add([count, stepping, .. ratios.Select(ratio => Math.Round(ratio, 4))]);
        }

        return table;
    }

    private long Grow(long size, int count) => (long)Math.Round((double)size * count / ranks[0]);
}
