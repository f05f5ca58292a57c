using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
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

    private readonly Ledger ledger;
    private readonly RunOptions options;
    private readonly int groupSize;
    private readonly ISolver solver;
    private readonly ResultLayout layout;
    private readonly Worker worker;
    private readonly Tally tally;
    private readonly Pacer pacer;
    private readonly double[] results;
    private readonly string[] failures;

    private EnsembleRun(Ledger ledger, RunOptions options, Communicator group, ISolver solver, Sampler sampler)
    {
        this.ledger = ledger;
        this.options = options;
        this.solver = solver;
        groupSize = group.Size;
        var schedule = new Schedule(Model);
        layout = new ResultLayout(ledger.Job, schedule, solver.Fields);
        worker = new Worker(solver, sampler, schedule, layout, new Pacer(group, options));
        tally = new Tally(ledger, sampler, schedule, layout, holdsMoments: Ranks.Rank < groupSize);
        pacer = new Pacer(Ranks, options);
        long longest = Ranks.Max((long)layout.Length);
        failures = new string[Math.Clamp(BufferLength / longest / worker.Width, 1, 1024) * worker.Width];
        results = new double[failures.Length * layout.Length];
    }

    private Model Model => ledger.Job.Model;

    private Communicator Ranks => ledger.Ranks;

    private long Runs => Model.Ensemble.Runs!.Value;

    /// <summary>Collective.</summary>
    public static Outcome Run(Job job, Communicator ranks, RunOptions options)
    {
        using var ledger = new Ledger(job, ranks, options);
        int groupSize = job.RanksPerRun(ranks.Size);
        RankLoad share = job.Plan.Divide(groupSize);
        using Device device = job.OpenDevice(ranks, options.Device, share, HostBytes(job, groupSize));
        using Communicator group = ranks.Split(ranks.Rank / groupSize);
        using ISolver solver = job.CreateSolver(group, device);
        var sampler = new Sampler(job.Model);
        IReadOnlyList<SummaryLine> facts = solver.Prepare(sampler.Extremes());
        using var run = new EnsembleRun(ledger, options, group, solver, sampler);
        ledger.Claim();
        run.Restore();
        string runs =
            $"{run.Runs:N0}, {Wording.Kebab(job.Model.Ensemble.Sampling)} sampling, {ranks.Size / groupSize * run.worker.Width} at a time";
        return ledger.Carry(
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
            new Schedule(job.Model),
            job.Plan.FrameValues / (job.Plan.IsSequential ? 1 : groupSize)
        );
        if (length <= int.MaxValue / 2 / WidestBatch)
        {
            return (3 * length + BufferLength) * sizeof(double);
        }

        throw job.Model.Ensemble.Source.Error(
            $"Each rank would keep {Wording.Bytes(length * sizeof(double))} of every run. Use fewer output times, "
                + "set output.frames = false, or raise ensemble.ranks_per_run."
        );
    }

    public void Dispose() => worker.Dispose();

    private void Restore()
    {
        using Checkpoint? checkpoint = ledger.OpenCheckpoint();
        if (checkpoint is not null && (double)checkpoint.Memory[EndKey] != Model.Time.End)
        {
            ledger.Job.Remarks.Note(
                "An ensemble keeps no run's last state, so with a new time.end all runs start again."
            );
        }
        else if (checkpoint is not null)
        {
            tally.Restore(checkpoint);
            ledger.Resumed(
                tally.Done <= Runs
                    ? $"run {tally.Done:N0}"
                    : throw Model.Ensemble.Source["runs"]!.Error(
                        $"The checkpoint already holds {tally.Done:N0} runs. Ask for at least as many."
                    )
            );
        }
    }

    private Outcome Loop()
    {
        tally.Begin();
        while (tally.Done < Runs && !tally.IsPrecise)
        {
            double interval = Math.Max(pacer.CheckpointSeconds / CheckpointShare, ShortestCheckpointInterval);
            if (
                pacer.MustStop
                || pacer.SecondsSinceCheckpoint >= Math.Min(interval, Model.Output.CheckpointEvery.TotalSeconds)
            )
            {
                Save();
            }

            if (pacer.MustStop)
            {
                return new Outcome(
                    RunStatus.Stopped,
                    $"Stopped with {tally.Done:N0} of {Wording.Count(Runs, "run")} done"
                );
            }

            Round();
            options.Listener?.Advanced((double)tally.Done / Runs, Wording.Count(tally.Done, "run"));
        }

        return Finish();
    }

    private Outcome Finish()
    {
        ledger.Timings.Enter(Phase.Output);
        if (Model.Output.Frames || Ranks.BroadcastValue(File.Exists(ledger.Folder.Checkpoint)))
        {
            Save();
        }

        if (tally.Failed < tally.Done)
        {
            tally.WriteMoments(solver.Geometry);
        }

        if (Model.Ensemble.StandardErrors.Count > 0 && !tally.IsPrecise)
        {
            ledger.Job.Remarks.Warn(
                "standard error",
                "The wanted standard error was not reached. Raise ensemble.runs, and --resume."
            );
        }

        if (tally.Failed != 0)
        {
            throw new RunException(
                $"{tally.Failed:N0} of {Wording.Count(tally.Done, "run")} failed; {ledger.Folder.Failures} gives their parameters and causes. "
                    + (
                        tally.Failed < tally.Done
                            ? "The moments that were written leave them out, and so may be biased."
                            : "There are no moments."
                    )
            );
        }

        return new Outcome(
            RunStatus.Finished,
            $"Did {Wording.Count(tally.Done, "run")}{(tally.IsPrecise ? ", enough for the wanted standard error" : "")}"
        );
    }

    private void Round()
    {
        ledger.Timings.Enter(Phase.Stepping);
        int groups = Ranks.Size / groupSize;
        int group = Ranks.Rank / groupSize;
        long fairShare = (Runs - tally.Done + groups - 1) / groups;
        int size = (int)Math.Min(Math.Min(pacer.Stretch * worker.Width, failures.Length), fairShare);
        long first = tally.Done + (long)group * size;
        int done = worker.Do(first, (int)Math.Clamp(Runs - first, 0, size), results, failures);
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

        tally.Settle();
        pacer.Agree(wasFull: size == pacer.Stretch * worker.Width, worker.Interrupted);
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
                tally.Add(results.AsSpan(run * layout.Length, layout.Length), causes[run]);
            }

            followsOn &= done == size;
        }
    }

    private void Save()
    {
        ledger.Timings.Enter(Phase.Output);
        Dictionary<string, object> memory = new() { [EndKey] = Model.Time.End };
        tally.Save(memory);
        pacer.Checkpoint(() => ledger.WriteCheckpoint(memory, tally.State));
    }

    private void Report(RunRecord record)
    {
        (record.Steps, record.Time) = (tally.Steps, Model.Time.End);
        record.Ensemble["runs"] = tally.Done;
        record.Ensemble["failed_runs"] = tally.Failed;
        solver.Describe(record.Libraries);
        record.Ensemble["ranks_per_run"] = groupSize;
    }
}
