namespace RDHpc.Models;

internal enum Sampling
{
    Random,
    LatinHypercube,
    Sobol,
}

/// <param name="Runs">Null if the model is run once, or once for each point of a sweep.</param>
/// <param name="StandardErrors">By observable: the ensemble ends early once all of these are met at all times.</param>
/// <param name="KeepRuns">Write each run's parameters and observables.</param>
internal sealed record EnsembleSettings(
    long? Runs,
    int RanksPerRun,
    Sampling Sampling,
    IReadOnlyDictionary<string, double> StandardErrors,
    bool KeepRuns,
    IReadOnlyList<SweptParameter> Sweep
)
{
    public long SweepPoints => Sweep.Aggregate(1L, (points, swept) => points * swept.Values.Count);

    /// <summary>The values at one point of the sweep. The last parameter runs fastest.</summary>
    public double[] SweepPoint(long point)
    {
        double[] values = new double[Sweep.Count];
        for (int i = values.Length - 1; i >= 0; i--)
        {
            IReadOnlyList<double> swept = Sweep[i].Values;
            values[i] = swept[(int)(point % swept.Count)];
            point /= swept.Count;
        }

        return values;
    }
}

internal sealed record SweptParameter(string Name, IReadOnlyList<double> Values);

/// <summary>What sets one run of a model apart from the others.</summary>
/// <param name="Draws">A value for each of <see cref="Model.RandomParameters"/>.</param>
internal sealed record Realisation(long Run, IReadOnlyList<double> Draws);
