using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Runs.Ensembles;
using RDHpc.Solving;

namespace RDHpc.Runs;

/// <summary>What a <see cref="TimeLoop"/> calls on every rank as it goes.</summary>
internal interface ITimeLoopObserver
{
    /// <summary>False pauses the loop. All ranks must give the same answer.</summary>
    bool BeforeSlice();

    void AfterSlice();

    /// <summary>The solver is at a time at which a frame or a row of observables is due.</summary>
    void OutputDue(OutputTime due);
}

/// <summary>
/// The run loop: one solver on one rank, advanced in slices from each output time to the next. A
/// <see cref="Session"/> drives it in memory, and <see cref="SingleRun"/> adds files and checkpoints. All methods are
/// collective, and must be called on the thread that made it.
/// </summary>
internal sealed class TimeLoop : IDisposable
{
    private const string FramesKey = "frames_written";
    private const string RowsKey = "rows_written";

    private readonly Stack<IDisposable> resources = [];
    private readonly Model model;

    /// <summary>Sets up the solver at t = 0.</summary>
    public TimeLoop(Job job, Communicator ranks, string device, DateTimeOffset deadline, CancellationToken cancellation)
    {
        model = job.Model;
        Schedule = new OutputSchedule(model);
        try
        {
            RankLoad load = job.Plan.Divide(ranks.Size);
            Device opened = job.OpenDevice(ranks, device, load);
            resources.Push(opened);
            Solver = job.CreateSolver(ranks, opened);
            resources.Push(Solver);

            var sampler = new Sampler(model);
            Realisation = sampler.Draw(0);
            Summary = [new("split", load.Description), .. Solver.Prepare(sampler.Extremes())];
            resources.Push(new FlushedSubnormals());
            Solver.Start(Realisation);
        }
        catch
        {
            Dispose();
            throw;
        }

        Slices = new SliceTimer(ranks, deadline, cancellation);
    }

    public ISolver Solver { get; }

    public Realisation Realisation { get; }

    public OutputSchedule Schedule { get; }

    public SliceTimer Slices { get; }

    /// <summary>The split and the step, for the user.</summary>
    public IReadOnlyList<SummaryLine> Summary { get; }

    /// <summary>The number of frames whose time has been passed.</summary>
    public long Frames { get; private set; }

    /// <summary>The number of rows of observables whose time has been passed.</summary>
    public long Rows { get; private set; }

    /// <summary>Advances to a time, by way of the regular output times. False if the observer paused it first.</summary>
    /// <param name="holdBack">Stops before a last step that would differ if the target were later.</param>
    public bool AdvanceTo(double target, bool holdBack, ITimeLoopObserver observer)
    {
        foreach (OutputTime due in Schedule.Regular(Frames, Rows).TakeWhile(due => due.Time <= target))
        {
            if (!Reach(due.Time, holdBack: false, observer))
            {
                return false;
            }

            observer.OutputDue(due);
            Frames += due.Frame is null ? 0 : 1;
            Rows += due.Row is null ? 0 : 1;
        }

        return Reach(target, holdBack, observer);
    }

    /// <summary>Takes the step that was held back, without a pause, and reports the output that the end alone has.</summary>
    public void Finish(ITimeLoopObserver observer)
    {
        while (Solver.Advance(model.Time.End, long.MaxValue, holdBack: false) == AdvanceStatus.Paused) { }

        observer.OutputDue(Schedule.Closing);
    }

    /// <summary>With the solver's state, all that an exact restart needs.</summary>
    public Dictionary<string, object> Save()
    {
        Dictionary<string, object> attributes = new() { [FramesKey] = Frames, [RowsKey] = Rows };
        Solver.Save(attributes);
        return attributes;
    }

    /// <summary>Comes once the solver's state has been written.</summary>
    public void Restore(IReadOnlyDictionary<string, object> attributes)
    {
        Solver.Restore(attributes);
        Frames = (long)attributes[FramesKey];
        Rows = (long)attributes[RowsKey];
        if (Solver.Time > model.Time.End)
        {
            throw new InputException(
                model.LocationOf(TimeKeys.End),
                $"The checkpoint is at t = {Wording.Number(Solver.Time)}, past this end. Give a later time.end."
            );
        }
    }

    public void Dispose()
    {
        while (resources.TryPop(out IDisposable? resource))
        {
            resource.Dispose();
        }
    }

    private bool Reach(double target, bool holdBack, ITimeLoopObserver observer)
    {
        // The time of a steady model stays at 0, so only its solver knows when it is done.
        AdvanceStatus status = AdvanceStatus.Paused;
        while (status == AdvanceStatus.Paused && (Solver.Time < target || model.Time.Steady))
        {
            if (!observer.BeforeSlice())
            {
                return false;
            }

            Slices.BeginSlice();
            status = Solver.Advance(target, Slices.SliceLength, holdBack);
            Slices.EndSlice(wasFull: status == AdvanceStatus.Paused);
            observer.AfterSlice();
        }

        return true;
    }
}
