namespace RDHpc.Runs.Ensembles;

/// <summary>
/// Running means and spreads of a vector, by the update of Welford (1962). The order of the samples fixes the bits.
/// </summary>
internal sealed class Moments(int length)
{
    public long Count { get; set; }

    public double[] Means { get; } = new double[length];

    /// <summary>The sums of squared deviations from the means.</summary>
    public double[] Squares { get; } = new double[length];

    public void Add(ReadOnlySpan<double> sample)
    {
        Count++;
        for (int i = 0; i < Means.Length; i++)
        {
            double deviation = sample[i] - Means[i];
            Means[i] += deviation / Count;
            Squares[i] += deviation * (sample[i] - Means[i]);
        }
    }

    /// <summary>With the divisor n − 1, so NaN for one sample.</summary>
    public double StandardDeviation(int i) => Math.Sqrt(Squares[i] / (Count - 1));

    public double StandardError(int i) => StandardDeviation(i) / Math.Sqrt(Count);
}
