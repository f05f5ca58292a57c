namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// Σⱼ cⱼ·max(m + oⱼ, 0)ᵖ. For large m the terms cancel, so there it is summed as Σₖ binom(p, k)·(Σⱼ cⱼ oⱼᵏ)·m^(p − k).
/// </summary>
internal sealed class PowerDifference
{
    private const int SeriesFrom = 8;
    private const int SeriesTerms = 30;

    private readonly double power;
    private readonly (double Offset, double Weight)[] stencil;
    private readonly double[] series = new double[SeriesTerms];

    /// <param name="stencil">No offset may be beyond 2.</param>
    public PowerDifference(double power, params (double Offset, double Weight)[] stencil)
    {
        this.power = power;
        this.stencil = stencil;
        double binomial = 1;
        for (int k = 0; k < SeriesTerms; k++)
        {
            series[k] = binomial * stencil.Sum(tap => tap.Weight * Math.Pow(tap.Offset, k));
            binomial *= (power - k) / (k + 1);
        }
    }

    public double this[double m]
    {
        get
        {
            if (m < SeriesFrom)
            {
                return stencil.Sum(tap => m + tap.Offset > 0 ? tap.Weight * Math.Pow(m + tap.Offset, power) : 0);
            }

            double sum = 0;
            double inverse = 1 / m;
            for (int k = SeriesTerms - 1; k >= 0; k--)
            {
                sum = sum * inverse + series[k];
            }

            return sum * Math.Pow(m, power);
        }
    }

    public static PowerDifference Second(double power) => new(power, (1, 1), (0, -2), (-1, 1));

    public static PowerDifference Fourth(double power) => new(power, (2, 1), (1, -4), (0, 6), (-1, -4), (-2, 1));

    /// <summary>The values at so many whole numbers.</summary>
    public double[] Range(int first, int count) => [.. Enumerable.Range(first, count).Select(m => this[m])];
}
