namespace RDHpc.Runs;

/// <summary>The times 0, interval, 2·interval, …, and the end.</summary>
internal sealed class TimeSeries
{
    private readonly double interval;
    private readonly double end;
    private readonly bool isShortDecimal;

    /// <param name="every">Null for the first and the last time only.</param>
    public TimeSeries(double? every, double end)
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

    /// <summary>The regular time that is nearest to a time, and the end.</summary>
    public double[] Around(double time)
    {
        long nearest = interval > 0 ? (long)Math.Round(time / interval) : 0;
        return [this[Math.Clamp(nearest, 0, Regular - 1)], end];
    }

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
