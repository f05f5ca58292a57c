using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Runs.Folders;
using RDHpc.Solving;
using RDHpc.Storage;

namespace RDHpc.Runs;

/// <summary>Takes a <see cref="TimeLoop"/> to the model's end, and writes its observables, frames and checkpoints.</summary>
internal sealed class SingleRun(TimeLoop loop, RunWriter writer, IRunListener? listener) : ITimeLoopObserver
{
    private SeriesWriter? series;

    private Model Model => writer.Job.Model;

    private ISolver Solver => loop.Solver;

    private SeriesWriter Series =>
        series ??= new SeriesWriter(writer, loop.Schedule, writer.Job.Columns, [.. Solver.Geometry, .. Solver.Fields]);

    /// <summary>Collective.</summary>
    public static RunOutcome Run(Job job, Communicator ranks, RunOptions options)
    {
        using var writer = new RunWriter(job, ranks, options);
        using var loop = new TimeLoop(job, ranks, options.Device, options.Deadline, options.Cancellation);
        writer.Claim();
        var run = new SingleRun(loop, writer, options.Listener);
        run.Resume();
        return writer.Record(loop.Summary, run.RunToEnd, run.Describe);
    }

    bool ITimeLoopObserver.BeforeSlice()
    {
        if (loop.Slices.MustStop)
        {
            return false;
        }

        if (loop.Slices.SecondsSinceCheckpoint >= Model.Output.CheckpointEvery.TotalSeconds)
        {
            WriteCheckpoint();
        }

        writer.Timings.Enter(Phase.Stepping);
        return true;
    }

    void ITimeLoopObserver.AfterSlice()
    {
        double fraction = Model.Time.Steady ? 0 : Solver.Time / Model.Time.End;
        listener?.Advanced(fraction, $"t = {Wording.Number(Solver.Time)}");
    }

    void ITimeLoopObserver.OutputDue(OutputTime due)
    {
        writer.Timings.Enter(Phase.Output);
        if (due.Row is { } row)
        {
            Series.WriteRow(row, Solver.Observe()[..writer.Job.Columns.Count]);
        }

        if (due.Frame is { } frame && Model.Output.Frames)
        {
            Solver.Show();
            Series.WriteFrame(frame, Solver.Steps, Solver.Particles());
        }
    }

    private void Resume()
    {
        using Checkpoint? checkpoint = writer.OpenCheckpoint();
        if (checkpoint is not null)
        {
            checkpoint.Load(Solver.Expect(checkpoint.Attributes));
            loop.Restore(checkpoint.Attributes);
            writer.Resumed($"t = {Wording.Number(Solver.Time)}, step {Solver.Steps:N0}");
        }
    }

    private RunOutcome RunToEnd()
    {
        Series.Begin(loop.Frames, loop.Rows);
        loop.Slices.ExpectCheckpointOf(new Contents(new Dictionary<string, object>(), Solver.State).Bytes);

        // The last checkpoint comes before any step or output that a later end would not have had.
        if (!loop.AdvanceTo(Model.Time.End, holdBack: true, this))
        {
            WriteCheckpoint();
            return new RunOutcome(
                isFinished: false,
                $"Stopped at t = {Wording.Number(Solver.Time)} of {Wording.Number(Model.Time.End)}"
            );
        }

        if (Model.Output.Frames)
        {
            WriteCheckpoint();
        }

        writer.Timings.Enter(Phase.Stepping);
        loop.Finish(this);
        string end = Model.Time.Steady ? "a steady state" : $"t = {Wording.Number(Solver.Time)}";
        return new RunOutcome(isFinished: true, $"Reached {end} in {Wording.Count(Solver.Steps, "step")}");
    }

    private void WriteCheckpoint()
    {
        writer.Timings.Enter(Phase.Output);
        Dictionary<string, object> attributes = loop.Save();
        loop.Slices.TimeCheckpoint(() => writer.WriteCheckpoint(attributes, Solver.State));
    }

    private void Describe(RunRecord record)
    {
        record.Stepper = Solver.Stepper;
        record.Steps = Solver.Steps;
        record.Time = Solver.Time;
        record.Draws = loop.Realisation.Draws;
        Solver.Report(record.Counts);
        Solver.Describe(record.Libraries);
    }
}
