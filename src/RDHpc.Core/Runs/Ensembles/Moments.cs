namespace RDHpc.Runs.Ensembles;

/// <summary>
/// Running means and spreads of a vector, by the update of Welford (1962). The order of the samples fixes the bits.
/// </summary>
/// <param name="weights">
/// For each value that has a weight, the place of that, which comes later. Those follow West (1979).
/// </param>
internal sealed class Moments(int length, IReadOnlyDictionary<int, int> weights)
{
    private readonly int lastWeighted = weights.Keys.DefaultIfEmpty(-1).Max();

    public long Count { get; set; }

    public double[] Means { get; } = new double[length];

    /// <summary>The sums of squared deviations from the means.</summary>
    public double[] Squares { get; } = new double[length];

    public void Add(ReadOnlySpan<double> sample)
    {
        Count++;
        for (int i = 0; i < Means.Length; i++)
        {
            double weight = 1;
            double total = Count;
            if (i <= lastWeighted && weights.TryGetValue(i, out int place))
            {
                weight = sample[place];
                total = Means[place] * (Count - 1) + sample[place];
            }

            if (weight > 0)
            {
                double deviation = weight * (sample[i] - Means[i]);
                Means[i] += deviation / total;
                Squares[i] += deviation * (sample[i] - Means[i]);
            }
        }
    }

    public double Mean(int i) => MeanWeight(i) > 0 ? Means[i] : double.NaN;

    /// <summary>With the divisor n − 1, so NaN for one sample.</summary>
    public double StandardDeviation(int i) => Math.Sqrt(Squares[i] / MeanWeight(i) / (Count - 1));

    public double StandardError(int i) => StandardDeviation(i) / Math.Sqrt(Count);

    private double MeanWeight(int i) => i <= lastWeighted && weights.TryGetValue(i, out int place) ? Means[place] : 1;
}
