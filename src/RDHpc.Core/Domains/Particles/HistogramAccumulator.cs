using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Domains.Particles;

/// <summary>
/// One histogram's counts over all samples so far. Each rank holds a part of them until they are reduced.
/// </summary>
internal sealed class HistogramAccumulator
{
    private readonly ParticleSubdomain subdomain;
    private readonly ParticleStore store;
    private readonly Lists.Column? values;
    private readonly ListKernel? evaluate;

    // The count of each bin, and last the number of all values, in range or not.
    private readonly long[] counts;
    private readonly DistributedAccumulator shared;

    // For pairs: the sum over the samples of how many there are, at any distance.
    private double pairs;

    public HistogramAccumulator(Histogram histogram, ParticleSubdomain subdomain)
    {
        shared = new($"tallies/{histogram.Name}", histogram.Bins + 1, subdomain.Ranks);
        Histogram = histogram;
        this.subdomain = subdomain;
        store = subdomain.Store;
        counts = shared.Counts;
        if (histogram.Species is [_])
        {
            values = store.Lists.Add($"histogram {histogram.Name}");
            evaluate = store.Lists.Compile(
                new Formula { Assignments = [values.Assign(store.AtParticle(histogram.Of!))], OptimiseForSize = true }
            );
        }
    }

    public Histogram Histogram { get; }

    public GlobalArray Edges => Array($"bins/{Histogram.Name}", Histogram.Bins + 1, Histogram.Edge);

    /// <summary>Shares of all values, or for pairs g(r). It comes after <see cref="ReduceToRoot"/>.</summary>
    public GlobalArray Values => Array($"histograms/{Histogram.Name}", Histogram.Bins, Normalised);

    /// <summary>It comes after <see cref="ReduceToRoot"/>.</summary>
    public GlobalArray State => shared.State;

    private string Key => $"histogram_{StableHash.Of(Histogram.Name)}_pairs";

    public void Clear()
    {
        System.Array.Clear(counts);
        pairs = 0;
    }

    /// <summary>Leaves out a value that comes too early.</summary>
    public void Add(double value, double time)
    {
        if (time >= Histogram.From)
        {
            Add(value);
        }
    }

    /// <summary>A value that only this rank adds.</summary>
    public void Add(double value)
    {
        counts[^1]++;
        if (value >= Histogram.Low && value <= Histogram.High)
        {
            int bin = (int)((value - Histogram.Low) * Histogram.Bins / (Histogram.High - Histogram.Low));
            counts[Math.Min(bin, Histogram.Bins - 1)]++;
        }
    }

    /// <summary>Collective. Adds what the particles show now, if the histogram is of those.</summary>
    public void Sample()
    {
        if (Histogram.Species is [var first, var second])
        {
            SamplePairs(first, second);
        }
        else if (Histogram.Species is [var species])
        {
            values!.Reserve(store.Count);
            evaluate!.Run(store.Count);
            for (int particle = 0; particle < store.Count; particle++)
            {
                if (store.Kind[particle] == species)
                {
                    Add(values[particle]);
                }
            }
        }
    }

    /// <summary>Collective. Moves all counts to the root.</summary>
    public void ReduceToRoot() => shared.ReduceToRoot();

    public void Save(IDictionary<string, object> memory) => memory[Key] = pairs;

    public void Restore(IReadOnlyDictionary<string, object> memory) => pairs = (double)memory[Key];

    private double Normalised(int bin)
    {
        if (counts[bin] == 0)
        {
            return 0;
        }

        if (Histogram.Species.Count < 2)
        {
            return (double)counts[bin] / counts[^1];
        }

        // g(r) is the count over that of an ideal gas, which is pairs·shell/V.
        double shell =
            store.SimulationBox.BallVolume(Histogram.Edge(bin + 1))
            - store.SimulationBox.BallVolume(Histogram.Edge(bin));
        return counts[bin] * store.SimulationBox.Volume / pairs / shell;
    }

    private GlobalArray Array(string path, int length, Func<int, double> value) =>
        shared.Show(path, 1, new(length, 1, 1), bin => value((int)bin));

    /// <summary>A pair is counted by the rank that owns its lower id.</summary>
    private void SamplePairs(int a, int b)
    {
        subdomain.Update(Histogram.High, Histogram.High);
        long[] speciesCounts = store.CountBySpecies();
        subdomain.Ranks.AllReduce(speciesCounts, Combine.Sum);
        pairs += a == b ? speciesCounts[a] * (speciesCounts[a] - 1.0) / 2 : (double)speciesCounts[a] * speciesCounts[b];
        NeighbourList neighbourList = subdomain.NeighbourList;
        neighbourList.Begin(Histogram.High);
        while (neighbourList.NextBatch())
        {
            for (int pair = 0; pair < neighbourList.Count; pair++)
            {
                int i = neighbourList.First[pair];
                int j = neighbourList.Second[pair];
                if (
                    store.Owns(store.Id[i] < store.Id[j] ? i : j)
                    && PairKernels.TypeOf(store.SpeciesOf(i), store.SpeciesOf(j)) == PairKernels.TypeOf(a, b)
                )
                {
                    Add(store.SimulationBox.MinimumImage(store.PositionOf(i), store.PositionOf(j)).Length);
                }
            }
        }
    }
}
