using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.Spectral;

/// <summary>
/// The stages of an exponential scheme, summed in the spectrum. That is kept between steps, so a stage costs one
/// transform each way. It leaves its result on the grid.
/// </summary>
internal sealed unsafe class SpectralStages : IExponentialStages
{
    private static readonly Port Rate = new("remainder");

    private readonly SpectralPlan plan;
    private readonly ExponentialTableau scheme;
    private readonly SpectralSemidiscretization system;
    private readonly GridBlock block;
    private readonly GridTransform transform;
    private readonly Sweep react;
    private readonly Binding rateBinding;
    private readonly Scalar clock;
    private readonly Field rate;
    private readonly Tile rateTile;
    private readonly Tile solutionTile;
    private readonly Dictionary<int, Tile> rateSpectra = [];

    // Normalised, so that the inverse transform gives the solution.
    private readonly Tile spectrum;

    // Null unless a point's rate needs nothing of other points, so that it can be taken as soon as its row is back.
    private readonly Action<Box>? reactInBox;

    // The sums for the last two lengths of step: usually the regular one, and one that met an output time.
    private StageSums latest;
    private StageSums? other;
    private LinearSymbol[] symbols = [];
    private bool hasRate;

    public SpectralStages(SpectralPlan plan, SpectralSemidiscretization system, ExponentialTableau scheme)
    {
        this.plan = plan;
        this.system = system;
        this.scheme = scheme;
        block = system.Block;
        clock = block.Scalars[RuntimeScalar.Time];
        rateBinding = block.Workspace.Allocate(Rate, Species.Count);
        rate = rateBinding.Field;
        rateTile = Tile.Of(block, rate);
        solutionTile = Tile.Of(block, system.Solution);
        transform = new GridTransform(
            block,
            AxisTransform.ToSpectrum(
                LineTransforms.Open(block.Workspace, block.Ranks),
                [.. Species.Select(plan.BasesOf)]
            ),
            rateTile,
            solutionTile
        );
        spectrum = Modes.Allocate(block.Workspace, Species.Count);
        latest = BuildSums();

        Expr[] rates = system.Remainder;
        react = new Sweep(block, new Formula { Assignments = Formula.Assign(Rate, rates), CheckedForNan = Rate });
        if (Stencils.AreLocal(rates))
        {
            reactInBox = box => react.Kernel.Run(box, react.Kernel.Uniforms);
        }
    }

    /// <summary>A two-step scheme also needs the first rate of the step before.</summary>
    public IEnumerable<GlobalArray> Arrays =>
        Stored("spectrum", spectrum).Concat(scheme.Starter is null ? [] : Stored("earlier_rate", RateSpectrum(0)));

    private IReadOnlyList<Species> Species => plan.Model.Species;

    private ModeBlock Modes => transform.Modes;

    public void Begin()
    {
        ReadParameters();
        system.Space.Copy(system.Solution, rate);
        transform.Analyse(KeepSpectrum);

        void KeepSpectrum(in Tile line, in Tile _)
        {
            int length = (int)line.Box.Size[line.Axis] * line.Parts;
            for (int k = 0; k < Species.Count; k++)
            {
                var normalised = new Span<double>(spectrum.At(k, line.Box.Start), length);
                HostRows.Scale(
                    new ReadOnlySpan<double>(line.Component(k), length),
                    1 / symbols[k].Normalisation,
                    normalised
                );
            }
        }
    }

    /// <summary>Fills the tables of the weights for a length of step, unless they hold it already.</summary>
    public void Tabulate(double length)
    {
        bool isInUse = !double.IsNaN(latest.Weights.Length);
        if (isInUse && latest.Weights.Length != length)
        {
            other ??= BuildSums();
            (latest, other) = (other, latest);
        }

        if (latest.Weights.Length != length)
        {
            latest.Weights.Fill(length, symbols);
        }
    }

    /// <summary>The stage replaces the solution anyway, so its rate takes that memory, which spares the cache.</summary>
    public void Take(ExponentialTableau tableau, int stage, TimeStep step)
    {
        Tabulate(step.Length);
        rateBinding.Field = system.Solution;
        transform.Connect(solutionTile, solutionTile);
        if (!hasRate)
        {
            EvaluateRate(step.At(tableau.Stages[stage].Node));
        }

        hasRate = stage + 1 < tableau.Stages.Length && reactInBox is not null;
        SetTime(tableau.ResultTime(stage, step));
        LineFilter[] sums = ReferenceEquals(tableau, scheme) ? latest.OfScheme : latest.OfStarter;
        transform.Filter(sums[stage], hasRate ? reactInBox : null);
        rateBinding.Field = rate;
        transform.Connect(rateTile, solutionTile);
    }

    /// <summary>Collective. Takes N at the solution, which shows where that is not finite.</summary>
    public void EvaluateRate(double time)
    {
        SetTime(time);
        react.Run();
    }

    private void SetTime(double time)
    {
        clock.Value = time;
        block.Workspace.NanChecker.Time = time;
    }

    private void ReadParameters()
    {
        LinearSymbol[] fresh = [.. Species.Select(species => LinearSymbol.Of(plan, species, block.Scalars))];
        if (!fresh.SelectMany(symbol => symbol.Values).SequenceEqual(symbols.SelectMany(symbol => symbol.Values)))
        {
            latest.Weights.Length = double.NaN;
            other?.Weights.Length = double.NaN;
        }

        symbols = fresh;
    }

    private StageSums BuildSums()
    {
        var weights = new StepWeights(block.Workspace, Modes, Species);
        return new StageSums(weights, SumsOf(scheme), scheme.Starter is null ? [] : SumsOf(scheme.Starter));

        LineFilter[] SumsOf(ExponentialTableau tableau) =>
            [.. tableau.Stages.Select((_, stage) => (LineFilter)BuildSum(tableau, stage, weights).Apply)];
    }

    private StageSum BuildSum(ExponentialTableau tableau, int stage, StepWeights weights)
    {
        bool isRateKept =
            (stage == 0 && scheme.Starter is not null)
            || tableau.UsesOf(new Operand(stage)).Any(use => use.Stage > stage);
        bool isLast = stage == tableau.Stages.Length - 1;
        return new StageSum(
            [.. Species.Select(TermsOf)],
            isRateKept ? RateSpectrum(stage) : null,
            isLast ? spectrum : null
        );

        Term[] TermsOf(Species species) =>
            [
                .. tableau
                    .Stages[stage]
                    .Terms.SelectMany(term =>
                        weights.Terms(term.Weight, term.Operand.IsRate, Source(term.Operand), species)
                    ),
            ];

        // The stage's own rate is the line that has just been transformed.
        Tile? Source(Operand operand)
        {
            if (operand == Operand.Start)
            {
                return spectrum;
            }

            if (operand == Operand.EarlierRate)
            {
                return RateSpectrum(0);
            }

            return operand.Index == stage ? null : RateSpectrum(operand.Index);
        }
    }

    private Tile RateSpectrum(int stage)
    {
        if (!rateSpectra.TryGetValue(stage, out Tile tile))
        {
            tile = Modes.Allocate(block.Workspace, Species.Count);
            rateSpectra[stage] = tile;
        }

        return tile;
    }

    private IEnumerable<GlobalArray> Stored(string group, Tile tile) =>
        Species.Select(species => Modes.Stored($"{group}/{species.Name}", tile, species.Index));

    private sealed record StageSums(StepWeights Weights, LineFilter[] OfScheme, LineFilter[] OfStarter);
}
