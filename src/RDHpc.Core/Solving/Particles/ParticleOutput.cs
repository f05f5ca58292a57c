using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Solving.Counts;
using RDHpc.Storage;

namespace RDHpc.Solving.Particles;

/// <summary>
/// What every particle method shows: observables, histograms, concentrations, and the particles themselves. All
/// methods are collective.
/// </summary>
internal sealed class ParticleOutput : IDisposable
{
    private readonly Model model;
    private readonly ParticleSubdomain subdomain;
    private readonly ParticleStore store;
    private readonly ParticleBins bins;
    private readonly ParticleArrays particleArrays;
    private readonly HistogramAccumulator[] histograms;
    private readonly ParticleReductions reductions;
    private readonly Evaluator values;

    public ParticleOutput(CountFormulas lattice, ParticleSubdomain subdomain)
    {
        model = lattice.Model;
        this.subdomain = subdomain;
        store = subdomain.Store;
        bins = new ParticleBins(lattice, subdomain);
        reductions = new ParticleReductions(model, subdomain, bins);
        particleArrays = new ParticleArrays(subdomain, model.Species);
        histograms =
        [
            .. model.Histograms.Select(one => new HistogramAccumulator(
                one with
                {
                    Of = reductions.Translate(one.Of ?? 0),
                },
                subdomain
            )),
        ];
        IEnumerable<Expr> sampled = histograms.Select(accumulator =>
            accumulator.Histogram.IsOfNumber ? accumulator.Histogram.Of! : 0
        );
        values = new Evaluator(
            [.. model.Observables.Select(observable => reductions.Translate(observable.Value)), .. sampled],
            store.Lists.Scalars
        );
        Geometry = [.. bins.Geometry, .. histograms.Select(accumulator => accumulator.Edges)];
        Fields = [.. bins.Fields, .. histograms.Select(accumulator => accumulator.Values)];
    }

    public IReadOnlyList<GlobalArray> Geometry { get; }

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State
    {
        get
        {
            ReduceHistograms();
            return [.. Particles(), .. histograms.Select(accumulator => accumulator.State)];
        }
    }

    public static double FrameValues(CountFormulas lattice) =>
        (double)lattice.Grid.Whole.Count * lattice.Model.Species.Count
        + lattice.Model.Histograms.Sum(histogram => histogram.Bins);

    /// <summary>Refuses a histogram that cannot be taken.</summary>
    public static void Review(Model model, SimulationBox simulationBox, IEnumerable<ParticleReaction> reactions)
    {
        IEnumerable<string> pairReactions = reactions
            .Where(reaction => reaction.HasPair)
            .Select(reaction => reaction.Name);
        foreach (Histogram histogram in model.Histograms)
        {
            if (histogram.Species.Count == 2)
            {
                simulationBox.RequireMinimumImage(
                    histogram.High,
                    "The longest distance",
                    histogram.Section.LocationOf(HistogramKeys.Range)
                );
            }

            if (!model.Output.Frames)
            {
                throw histogram.Section.Error("Histograms are written in frames. Remove it, or output.frames = false.");
            }

            RequireKnown(histogram.Section.Find(HistogramKeys.Reaction), "reaction with a pair", pairReactions);
            RequireKnown(
                histogram.Section.Find(HistogramKeys.Residence),
                "residence",
                model.Get(ResidenceKeys.Residences).Select(residence => residence.Name)
            );
        }

        static void RequireKnown(Given<string>? name, string kind, IEnumerable<string> names)
        {
            if (name is not null && !names.Contains(name.Value))
            {
                throw name.Error($"No {kind} is called '{name.Value}'. {Wording.Suggest(name.Value, names)}");
            }
        }
    }

    /// <summary>Those that the method itself adds values to.</summary>
    public HistogramAccumulator[] HistogramsOf(Func<Histogram, bool> wanted) =>
        [.. histograms.Where(accumulator => wanted(accumulator.Histogram))];

    public void Start()
    {
        bins.Refresh();
        foreach (HistogramAccumulator histogram in histograms)
        {
            histogram.Clear();
        }
    }

    /// <summary>The model's observables. Each histogram takes a sample.</summary>
    public ReadOnlySpan<double> Observe(double time)
    {
        store.Lists.Scalars[RuntimeScalar.Time].Value = time;
        reductions.Update();
        ReadOnlySpan<double> all = values.Evaluate();
        for (int i = 0; i < histograms.Length; i++)
        {
            if (time >= histograms[i].Histogram.From)
            {
                histograms[i].Sample();
                if (histograms[i].Histogram.IsOfNumber && subdomain.Ranks.IsRoot)
                {
                    histograms[i].Add(all[model.Observables.Count + i]);
                }
            }
        }

        return all[..model.Observables.Count];
    }

    public void Show()
    {
        bins.Count();
        ReduceHistograms();
    }

    public IReadOnlyList<GlobalArray> Particles() => particleArrays.List();

    public void Save(IDictionary<string, object> memory)
    {
        particleArrays.Save(memory);
        foreach (HistogramAccumulator histogram in histograms)
        {
            histogram.Save(memory);
        }
    }

    public IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory)
    {
        foreach (HistogramAccumulator histogram in histograms)
        {
            histogram.Restore(memory);
        }

        return [.. particleArrays.Expect(memory), .. histograms.Select(accumulator => accumulator.State)];
    }

    public void Dispose() => bins.Dispose();

    private void ReduceHistograms()
    {
        foreach (HistogramAccumulator histogram in histograms)
        {
            histogram.ReduceToRoot();
        }
    }
}
