namespace RDHpc.Cli.Plots;

/// <summary>The least and the largest finite value.</summary>
internal readonly record struct Extent(double Low, double High)
{
    public double Length => High - Low;

    /// <summary>Values that differ by rounding alone get some room, so that they look alike.</summary>
    public Extent Open
    {
        get
        {
            if (Low > High)
            {
                return new(0, 1);
            }

            if (Math.Max(Math.Abs(Low), Math.Abs(High)) is var size && Length <= 1e-12 * size)
            {
                return new(Low - (size > 0 ? size / 10 : 1), High + (size > 0 ? size / 10 : 1));
            }

            return this;
        }
    }

    public static Extent Of(IEnumerable<double> values) =>
        values
            .Where(value => Math.Abs(value) < 1e300)
            .Aggregate(new Extent(double.PositiveInfinity, double.NegativeInfinity), (range, value) =>
                new(Math.Min(range.Low, value), Math.Max(range.High, value))
            );
}
