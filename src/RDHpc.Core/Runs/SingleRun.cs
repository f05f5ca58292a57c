using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Runs.Ensembles;
using RDHpc.Runs.Folders;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs;

/// <summary>The run loop: advances any solver, and writes its observables, frames and checkpoints.</summary>
internal sealed class SingleRun(Job job, ISolver solver, Communicator ranks, Ledger ledger, RunOptions options)
{
    private const string FramesKey = "frames_written";
    private const string RowsKey = "rows_written";

    private readonly Schedule schedule = new(job.Model);
    private readonly Pacer pacer = new(ranks, options);
    private long frames;
    private long rows;

    private Model Model => job.Model;

    /// <summary>Collective.</summary>
    public static Outcome Run(Job job, Communicator ranks, RunOptions options)
    {
        using var ledger = new Ledger(job, ranks, options);
        RankLoad share = job.Plan.Divide(ranks.Size);
        using Device device = job.OpenDevice(ranks, options.Device, share);
        using ISolver solver = job.CreateSolver(ranks, device);
        var sampler = new Sampler(job.Model);
        Realisation realisation = sampler.Draw(0);
        IReadOnlyList<SummaryLine> facts = solver.Prepare(sampler.Extremes());
        using var flushed = new FlushedSubnormals();
        solver.Start(realisation);
        ledger.Claim();
        var run = new SingleRun(job, solver, ranks, ledger, options);
        run.Restore();
        return ledger.Carry([new("split", share.Description), .. facts], run.Loop, record =>
        {
            record.Stepper = solver.Stepper;
            record.Steps = solver.Steps;
            record.Time = solver.Time;
            record.Draws = realisation.Draws;
            solver.Report(record.Counts);
            solver.Describe(record.Libraries);
        });
    }

    private void Restore()
    {
        using Checkpoint? checkpoint = ledger.OpenCheckpoint();
        if (checkpoint is null)
        {
            return;
        }

        checkpoint.Load(solver.Expect(checkpoint.Memory));
        solver.Restore(checkpoint.Memory);
        frames = (long)checkpoint.Memory[FramesKey];
        rows = (long)checkpoint.Memory[RowsKey];
        if (solver.Time > Model.Time.End)
        {
            throw Model.Time.Source["end"]!.Error(
                $"The checkpoint is at t = {Wording.Number(solver.Time)}, past this end. Give a later time.end."
            );
        }

        ledger.Resumed($"t = {Wording.Number(solver.Time)}, step {solver.Steps:N0}");
    }

    private Outcome Loop()
    {
        GlobalArray[] arrays = [.. solver.Geometry, .. solver.Fields];
        var recorder = new Recorder(ledger, schedule, job.Columns, arrays);
        recorder.Begin(frames, rows);
        pacer.ExpectCheckpointOf(new Contents(new Dictionary<string, object>(), solver.State).Bytes);
        foreach (Occasion occasion in schedule.Regular(frames, rows))
        {
            if (!Reach(occasion.Time, holdBack: false))
            {
                return Stopped();
            }

            Write(occasion);
        }

        // The last checkpoint comes before any step or output that a later end would not have had.
        if (!Reach(Model.Time.End, holdBack: true))
        {
            return Stopped();
        }

        if (Model.Output.Frames)
        {
            Save();
        }

        ledger.Timings.Enter(Phase.Stepping);
        while (solver.Advance(Model.Time.End, long.MaxValue, holdBack: false) == AdvanceStatus.Paused) { }

        Write(schedule.Closing);
        return new Outcome(
            RunStatus.Finished,
            $"Reached {(Model.Time.Steady ? "a steady state" : $"t = {Wording.Number(solver.Time)}")} in {Wording.Count(solver.Steps, "step")}"
        );

        void Write(Occasion occasion)
        {
            ledger.Timings.Enter(Phase.Output);
            if (occasion.Row is { } row)
            {
                recorder.WriteRow(row, solver.Observe()[..job.Columns.Count]);
                rows++;
            }

            if (occasion.Frame is { } frame)
            {
                if (Model.Output.Frames)
                {
                    solver.Show();
                    recorder.WriteFrame(frame, solver.Steps, solver.Particles());
                }

                frames++;
            }
        }
    }

    /// <summary>False if the run must stop first.</summary>
    private bool Reach(double target, bool holdBack)
    {
        AdvanceStatus progress = AdvanceStatus.Paused;
        while (progress == AdvanceStatus.Paused && (solver.Time < target || Model.Time.Steady))
        {
            if (pacer.MustStop)
            {
                return false;
            }

            if (pacer.SecondsSinceCheckpoint >= Model.Output.CheckpointEvery.TotalSeconds)
            {
                Save();
            }

            ledger.Timings.Enter(Phase.Stepping);
            pacer.BeginStretch();
            progress = solver.Advance(target, pacer.Stretch, holdBack);
            pacer.Agree(wasFull: progress == AdvanceStatus.Paused);
            options.Listener?.Advanced(
                Model.Time.Steady ? 0 : solver.Time / Model.Time.End,
                $"t = {Wording.Number(solver.Time)}"
            );
        }

        return true;
    }

    private Outcome Stopped()
    {
        Save();
        return new Outcome(
            RunStatus.Stopped,
            $"Stopped at t = {Wording.Number(solver.Time)} of {Wording.Number(Model.Time.End)}"
        );
    }

    private void Save()
    {
        ledger.Timings.Enter(Phase.Output);
        Dictionary<string, object> memory = new() { [FramesKey] = frames, [RowsKey] = rows };
        solver.Save(memory);
        pacer.Checkpoint(() => ledger.WriteCheckpoint(memory, solver.State));
    }
}
