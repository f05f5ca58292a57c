using RDHpc.Domains.Grids;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Transforms;
using RDHpc.Storage;

namespace RDHpc.Methods.Spectral;

/// <summary>
/// Takes the stages of a scheme. The spectrum is kept between steps, so a stage costs one transform each way. The
/// last one leaves its state on the grid.
/// </summary>
internal sealed unsafe class SpectralStepper : FixedStepper
{
    private readonly SpectralPlan plan;
    private readonly GridBlock block;
    private readonly GridTransform transform;
    private readonly Action<double, LineFilter, double?> takeStage;
    private readonly Dictionary<int, Tile> rates = [];

    // Normalised, so that the inverse transform gives the state.
    private readonly Tile spectrum;
    private readonly Stages usual;
    private Stages? other;
    private LinearSymbol[] symbols = [];

    /// <param name="takeStage">
    /// Collective. Works out the rate at a time for the state on the grid, and filters it into the next state. The last
    /// argument is the time of the stage that follows in this step, if one does.
    /// </param>
    public SpectralStepper(
        SpectralPlan plan,
        GridBlock block,
        GridTransform transform,
        Action<double, LineFilter, double?> takeStage
    )
    {
        this.plan = plan;
        this.block = block;
        this.transform = transform;
        this.takeStage = takeStage;
        spectrum = Modes.Allocate(block.Workspace, Species.Count);
        usual = Build();
    }

    /// <summary>A two-step scheme also needs the first rate of the step before.</summary>
    public IEnumerable<GlobalArray> State =>
        Stored("spectrum", spectrum).Concat(plan.Scheme.Starter is null ? [] : Stored("earlier_rate", rates[0]));

    private IReadOnlyList<Species> Species => plan.Model.Species;

    private ModeBlock Modes => transform.Modes;

    /// <summary>Takes in the present parameters, and refuses what they make ill-posed.</summary>
    public void ReadParameters()
    {
        LinearSymbol[] fresh = [.. Species.Select(one => LinearSymbol.Of(plan, one, block.Scalars))];
        if (!fresh.SelectMany(symbol => symbol.Values).SequenceEqual(symbols.SelectMany(symbol => symbol.Values)))
        {
            usual.Weights.Length = double.NaN;
            other?.Weights.Length = double.NaN;
        }

        symbols = fresh;
    }

    /// <summary>Collective. Starts from the values in the transform's input.</summary>
    public void Start(double step)
    {
        Reset();
        Length = step;
        transform.Analyse(Keep);
        StagesFor(step);

        void Keep(in Tile line, in Tile _)
        {
            int length = (int)line.Box.Size[line.Axis] * line.Parts;
            for (int k = 0; k < Species.Count; k++)
            {
                HostRows.Scale(
                    new(line.Component(k), length),
                    1 / symbols[k].Gain,
                    new(spectrum.At(k, line.Box.Start), length)
                );
            }
        }
    }

    protected override void Take(double from, double length, double to)
    {
        Stages stages = StagesFor(length);
        (double Node, LineFilter Sum)[] all = Steps == 0 ? stages.First : stages.Later;
        for (int i = 0; i < all.Length; i++)
        {
            takeStage(TimeOf(i), all[i].Sum, i + 1 < all.Length ? TimeOf(i + 1) : null);
        }

        double TimeOf(int stage) => all[stage].Node == 1 ? to : from + all[stage].Node * length;
    }

    /// <summary>The usual step's weights are kept, and those of the last other one.</summary>
    private Stages StagesFor(double length)
    {
        Stages stages = length == Length ? usual : other ??= Build();
        if (stages.Weights.Length != length)
        {
            stages.Weights.Fill(length, symbols);
        }

        return stages;
    }

    private Stages Build()
    {
        var weights = new StepWeights(block.Workspace, Modes, Species);
        return new Stages(weights, Sums(plan.Scheme.Starter ?? plan.Scheme), Sums(plan.Scheme));

        (double, LineFilter)[] Sums(ExponentialScheme scheme) =>
            [.. scheme.Stages.Select((stage, i) => (stage.Node, (LineFilter)Sum(scheme, i).Apply))];

        StageSum Sum(ExponentialScheme scheme, int i)
        {
            bool isKept =
                (i == 0 && plan.Scheme.Starter is not null)
                || scheme.Stages.Skip(i + 1).Any(later => later.Rates[i] is not null);
            return new(
                [.. Species.Select(one => Terms(scheme.Stages[i], one).ToArray())],
                isKept ? Rate(i) : null,
                i == scheme.Stages.Length - 1 ? spectrum : null
            );
        }

        IEnumerable<Term> Terms(Stage stage, Species one) =>
            [
                .. weights.Terms(stage.State, isRate: false, spectrum, one),
                .. stage.Rates.SelectMany(
                    (weight, j) =>
                        weight is null
                            ? []
                            : weights.Terms(weight, isRate: true, j == stage.Rates.Length - 1 ? null : Rate(j), one)
                ),
                .. stage.Earlier is null ? [] : weights.Terms(stage.Earlier, isRate: true, Rate(0), one),
            ];
    }

    private Tile Rate(int stage) =>
        rates.TryGetValue(stage, out Tile kept) ? kept : rates[stage] = Modes.Allocate(block.Workspace, Species.Count);

    private IEnumerable<GlobalArray> Stored(string group, Tile tile) =>
        Species.Select(one => Modes.Stored($"{group}/{one.Name}", tile, one.Index));

    private sealed record Stages(
        StepWeights Weights,
        (double Node, LineFilter Sum)[] First,
        (double Node, LineFilter Sum)[] Later
    );
}
