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
    private readonly Neighbourhood neighbours;
    private readonly ParticleStore store;
    private readonly ParticleBins bins;
    private readonly Roster roster;
    private readonly HistogramTally[] histograms;
    private readonly Dictionary<Reduction, Expr> translated = [];

    // Inner ones come first.
    private readonly List<(Scalar Result, Func<double> Take)> reductions = [];
    private readonly Evaluator values;
    private bool needsBins;

    public ParticleOutput(CountFormulas lattice, Neighbourhood neighbours)
    {
        model = lattice.Model;
        this.neighbours = neighbours;
        store = neighbours.Store;
        bins = new ParticleBins(lattice, neighbours);
        roster = new Roster(neighbours, model.Species);
        histograms =
        [
            .. model.Histograms.Select(one => new HistogramTally(one with { Of = Translate(one.Of ?? 0) }, neighbours)),
        ];
        IEnumerable<Expr> sampled = histograms.Select(tally => tally.Histogram.IsOfNumber ? tally.Histogram.Of! : 0);
        values = new Evaluator(
            [.. model.Observables.Select(observable => Translate(observable.Value)), .. sampled],
            store.Lists.Scalars
        );
        Geometry = [.. bins.Geometry, .. histograms.Select(tally => tally.Edges)];
        Fields = [.. bins.Fields, .. histograms.Select(tally => tally.Values)];
    }

    public IReadOnlyList<GlobalArray> Geometry { get; }

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State
    {
        get
        {
            Array.ForEach(histograms, tally => tally.Pool());
            return [.. Particles(), .. histograms.Select(tally => tally.State)];
        }
    }

    public static double FrameValues(CountFormulas lattice) =>
        (double)lattice.Grid.Whole.Count * lattice.Model.Species.Count
        + lattice.Model.Histograms.Sum(histogram => histogram.Bins);

    /// <summary>Refuses a histogram that cannot be taken.</summary>
    public static void Review(Model model, Space space, IEnumerable<Pathway> pathways)
    {
        IEnumerable<string> pairReactions = pathways.Where(pathway => pathway.HasPair).Select(pathway => pathway.Name);
        foreach (Histogram histogram in model.Histograms)
        {
            if (histogram.Species.Count == 2)
            {
                space.RequireInSight(histogram.High, "The longest distance", histogram.Settings["range"]!.Location);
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
    public HistogramTally[] HistogramsOf(Func<Histogram, bool> wanted) =>
        [.. histograms.Where(tally => wanted(tally.Histogram))];

    public void Start()
    {
        bins.Refresh();
        Array.ForEach(histograms, tally => tally.Clear());
    }

    /// <summary>The model's observables. Each histogram takes a sample.</summary>
    public ReadOnlySpan<double> Observe(double time)
    {
        store.Lists.Scalars[RuntimeScalar.Time].Value = time;
        if (needsBins)
        {
            bins.Count();
        }

        reductions.ForEach(reduction => reduction.Result.Value = reduction.Take());
        ReadOnlySpan<double> all = values.Evaluate();
        for (int i = 0; i < histograms.Length; i++)
        {
            if (time >= histograms[i].Histogram.From)
            {
                histograms[i].Sample();
                if (histograms[i].Histogram.IsOfNumber && neighbours.Ranks.IsRoot)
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
        Array.ForEach(histograms, tally => tally.Pool());
    }

    public IReadOnlyList<GlobalArray> Particles() => roster.List();

    public void Save(IDictionary<string, object> memory)
    {
        roster.Save(memory);
        Array.ForEach(histograms, tally => tally.Save(memory));
    }

    public IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory)
    {
        Array.ForEach(histograms, tally => tally.Restore(memory));
        return [.. roster.Expect(memory), .. histograms.Select(tally => tally.State)];
    }

    public void Dispose() => bins.Dispose();

    private Expr Translate(Expr expression) =>
        expression.Substitute(symbol =>
            symbol is not Reduction reduction
                ? null
                : translated.GetValueOrDefault(reduction) ?? (translated[reduction] = Reduce(reduction.Map(Translate)))
        );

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
            sum.AllReduce(neighbours.Ranks);
            return sum[0];
        });
        return overParticles
                / (model.Solver.SystemSize * (reduction.Kind == ReductionKind.Mean ? store.Space.Volume : 1))
            + (rest.IsZero ? 0 : Add(bins.Measure(reduction with { Operand = rest })));
    }

    private Expr Add(Func<double> take)
    {
        var symbol = new RuntimeScalar($"reduction {reductions.Count}");
        reductions.Add((store.Lists.Scalars[symbol], take));
        return symbol;
    }
}
