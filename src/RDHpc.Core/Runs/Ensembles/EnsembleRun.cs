using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Solving;

namespace RDHpc.Runs.Ensembles;

/// <summary>
/// Deals runs to groups of ranks, a batch to each in every round. The first group takes in the results in the order
/// of the runs, so the moments do not depend on the number of ranks or the size of the batches.
/// </summary>
internal sealed class EnsembleRun : IDisposable
{
    private const int BufferLength = 1 << 21;
    private const int WidestBatch = 16;
    private const string EndKey = "end";

    // Checkpoints of an ensemble are mostly small, so they are written as often as this share of the time allows.
    private const double CheckpointShare = 0.02;
    private const double ShortestCheckpointInterval = 0.5;

    private readonly RunWriter writer;
    private readonly RunOptions options;
    private readonly int groupSize;
    private readonly ISolver solver;
    private readonly ResultLayout layout;
    private readonly EnsembleWorker worker;
    private readonly EnsembleStatistics statistics;
    private readonly SliceTimer slices;
    private readonly double[] results;
    private readonly string[] failures;

    private EnsembleRun(RunWriter writer, RunOptions options, Communicator group, ISolver solver, Sampler sampler)
    {
        this.writer = writer;
        this.options = options;
        this.solver = solver;
        groupSize = group.Size;
        var schedule = new OutputSchedule(Model);
        layout = new ResultLayout(writer.Job, schedule, solver.Fields);
        worker = new EnsembleWorker(
            solver,
            sampler,
            schedule,
            layout,
            new SliceTimer(group, options.Deadline, options.Cancellation)
        );
        statistics = new EnsembleStatistics(writer, sampler, schedule, layout, holdsMoments: Ranks.Rank < groupSize);
        slices = new SliceTimer(Ranks, options.Deadline, options.Cancellation);
        long longest = Ranks.Max((long)layout.Length);
        failures = new string[Math.Clamp(BufferLength / longest / worker.Width, 1, 1024) * worker.Width];
        results = new double[failures.Length * layout.Length];
    }

    private Model Model => writer.Job.Model;

    private Communicator Ranks => writer.Ranks;

    private long Runs => Model.Ensemble.Runs!.Value;

    /// <summary>Collective.</summary>
    public static RunOutcome Run(Job job, Communicator ranks, RunOptions options)
    {
        using var writer = new RunWriter(job, ranks, options);
        int groupSize = job.RanksPerRun(ranks.Size);
        RankLoad share = job.Plan.Divide(groupSize);
        using Device device = job.OpenDevice(ranks, options.Device, share, HostBytes(job, groupSize));
        using Communicator group = ranks.Split(ranks.Rank / groupSize);
        using ISolver solver = job.CreateSolver(group, device);
        var sampler = new Sampler(job.Model);
        IReadOnlyList<SummaryLine> facts = solver.Prepare(sampler.Extremes());
        using var run = new EnsembleRun(writer, options, group, solver, sampler);
        writer.Claim();
        run.Restore();
        string runs =
            $"{run.Runs:N0}, {Wording.Kebab(job.Model.Ensemble.Sampling)} sampling, {ranks.Size / groupSize * run.worker.Width} at a time";
        return writer.Record(
            [new("runs", runs), new("split", share.Description), .. facts, .. sampler.Facts],
            run.Loop,
            run.Report
        );
    }

    /// <summary>The memory for the moments and for one batch of results.</summary>
    public static double HostBytes(Job job, int groupSize)
    {
        double length = ResultLayout.Estimate(
            job,
            new OutputSchedule(job.Model),
            job.Plan.FrameValues / (job.Plan.IsSequential ? 1 : groupSize)
        );
        if (length <= int.MaxValue / 2 / WidestBatch)
        {
            return (3 * length + BufferLength) * sizeof(double);
        }

        throw new InputException(
            job.Model.LocationOf(EnsembleKeys.Runs),
            $"Each rank would keep {Wording.Bytes(length * sizeof(double))} of every run. Use fewer output times, "
                + "set output.frames = false, or raise ensemble.ranks_per_run."
        );
    }

    public void Dispose() => worker.Dispose();

    private void Restore()
    {
        using Checkpoint? checkpoint = writer.OpenCheckpoint();
        if (checkpoint is not null && (double)checkpoint.Attributes[EndKey] != Model.Time.End)
        {
            writer.Job.Remarks.Note(
                "An ensemble keeps no run's last state, so with a new time.end all runs start again."
            );
        }
        else if (checkpoint is not null)
        {
            statistics.Restore(checkpoint);
            if (statistics.Done > Runs)
            {
                throw new InputException(
                    Model.LocationOf(EnsembleKeys.Runs),
                    $"The checkpoint already holds {statistics.Done:N0} runs. Ask for at least as many."
                );
            }

            writer.Resumed($"run {statistics.Done:N0}");
        }
    }

