namespace RDHpc.Models.Keys;

/// <summary>The keys of a random parameter.</summary>
internal static class DistributionKeys
{
    public static Key<string> Distribution { get; } =
        new(
            "parameters.distribution",
            KeyRole.Common,
            KeyTypes.Choice("normal", "lognormal", "uniform", "beta", "gamma"),
            "The parameter is drawn from this law."
        )
        {
            IsRequired = true,
            Example = "\"normal\"",
        };

    public static Key<(double Min, double Max)> Range { get; } =
        new(
            "parameters.range",
            KeyRole.Common,
            KeyTypes.Interval,
            "The law is conditioned on lying between these two numbers. A uniform law needs them, and for the others one may be `inf`."
        );

    public static Key<double> Mean { get; } =
        new(
            "parameters.mean",
            KeyRole.Common,
            KeyTypes.Number,
            "This is the mean of a normal law, before conditioning."
        );

    public static Key<double> StandardDeviation { get; } =
        Positive("sd", "This is the standard deviation of a normal law, before conditioning.");

    public static Key<double> Median { get; } =
        Positive("median", "This is the median of a lognormal law, before conditioning.");

    public static Key<double> LogStandardDeviation { get; } =
        Positive("log_sd", "This is the standard deviation of the logarithm, for a lognormal law.");

    public static Key<double> Alpha { get; } = Positive("alpha", "This is α of a beta law.");

    public static Key<double> Beta { get; } = Positive("beta", "This is β of a beta law.");

    public static Key<double> Shape { get; } = Positive("shape", "This is the shape of a gamma law.");

    public static Key<double> Scale { get; } = Positive("scale", "This is the scale of a gamma law.");

    public static Key<double> Rate { get; } =
        Positive("rate", "In place of `scale`, a gamma law may give its inverse.");

    public static IReadOnlyList<Key> All { get; } =
    [Distribution, Range, Mean, StandardDeviation, Median, LogStandardDeviation, Alpha, Beta, Shape, Scale, Rate];

    private static Key<double> Positive(string name, string description) =>
        new($"parameters.{name}", KeyRole.Common, KeyTypes.Positive, description);
}
