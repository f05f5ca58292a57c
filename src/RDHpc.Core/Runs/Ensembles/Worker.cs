using RDHpc.Diagnostics;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;

namespace RDHpc.Runs.Ensembles;

/// <summary>Carries out runs, one after another or side by side, on one group of ranks and one solver.</summary>
/// <param name="pacer">Of this group alone.</param>
internal sealed class Worker(ISolver solver, Sampler sampler, Schedule schedule, ResultLayout layout, Pacer pacer)
    : IDisposable
{
    private readonly Occasion[] occasions = [.. schedule.All];
    private readonly IBatch? batch = solver.CreateBatch();

    /// <summary>The number of runs that are best done together.</summary>
    public int Width => batch?.Lanes ?? 1;

    public bool Interrupted => pacer.MustStop;

    /// <summary>Collective. Does consecutive runs, and gives how many are done: fewer only if it must stop.</summary>
    /// <param name="results">Gets a vector for each run.</param>
    /// <param name="failures">Gets, for each run, why it failed or else an empty text.</param>
    public int Do(long first, int count, double[] results, string[] failures)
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
                    : Together(batch, runs, lane => Slot(done + lane));
            for (int i = 0; i < runs.Length && !Interrupted; i++)
            {
                // A run that fails in a lane is done again alone, to find out where and when.
                failures[done + i] = succeeded[i] ? "" : Alone(runs[i], Slot(done + i));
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

    private string Alone(Realisation run, Memory<double> result) =>
        Attempt(() =>
        {
            solver.Start(run);
            Follow(
                (time, steps) => solver.Advance(time, steps, holdBack: false),
                occasion => layout.Take(occasion, solver, solver.Steps, result.Span)
            );
        });

    private bool[] Together(IBatch lanes, Realisation[] runs, Func<int, Memory<double>> result)
    {
        bool[] sound =
        [
            .. runs.Select(
                (run, lane) =>
                    Attempt(() =>
                    {
                        solver.Start(run);
                        lanes.Adopt(lane);
                    }).Length == 0
            ),
        ];
        Follow(lanes.Advance, occasion =>
        {
            for (int lane = 0; lane < runs.Length; lane++)
            {
                sound[lane] =
                    sound[lane]
                    && lanes.Lend(lane, runs[lane])
                    && Attempt(() => layout.Take(occasion, solver, lanes.Steps, result(lane).Span)).Length == 0;
            }
        });
        return sound;
    }

    private void Follow(Func<double, long, AdvanceStatus> advance, Action<Occasion> take)
    {
        foreach (Occasion occasion in occasions)
        {
            pacer.BeginStretch();
            while (advance(occasion.Time, pacer.Stretch) == AdvanceStatus.Paused)
            {
                pacer.Agree(wasFull: true);
                if (Interrupted)
                {
                    return;
                }
            }

            take(occasion);
        }
    }

    private static string Attempt(Action work)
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