    private RunOutcome Loop()
    {
        statistics.Begin();
        while (statistics.Done < Runs && !statistics.IsPrecise)
        {
            double interval = Math.Max(slices.CheckpointSeconds / CheckpointShare, ShortestCheckpointInterval);
            if (
                slices.MustStop
                || slices.SecondsSinceCheckpoint >= Math.Min(interval, Model.Output.CheckpointEvery.TotalSeconds)
            )
            {
                Save();
            }

            if (slices.MustStop)
            {
                return new RunOutcome(
                    isFinished: false,
                    $"Stopped with {statistics.Done:N0} of {Wording.Count(Runs, "run")} done"
                );
            }

            Round();
            options.Listener?.Advanced((double)statistics.Done / Runs, Wording.Count(statistics.Done, "run"));
        }

        return Finish();
    }

    private RunOutcome Finish()
    {
        writer.Timings.Enter(Phase.Output);
        if (Model.Output.Frames || Ranks.BroadcastValue(File.Exists(writer.Folder.Checkpoint)))
        {
            Save();
        }

        if (statistics.Failed < statistics.Done)
        {
            statistics.WriteMoments(solver.Geometry);
        }

        if (Model.Ensemble.StandardErrors.Count > 0 && !statistics.IsPrecise)
        {
            writer.Job.Remarks.Warn(
                "standard error",
                "The wanted standard error was not reached. Raise ensemble.runs, and --resume."
            );
        }

        if (statistics.Failed != 0)
        {
            string moments =
                statistics.Failed < statistics.Done
                    ? "The moments that were written leave them out, and so may be biased."
                    : "There are no moments.";
            throw new RunException(
                $"{statistics.Failed:N0} of {Wording.Count(statistics.Done, "run")} failed; {writer.Folder.Failures} gives their parameters and causes. {moments}"
            );
        }

        return new RunOutcome(
            isFinished: true,
            $"Did {Wording.Count(statistics.Done, "run")}{(statistics.IsPrecise ? ", enough for the wanted standard error" : "")}"
        );
    }

    private void Round()
    {
        writer.Timings.Enter(Phase.Stepping);
        int groups = Ranks.Size / groupSize;
        int group = Ranks.Rank / groupSize;
        long fairShare = (Runs - statistics.Done + groups - 1) / groups;
        int size = (int)Math.Min(Math.Min(slices.SliceLength * worker.Width, failures.Length), fairShare);
        long first = statistics.Done + (long)group * size;
        int done = worker.Run(first, (int)Math.Clamp(Runs - first, 0, size), results, failures);
        if (group > 0)
        {
            string text = string.Join('\0', failures[..done]);
            Ranks.Send([done, text.Length], Ranks.Rank % groupSize);
            Ranks.Send(text.AsSpan(), Ranks.Rank % groupSize);
            Ranks.Send<double>(results.AsSpan(0, done * layout.Length), Ranks.Rank % groupSize);
        }
        else
        {
            Gather(groups, size, done);
        }

        statistics.Synchronize();
        slices.EndSlice(wasFull: size == slices.SliceLength * worker.Width, worker.Interrupted);
    }

    /// <summary>After a batch that was cut short, the later ones do not follow on, and are dropped.</summary>
    private void Gather(int groups, int size, int done)
    {
        bool followsOn = true;
        string[] causes = failures;
        for (int group = 0; group < groups; group++)
        {
            if (group > 0)
            {
                int[] header = new int[2];
                int sender = group * groupSize + Ranks.Rank;
                Ranks.Receive<int>(header, sender);
                char[] text = new char[header[1]];
                Ranks.Receive<char>(text, sender);
                done = header[0];
                causes = new string(text).Split('\0');
                Ranks.Receive(results.AsSpan(0, done * layout.Length), sender);
            }

            for (int run = 0; followsOn && run < done; run++)
            {
                statistics.Add(results.AsSpan(run * layout.Length, layout.Length), causes[run]);
            }

            followsOn &= done == size;
        }
    }

    private void Save()
    {
        writer.Timings.Enter(Phase.Output);
        Dictionary<string, object> memory = new() { [EndKey] = Model.Time.End };
        statistics.Save(memory);
        slices.TimeCheckpoint(() => writer.WriteCheckpoint(memory, statistics.State));
    }

    private void Report(RunRecord record)
    {
        record.Steps = statistics.Steps;
        record.Time = Model.Time.End;
        record.Ensemble["runs"] = statistics.Done;
        record.Ensemble["failed_runs"] = statistics.Failed;
        solver.Describe(record.Libraries);
        record.Ensemble["ranks_per_run"] = groupSize;
    }
}
