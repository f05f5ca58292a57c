using RDHpc.Models;

namespace RDHpc.Runs;

/// <summary>A time at which a frame, a row of observables or both are due.</summary>
/// <param name="Frame">The number of the frame, if one is due.</param>
internal readonly record struct Occasion(double Time, long? Frame, long? Row);

/// <summary>When output is due. Regular times do not depend on the end, so a run can be extended past it.</summary>
internal sealed class Schedule(Model model)
{
    private const double SameTime = 1e-12;

    public Series Frames { get; } = new(model.Output.Every, model.Time.End);

    public Series Rows { get; } = new(model.Output.ObserveEvery ?? model.Output.Every, model.Time.End);

    /// <summary>The end, with the output that it has only because it is the end.</summary>
    public Occasion Closing => new(model.Time.End, Frames.Closing, Rows.Closing);

    /// <summary>All occasions, in order.</summary>
    public IEnumerable<Occasion> All => Regular(0, 0).Append(Closing);

    /// <summary>The regular occasions that follow so many frames and rows.</summary>
    public IEnumerable<Occasion> Regular(long frames, long rows)
    {
        while (frames < Frames.Regular || rows < Rows.Regular)
        {
            double frame = frames < Frames.Regular ? Frames[frames] : double.MaxValue;
            double row = rows < Rows.Regular ? Rows[rows] : double.MaxValue;
            double time = Math.Min(frame, row);
            double latest = time * (1 + SameTime);
            yield return new Occasion(time, frame <= latest ? frames++ : null, row <= latest ? rows++ : null);
        }
    }
}

/// <summary>The times 0, interval, 2·interval, …, and the end.</summary>
internal sealed class Series
{
    private readonly double interval;
    private readonly double end;
    private readonly bool isShortDecimal;

    /// <param name="every">Null for the first and the last time only.</param>
    public Series(double? every, double end)
    {
        interval = every ?? 0;
        this.end = end;
        isShortDecimal = double.Parse(interval.ToString("G9")) == interval;
        double exact = every is null ? 0 : end / interval;
        double nearest = Math.Round(exact);
        bool endIsRegular = end == 0 || (nearest > 0 && Math.Abs(exact - nearest) <= Math.Min(1e-9 * nearest, 1e-3));
        Regular = 1 + (long)(endIsRegular ? nearest : exact);
        Closing = endIsRegular ? null : Regular;
    }

    public long Regular { get; }

    /// <summary>The number of the end, if it is not one of the regular times.</summary>
    public long? Closing { get; }

    public long Count => Closing + 1 ?? Regular;

    /// <summary>Three times 0.1 is 0.3, as the user meant it.</summary>
    public double this[long index]
    {
        get
        {
            if (index == Count - 1)
            {
                return end;
            }

            if (isShortDecimal)
            {
                return double.Parse((index * interval).ToString("G15"));
            }

            return index * interval;
        }
    }
}
