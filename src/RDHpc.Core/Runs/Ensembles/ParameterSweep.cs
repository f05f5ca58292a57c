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
    public static IEnumerable<SummaryLine> Limits(Job job)
    {
        EnsembleSettings settings = job.Model.Ensemble;
        if (settings.Sweep.Count == 0)
        {
            return Preview.Limits(job);
        }

        HashSet<SummaryLine> seen = [];
        List<SummaryLine> lines = [];
        for (long point = 0; point < settings.SweepPoints; point++)
        {
            foreach (SummaryLine line in Check(job.Model, point, settings.RanksPerRun))
            {
                if (seen.Add(line))
                {
                    lines.Add(line with { Text = $"{line.Text} (from {Name(settings, point)})" });
                }
            }
        }

        return lines;
    }

    /// <summary>Collective.</summary>
    public RunOutcome Run()
    {
        using var writer = new RunWriter(job, ranks, options);
        int ranksPerRun = job.RanksPerRun(ranks.Size);
        int groupSize = Settings.Runs is null ? ranksPerRun : ranks.Size;
        job.OpenDevice(ranks, options.Device, job.Plan.Divide(ranksPerRun)).Dispose();
        ranks.FailTogether(() =>
        {
            for (long point = ranks.Rank; point < Settings.SweepPoints; point += ranks.Size)
            {
                Check(job.Model, point, ranksPerRun);
            }
        });
        writer.Claim();
        string names = Wording.List(Settings.Sweep.Select(swept => swept.Name));
        var summary = new SummaryLine("sweep", $"{Wording.Count(Settings.SweepPoints, "point")} of {names}");
        return writer.Record(
            [summary],
            () => Loop(writer, groupSize),
            record =>
            {
                record.Time = job.Model.Time.End;
                record.Ensemble["points"] = finished + failed;
                record.Ensemble["failed_points"] = failed;
            }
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

    private RunOutcome Loop(RunWriter writer, int groupSize)
    {
        writer.Timings.Enter(Phase.Stepping);
        using Communicator group = ranks.Split(ranks.Rank / groupSize);
        var slices = new SliceTimer(group, options.Deadline, options.Cancellation);
        string? firstFailure = null;
        for (
            long point = ranks.Rank / groupSize;
            point < Settings.SweepPoints && !slices.MustStop;
            point += ranks.Size / groupSize
        )
        {
            bool stopped = false;
            try
            {
                RunOptions own = options with { Folder = writer.Folder.Point(point).Root, Listener = null };
                stopped = !Job.Run(PointOf(job.Model, point), group, own).IsFinished;
                if (group.IsRoot && !stopped)
                {
                    finished++;
                }
            }
            catch (ExplainedException error)
            {
                failed += group.IsRoot ? 1 : 0;
                firstFailure ??= $"At {Name(Settings, point)}: {error.Message}";
            }

            slices.BeginSlice();
            slices.EndSlice(wasFull: false, stopped);
            options.Listener?.Advanced((point + 1.0) / Settings.SweepPoints, Name(Settings, point));
        }

        finished = ranks.Sum(finished);
        failed = ranks.Sum(failed);
        writer.Timings.Enter(Phase.Output);
        writer.OnRoot(writer.Folder.Observables, () => Gather(writer.Folder));
        if (finished + failed < Settings.SweepPoints)
        {
            return new RunOutcome(
                isFinished: false,
                $"Stopped with {finished:N0} of {Wording.Count(Settings.SweepPoints, "point")} done"
            );
        }

        ranks.FailTogether(() =>
        {
            if (firstFailure is not null)
            {
                throw new RunException(
                    $"{failed:N0} of {Wording.Count(Settings.SweepPoints, "point")} failed; each one's run.json says why. {firstFailure}"
                );
            }
        });
        return new RunOutcome(isFinished: true, $"Swept {Wording.Count(finished, "point")}");
    }

    private void Gather(RunFolder folder)
    {
        bool needsHeader = true;
        using (var table = new StreamWriter(Disk.PartialName(folder.Observables)))
        {
            for (long point = 0; point < Settings.SweepPoints; point++)
            {
                string path = folder.Point(point).Observables;
                if (!File.Exists(path))
                {
                    continue;
                }

                string names = Csv.Line(Settings.Sweep.Select(swept => swept.Name)).TrimEnd();
                string values = Csv.Line(Settings.SweepPoint(point)).TrimEnd();
                foreach ((int row, string line) in Csv.Lines(path).Index().Skip(needsHeader ? 0 : 1))
                {
                    table.Write($"{(row == 0 ? names : values)},{line}");
                    needsHeader = false;
                }

                // Warnings that differ only in their numbers are passed on once.
                foreach (string warning in new StoredRun(folder.Point(point).Root).Warnings)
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
