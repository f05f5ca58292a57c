using RDHpc.Models;

namespace RDHpc.Runs;

/// <summary>A time at which a frame, a row of observables or both are due.</summary>
/// <param name="Frame">The number of the frame, if one is due.</param>
internal readonly record struct OutputTime(double Time, long? Frame, long? Row);

/// <summary>When output is due. Regular times do not depend on the end, so a run can be extended past it.</summary>
internal sealed class OutputSchedule(Model model)
{
    private const double SameTime = 1e-12;

    public TimeSeries Frames { get; } = new(model.Output.Every, model.Time.End);

    public TimeSeries Rows { get; } = new(model.Output.ObserveEvery ?? model.Output.Every, model.Time.End);

    /// <summary>The end, with the output that it has only because it is the end.</summary>
    public OutputTime Closing => new(model.Time.End, Frames.Closing, Rows.Closing);

    /// <summary>All output times, in order.</summary>
    public IEnumerable<OutputTime> All => Regular(0, 0).Append(Closing);

    /// <summary>True if two times differ by rounding alone.</summary>
    public static bool AreSame(double time, double known) => Math.Abs(time - known) <= SameTime * known;

    /// <summary>The output time that differs from this time by rounding alone, if there is one.</summary>
    public double? OutputTimeNear(double time)
    {
        // Where a frame and a row are due together, the run stops at the earlier of their times.
        double[] near = [.. Frames.Around(time).Concat(Rows.Around(time)).Where(known => AreSame(time, known))];
        return near.Length == 0 ? null : near.Min();
    }

    /// <summary>The regular output times that follow so many frames and rows.</summary>
    public IEnumerable<OutputTime> Regular(long frames, long rows)
    {
        while (frames < Frames.Regular || rows < Rows.Regular)
        {
            double frame = frames < Frames.Regular ? Frames[frames] : double.MaxValue;
            double row = rows < Rows.Regular ? Rows[rows] : double.MaxValue;
            double time = Math.Min(frame, row);
            double latest = time * (1 + SameTime);
            var due = new OutputTime(time, frame <= latest ? frames : null, row <= latest ? rows : null);
            frames += due.Frame is null ? 0 : 1;
            rows += due.Row is null ? 0 : 1;
            yield return due;
        }
    }
}
