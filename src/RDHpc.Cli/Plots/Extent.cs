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

            double size = Math.Max(Math.Abs(Low), Math.Abs(High));
            if (Length <= 1e-12 * size)
            {
                double room = size > 0 ? size / 10 : 1;
                return new(Low - room, High + room);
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
