using RDHpc.Diagnostics;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;

namespace RDHpc.Runs.Ensembles;

/// <summary>Carries out runs, one after another or side by side, on one group of ranks and one solver.</summary>
/// <param name="slices">Of this group alone.</param>
internal sealed class EnsembleWorker(
    ISolver solver,
    Sampler sampler,
    OutputSchedule schedule,
    ResultLayout layout,
    SliceTimer slices
) : IDisposable
{
    private readonly OutputTime[] outputTimes = [.. schedule.All];
    private readonly IBatch? batch = solver.CreateBatch();

    /// <summary>The number of runs that are best done together.</summary>
    public int Width => batch?.Lanes ?? 1;

    public bool Interrupted => slices.MustStop;

    /// <summary>Collective. Does consecutive runs, and gives how many are done: fewer only if it must stop.</summary>
    /// <param name="results">Gets a vector for each run.</param>
    /// <param name="failures">Gets, for each run, why it failed or else an empty text.</param>
    public int Run(long first, int count, double[] results, string[] failures)
    {
        using var flushed = new FlushedSubnormals();
        for (int done = 0; done < count; done += Width)
        {
            Realisation[] runs =
            [
                .. Enumerable.Range(done, Math.Min(Width, count - done)).Select(i => sampler.Draw(first + i)),
            ];
            bool[] succeeded =
                batch is null || runs.Length == 1
                    ? new bool[runs.Length]
                    : RunInLanes(batch, runs, lane => Slot(done + lane));
            for (int i = 0; i < runs.Length && !Interrupted; i++)
            {
                // A run that fails in a lane is done again alone, to find out where and when.
                failures[done + i] = succeeded[i] ? "" : RunAlone(runs[i], Slot(done + i));
            }

            if (Interrupted)
            {
                return done;
            }
        }

        return count;

        Memory<double> Slot(int run) => results.AsMemory(run * layout.Length, layout.Length);
    }

    public void Dispose() => batch?.Dispose();

    private string RunAlone(Realisation run, Memory<double> result) =>
        FailureOf(() =>
        {
            solver.Start(run);
            AdvanceThroughOutputs(
                (time, steps) => solver.Advance(time, steps, holdBack: false),
                due => layout.Take(due, solver, solver.Steps, result.Span)
            );
        });

    private bool[] RunInLanes(IBatch lanes, Realisation[] runs, Func<int, Memory<double>> result)
    {
        bool[] sound = new bool[runs.Length];
        foreach ((int lane, Realisation run) in runs.Index())
        {
            string failure = FailureOf(() =>
            {
                solver.Start(run);
                lanes.Adopt(lane);
            });
            sound[lane] = failure.Length == 0;
        }

        AdvanceThroughOutputs(lanes.Advance, due =>
        {
            for (int lane = 0; lane < runs.Length; lane++)
            {
                if (sound[lane] && lanes.Lend(lane, runs[lane]))
                {
                    string failure = FailureOf(() => layout.Take(due, solver, lanes.Steps, result(lane).Span));
                    sound[lane] = failure.Length == 0;
                }
                else
                {
                    sound[lane] = false;
                }
            }
        });
        return sound;
    }

    private void AdvanceThroughOutputs(Func<double, long, AdvanceStatus> advance, Action<OutputTime> take)
    {
        foreach (OutputTime due in outputTimes)
        {
            slices.BeginSlice();
            while (advance(due.Time, slices.SliceLength) == AdvanceStatus.Paused)
            {
                slices.EndSlice(wasFull: true);
                if (Interrupted)
                {
                    return;
                }
            }

            take(due);
        }
    }

    /// <summary>Does work, and gives the message of its failure or else an empty text.</summary>
    private static string FailureOf(Action work)
    {
        try
        {
            work();
            return "";
        }
        catch (ExplainedException error)
        {
            return error.Message;
        }
    }
}
