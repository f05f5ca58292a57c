using RDHpc.Diagnostics;

namespace RDHpc.Models;

/// <summary>The law of a random parameter, conditioned on lying between two bounds.</summary>
/// <param name="Law">As the user wrote it, for display.</param>
/// <param name="Cdf">Of the law before conditioning, as is <paramref name="InverseCdf"/>.</param>
internal sealed record Distribution(
    string Law,
    double Low,
    double High,
    Func<double, double> Cdf,
    Func<double, double> InverseCdf
)
{
    private readonly double below = Cdf(Low);
    private readonly double above = Cdf(High);

    /// <summary>The probability of the range before conditioning.</summary>
    public double Mass => Math.Abs(above - below);

    /// <summary>The value below which a share of the draws lies. Rounding is kept from leaving the range.</summary>
    public double Quantile(double share) =>
        Math.Clamp(InverseCdf(Math.Min(below + share * (above - below), Math.BitDecrement(1))), Low, High);

    public override string ToString() => $"{Law} on [{Wording.Number(Low)}, {Wording.Number(High)}]";
}
