using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.Spectral;

/// <summary>
/// Takes the stages of a scheme. The spectrum is kept between steps, so a stage costs one transform each way, and
/// leaves its state on the grid.
/// </summary>
/// <param name="evaluate">
/// Collective. Puts the rate at a time, for the state on the grid, into the transform's input.
/// </param>
internal sealed class SpectralStepper(
    SpectralPlan plan,
    GridBlock block,
    GridTransform transform,
    Action<double> evaluate
) : FixedStepper
{
    // Sums are made in stretches that stay in the nearest cache.
    private const int Stretch = 512;

    private readonly Pencil work = transform.Spectrum;
    private readonly Dictionary<int, Pencil> rates = [];
    private readonly double[] sums = new double[2 * Stretch];
    private readonly List<Table> tables = [];
    private LinearSymbol[] symbols = [];

    /// <summary>Normalised, so that the inverse transform gives the state.</summary>
    public Pencil Spectrum { get; } = Like(block, transform.Spectrum);

    /// <summary>The first rate of the step before, for two-step schemes.</summary>
    public Pencil? Earlier { get; } = plan.Scheme.Starter is null ? null : Like(block, transform.Spectrum);

    private IReadOnlyList<Species> Species => plan.Model.Species;

    /// <summary>Takes in the present parameters, and refuses what they make ill-posed.</summary>
    public void ReadParameters()
    {
        LinearSymbol[] fresh =
        [
            .. Species.Select(one => new LinearSymbol(
                plan,
                Species[Math.Max(one.Index, one.Cross?.Partner.Species ?? 0)],
                block.Scalars
            )),
        ];
        if (!fresh.SelectMany(symbol => symbol.Values).SequenceEqual(symbols.SelectMany(symbol => symbol.Values)))
        {
            tables.Clear();
        }

        symbols = fresh;
    }

    /// <summary>Collective. Starts from the values in the transform's input.</summary>
    public void Start(double step)
    {
        Reset();
        Length = step;
        transform.Forward();
        for (int k = 0; k < Species.Count; k++)
        {
            HostRows.Scale(work[k], 1 / symbols[k].Gain, Spectrum[k]);
            Earlier?[k].Clear();
        }

        TableFor(step);
    }

    protected override void Take(double from, double length, double to)
    {
        ExponentialScheme scheme = Steps == 0 ? plan.Scheme.Starter ?? plan.Scheme : plan.Scheme;
        Term[][] stages = TableFor(length).Of(scheme == plan.Scheme);
        for (int i = 0; i < stages.Length; i++)
        {
            evaluate(scheme.Stages[i].Node == 1 ? to : from + scheme.Stages[i].Node * length);
            transform.Forward();
            Pencil? keep = i == 0 && Earlier is not null ? Earlier : rates.GetValueOrDefault(i);
            for (int k = 0; k < Species.Count; k += Species[k].Cross is null ? 1 : 2)
            {
                Combine(stages[i], k, Species[k].Cross is null ? 1 : 2, keep, isResult: i == stages.Length - 1);
            }

            transform.Inverse();
        }
    }

    private static Pencil Like(GridBlock block, Pencil other) =>
        Pencil.Allocate(block, other.Partition, other.Components, other.Parts);

    /// <summary>
    /// Replaces the newest rate by the stage's spectrum, for one real species or both parts of a complex one.
    /// </summary>
    private void Combine(Term[] terms, int first, int count, Pencil? keep, bool isResult)
    {
        for (int start = 0; start < work.Length; start += Stretch)
        {
            int length = Math.Min(Stretch, work.Length - start);
            Array.Clear(sums, 0, count * Stretch);
            foreach ((Pencil source, ModeWeights[] weights) in terms)
            {
                if (count == 1)
                {
                    weights[first].AddTo(sums.AsSpan(0, length), source[first][start..], start);
                    continue;
                }

                weights[first]
                    .AddTo(sums.AsSpan(0, length), source[first][start..], source[first + 1][start..], -1, start);
                weights[first]
                    .AddTo(sums.AsSpan(Stretch, length), source[first + 1][start..], source[first][start..], 1, start);
            }

            for (int part = 0; part < count; part++)
            {
                Span<double> newest = work[first + part].Slice(start, length),
                    sum = sums.AsSpan(part * Stretch, length);
                if (keep is not null)
                {
                    newest.CopyTo(keep[first + part][start..]);
                }

                sum.CopyTo(newest);
                if (isResult)
                {
                    sum.CopyTo(Spectrum[first + part][start..]);
                }
            }
        }
    }

    /// <summary>The usual step's weights are kept, and those of the last other one.</summary>
    private Table TableFor(double length)
    {
        foreach (Table known in tables)
        {
            if (known.Length == length)
            {
                return known;
            }
        }

        tables.RemoveAll(table => table.Length != Length);
        tables.Add(
            new Table(
                length,
                Terms(plan.Scheme, length),
                plan.Scheme.Starter is { } starter ? Terms(starter, length) : null
            )
        );
        return tables[^1];
    }

    private Term[][] Terms(ExponentialScheme scheme, double length)
    {
        Complex[][] eigenvalues = [.. symbols.Select(symbol => OverModes(symbol.At))];
        Complex[][] unaliased = plan.Dealiases
            ? [.. symbols.Select(symbol => OverModes(place => symbol.IsAliased(place) ? double.NaN : symbol.At(place)))]
            : eigenvalues;
        Dictionary<Weight, ModeWeights[]> ofState = [],
            ofRates = [];
        return [.. scheme.Stages.Select(TermsOf)];

        Complex[] OverModes(Func<Index3, Complex> value) =>
            [.. Enumerable.Range(0, (int)work.Box.Count).Select(i => value(work.Box.Point(i)))];

        Term[] TermsOf(Stage stage, int i) =>
            [
                new(Spectrum, Weigh(stage.State, isRate: false)),
                .. stage
                    .Rates.Index()
                    .Where(rate => rate.Item is not null)
                    .Select(rate => new Term(
                        rate.Index == i ? work : Kept(rate.Index),
                        Weigh(rate.Item!, isRate: true)
                    )),
                .. stage.Earlier is { } earlier
                    ? [new Term(Earlier!, Weigh(earlier, isRate: true))]
                    : Array.Empty<Term>(),
            ];

        ModeWeights[] Weigh(Weight weight, bool isRate)
        {
            Dictionary<Weight, ModeWeights[]> made = isRate ? ofRates : ofState;
            return made.GetValueOrDefault(weight)
                ?? (
                    made[weight] = [
                        .. symbols.Select(
                            (symbol, k) =>
                                new ModeWeights(
                                    work,
                                    (isRate ? unaliased : eigenvalues)[k],
                                    weight,
                                    length,
                                    isRate ? length / symbol.Gain : 1
                                )
                        ),
                    ]
                );
        }
    }

    private Pencil Kept(int stage) =>
        stage == 0 && Earlier is not null
            ? Earlier
            : rates.GetValueOrDefault(stage) ?? (rates[stage] = Like(block, work));

    private sealed record Term(Pencil Source, ModeWeights[] Weights);

    private sealed record Table(double Length, Term[][] Regular, Term[][]? Starting)
    {
        public Term[][] Of(bool regular) => regular ? Regular : Starting!;
    }
}
