using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs.Ensembles;

/// <summary>
/// Runs a model at each point of a grid of parameter values, each into a run folder of its own. Single runs are dealt
/// to groups of ranks; ensembles take all ranks, one point after another.
/// </summary>
internal sealed class ParameterSweep(Job job, Communicator ranks, RunOptions options)
{
    private long finished;
    private long failed;

    private EnsembleSettings Settings => job.Model.Ensemble;

    /// <summary>The model at one point, without the sweep.</summary>
    public static ModelFile PointOf(Model model, long point) =>
        model.File.With([
            .. model.Ensemble.Sweep.Zip(model.Ensemble.SweepPoint(point), (swept, value) =>
                $"parameters.{swept.Name}={value:R}"
            ),
            "ensemble.sweep={}",
        ]);

    /// <summary>The step limits of a model; with a sweep, those of each point where they change.</summary>
    public static IEnumerable<SummaryLine> Limits(Job job) =>
        job.Model.Ensemble.Sweep.Count == 0
            ? Preview.Limits(job)
            : Enumerable
                .Range(0, (int)job.Model.Ensemble.SweepPoints)
                .SelectMany(
                    point => Check(job.Model, point, job.Model.Ensemble.RanksPerRun),
                    (point, fact) => (point, fact)
                )
                .DistinctBy(found => found.fact)
                .Select(found =>
                    found.fact with
                    {
                        Text = $"{found.fact.Text} (from {Name(job.Model.Ensemble, found.point)})",
                    }
                );

    /// <summary>Collective.</summary>
    public Outcome Run()
    {
        using var ledger = new Ledger(job, ranks, options);
        int ranksPerRun = job.RanksPerRun(ranks.Size);
        int groupSize = Settings.Runs is null ? ranksPerRun : ranks.Size;
        job.OpenDevice(ranks, options.Device, job.Plan.Divide(ranksPerRun)).Dispose();
        ranks.Together(() =>
        {
            for (long point = ranks.Rank; point < Settings.SweepPoints; point += ranks.Size)
            {
                Check(job.Model, point, ranksPerRun);
            }
        });
        ledger.Claim();
        return ledger.Carry(
            [
                new(
                    "sweep",
                    $"{Wording.Count(Settings.SweepPoints, "point")} of {Wording.List(Settings.Sweep.Select(swept => swept.Name))}"
                ),
            ],
            () => Loop(ledger, groupSize),
            record =>
                (record.Time, record.Ensemble["points"], record.Ensemble["failed_points"]) = (
                    job.Model.Time.End,
                    finished + failed,
                    failed
                )
        );
    }

    /// <summary>Refuses a bad point now, before the good ones have taken their time.</summary>
    private static IReadOnlyList<SummaryLine> Check(Model model, long point, int ranksPerRun)
    {
        try
        {
            var one = new Job(PointOf(model, point), new Remarks());
            one.Plan.Divide(ranksPerRun);
            return Preview.Limits(one);
        }
        catch (InputException error)
        {
            throw new InputException($"{error.Message} This is at the sweep's point {Name(model.Ensemble, point)}.");
        }
    }

    private static string Name(EnsembleSettings settings, long point) =>
        string.Join(
            ", ",
            settings.Sweep.Zip(settings.SweepPoint(point), (swept, value) => $"{swept.Name} = {Wording.Number(value)}")
        );

    private Outcome Loop(Ledger ledger, int groupSize)
    {
        ledger.Timings.Enter(Phase.Stepping);
        using Communicator group = ranks.Split(ranks.Rank / groupSize);
        var pacer = new Pacer(group, options);
        string trouble = "";
        for (
            long point = ranks.Rank / groupSize;
            point < Settings.SweepPoints && !pacer.MustStop;
            point += ranks.Size / groupSize
        )
        {
            bool stopped = false;
            try
            {
                RunOptions own = options with { Folder = ledger.Folder.Point(point).Root, Listener = null };
                stopped = Job.Run(PointOf(job.Model, point), group, own).Status == RunStatus.Stopped;
                finished += stopped || !group.IsRoot ? 0 : 1;
            }
            catch (ExplainedException error)
            {
                failed += group.IsRoot ? 1 : 0;
                trouble = trouble.Length > 0 ? trouble : $"At {Name(Settings, point)}: {error.Message}";
            }

            pacer.BeginStretch();
            pacer.Agree(wasFull: false, stopped);
            options.Listener?.Advanced((point + 1.0) / Settings.SweepPoints, Name(Settings, point));
        }

        finished = ranks.Sum(finished);
        failed = ranks.Sum(failed);
        ledger.Timings.Enter(Phase.Output);
        ledger.OnRoot(ledger.Folder.Observables, () => Gather(ledger.Folder));
        if (finished + failed < Settings.SweepPoints)
        {
            return new Outcome(
                RunStatus.Stopped,
                $"Stopped with {finished:N0} of {Wording.Count(Settings.SweepPoints, "point")} done"
            );
        }

        ranks.Together(() =>
            _ =
                trouble.Length == 0
                    ? 0
                    : throw new RunException(
                        $"{failed:N0} of {Wording.Count(Settings.SweepPoints, "point")} failed; each one's run.json says why. {trouble}"
                    )
        );
        return new Outcome(RunStatus.Finished, $"Swept {Wording.Count(finished, "point")}");
    }

    private void Gather(RunFolder folder)
    {
        bool needsHeader = true;
        using (var table = new StreamWriter(Disk.PartialName(folder.Observables)))
        {
            for (long point = 0; point < Settings.SweepPoints; point++)
            {
                string path = folder.Point(point).Observables;
                string values = Csv.Line(Settings.SweepPoint(point)).TrimEnd();
                foreach (
                    (int row, string line) in (File.Exists(path) ? Csv.Lines(path) : [])
                        .Index()
                        .Skip(needsHeader ? 0 : 1)
                )
                {
                    table.Write(
                        $"{(row == 0 ? Csv.Line(Settings.Sweep.Select(swept => swept.Name)).TrimEnd() : values)},{line}"
                    );
                    needsHeader = false;
                }

                // Warnings that differ only in their numbers are passed on once.
                foreach (string warning in File.Exists(path) ? new StoredRun(folder.Point(point).Root).Warnings : [])
                {
                    job.Remarks.Warn(
                        string.Concat(warning.Where(char.IsLetter)),
                        $"At {Name(Settings, point)}: {warning}"
                    );
                }
            }
        }

        Disk.Publish(folder.Observables);
    }
}
