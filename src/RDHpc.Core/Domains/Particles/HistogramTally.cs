using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Domains.Particles;

/// <summary>
/// One histogram's counts over all samples so far. Each rank holds a part of them until they are pooled.
/// </summary>
internal sealed class HistogramTally
{
    private readonly Neighbourhood neighbours;
    private readonly ParticleStore store;
    private readonly Lists.Column? values;
    private readonly ListKernel? evaluate;

    // The bins, and last all that they are a share of.
    private readonly long[] counts;
    private readonly SharedTally shared;

    // For pairs: the sum over the samples of how many there are, at any distance.
    private double pairs;

    public HistogramTally(Histogram histogram, Neighbourhood neighbours)
    {
        shared = new($"tallies/{histogram.Name}", histogram.Bins + 1, neighbours.Ranks);
        Histogram = histogram;
        this.neighbours = neighbours;
        store = neighbours.Store;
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

    /// <summary>Shares of all values, or for pairs g(r). It comes after <see cref="Pool"/>.</summary>
    public GlobalArray Values => Array($"histograms/{Histogram.Name}", Histogram.Bins, bin => counts[bin] == 0 ? 0
            : Histogram.Species.Count < 2 ? (double)counts[bin] / counts[^1]
            : counts[bin]
                * store.Space.Volume
                / pairs
                / (store.Space.BallVolume(Histogram.Edge(bin + 1)) - store.Space.BallVolume(Histogram.Edge(bin))));

    /// <summary>It comes after <see cref="Pool"/>.</summary>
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
            counts[
                Math.Min(
                    (int)((value - Histogram.Low) * Histogram.Bins / (Histogram.High - Histogram.Low)),
                    Histogram.Bins - 1
                )
            ]++;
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
    public void Pool() => shared.Pool();

    public void Save(IDictionary<string, object> memory) => memory[Key] = pairs;

    public void Restore(IReadOnlyDictionary<string, object> memory) => pairs = (double)memory[Key];

    private GlobalArray Array(string path, int length, Func<int, double> value) =>
        shared.Show(path, 1, new(length, 1, 1), bin => value((int)bin));

    /// <summary>A pair is counted by the rank that owns its lower id.</summary>
    private void SamplePairs(int a, int b)
    {
        neighbours.Update(Histogram.High, Histogram.High);
        long[] census = store.Census();
        neighbours.Ranks.AllReduce(census, Combine.Sum);
        pairs += a == b ? census[a] * (census[a] - 1.0) / 2 : (double)census[a] * census[b];
        PairSearch search = neighbours.Pairs;
        search.Begin(Histogram.High);
        while (search.NextBatch())
        {
            for (int pair = 0; pair < search.Count; pair++)
            {
                int i = search.First[pair];
                int j = search.Second[pair];
                if (
                    store.Owns(store.Id[i] < store.Id[j] ? i : j)
                    && PairKernels.TypeOf(store.SpeciesOf(i), store.SpeciesOf(j)) == PairKernels.TypeOf(a, b)
                )
                {
                    Add(store.Space.Between(store.PositionOf(i), store.PositionOf(j)).Length);
                }
            }
        }
    }
}
