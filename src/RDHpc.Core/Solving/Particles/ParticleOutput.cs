using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel;
using RDHpc.Solving.Counts;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Solving.Particles;

/// <summary>
/// What every particle method shows: observables, histograms, concentrations, and the particles themselves. Integrals
/// that are linear in the species are sums over particles, and all else is taken of the binned concentrations. All
/// methods are collective.
/// </summary>
internal sealed class ParticleOutput : IDisposable
{
    private readonly Model model;
    private readonly Subdomain subdomain;
    private readonly ParticleStore store;
    private readonly ParticleBins bins;
    private readonly ParticleArrays particleArrays;
    private readonly HistogramAccumulator[] histograms;
    private readonly Dictionary<Reduction, Expr> translated = [];

    // Inner ones come first.
    private readonly List<(Scalar Result, Func<double> Take)> reductions = [];
    private readonly Evaluator values;
    private bool needsBins;

    public ParticleOutput(CountFormulas lattice, Subdomain subdomain)
    {
        model = lattice.Model;
        this.subdomain = subdomain;
        store = subdomain.Store;
        bins = new ParticleBins(lattice, subdomain);
        particleArrays = new ParticleArrays(subdomain, model.Species);
        histograms =
        [
            .. model.Histograms.Select(one => new HistogramAccumulator(
                one with
                {
                    Of = Translate(one.Of ?? 0),
                },
                subdomain
            )),
        ];
        IEnumerable<Expr> sampled = histograms.Select(accumulator =>
            accumulator.Histogram.IsOfNumber ? accumulator.Histogram.Of! : 0
        );
        values = new Evaluator(
            [.. model.Observables.Select(observable => Translate(observable.Value)), .. sampled],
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
                    histogram.Settings["range"]!.Location
                );
            }

            if (!model.Output.Frames)
            {
                throw histogram.Settings.Error(
                    "Histograms are written in frames. Remove it, or output.frames = false."
                );
            }

            RequireKnown(histogram.Settings["reaction"], "reaction with a pair", pairReactions);
            RequireKnown(
                histogram.Settings["residence"],
                "residence",
                model.Residences.Select(residence => residence.Name)
            );
        }

        static void RequireKnown(Setting? name, string kind, IEnumerable<string> names)
        {
            if (!(name is null || names.Contains(name.Text())))
            {
                throw name.Error($"No {kind} is called '{name.Text()}'. {Wording.Suggest(name.Text(), names)}");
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
        if (needsBins)
        {
            bins.Count();
        }

        foreach ((Scalar result, Func<double> take) in reductions)
        {
            result.Value = take();
        }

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

    /// <summary>Replaces each sum over the domain by a scalar, which is set before the expression is evaluated.</summary>
    private Expr Translate(Expr expression) =>
        expression.Substitute(symbol => symbol is Reduction reduction ? ScalarFor(reduction) : null);

    private Expr ScalarFor(Reduction reduction)
    {
        if (!translated.TryGetValue(reduction, out Expr? scalar))
        {
            scalar = Reduce(reduction.Map(Translate));
            translated[reduction] = scalar;
        }

        return scalar;
    }

    private Expr Reduce(Reduction reduction)
    {
        Expr operand = reduction.Operand;
        if (reduction.Kind is not (ReductionKind.Integral or ReductionKind.Mean) || !operand.IsAffineInSpecies())
        {
            needsBins = true;
            return Add(bins.Measure(reduction));
        }

        Expr rest = operand.Substitute(symbol => symbol is Concentration ? Expr.Zero : null);
        Expr weight = If(
            store.IsOwn,
            store.BySpecies(species =>
                store.AtParticle(operand.Partial(model.Species[species].Symbol))
                * (model.Solver.SystemSize / model.SizeOf(model.Species[species]))
            ),
            0
        );
        ListKernel kernel = store.Lists.Compile(new Formula { Terms = [weight], OptimiseForSize = true });
        var sum = new Totals(Combine.Sum, 1);
        Expr overParticles = Add(() =>
        {
            sum.Clear();
            kernel.Run(store.Count, sum);
            sum.AllReduce(subdomain.Ranks);
            return sum[0];
        });
        double divisor =
            model.Solver.SystemSize * (reduction.Kind == ReductionKind.Mean ? store.SimulationBox.Volume : 1);
        if (rest.IsZero)
        {
            return overParticles / divisor;
        }

        Expr overGrid = Add(bins.Measure(reduction with { Operand = rest }));
        return overParticles / divisor + overGrid;
    }

    private Expr Add(Func<double> take)
    {
        var symbol = new RuntimeScalar($"reduction {reductions.Count}");
        reductions.Add((store.Lists.Scalars[symbol], take));
        return symbol;
    }
}
