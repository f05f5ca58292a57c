using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Spectral;

/// <summary>Reactions and observables on the grid, and the linear terms in the spectrum.</summary>
internal sealed class SpectralSolver : ISolver
{
    // Shares of the reactions' shortest time scale: what a chosen step takes, and past which any is doubtful.
    private const double Accurate = 0.1;
    private const double Doubtful = 2;

    private static readonly Port Rate = new("rate");
    private static readonly Port Slopes = new("derivatives");

    private readonly SpectralPlan plan;
    private readonly Model model;
    private readonly Remarks remarks;
    private readonly GridBlock block;
    private readonly LineTransforms transforms;
    private readonly SpectralStepper stepper;
    private readonly List<Derivative> derivatives;
    private readonly SpectralDerivative[] forRates;
    private readonly SpectralDerivative[] forObservables;
    private readonly Sweep initialise;
    private readonly Sweep react;
    private readonly Measurements observables;
    private readonly Measurements reactionRate;
    private readonly Scalar time;
    private readonly GridTransform transform;
    private readonly Binding rateBinding;
    private readonly Field state;
    private readonly Field rate;
    private readonly Tile apart;
    private readonly Tile inPlace;

    // Null unless a point's rate needs nothing of other points, so that it can be taken as soon as its row is back.
    private readonly Action<Box>? reactIn;
    private bool hasRate;
    private double step;

    public SpectralSolver(SpectralPlan plan, Communicator ranks, Device device, Remarks remarks)
    {
        this.plan = plan;
        model = plan.Model;
        this.remarks = remarks;
        block = plan.CreateBlock(ranks, device);
        Workspace space = block.Workspace;
        time = block.Scalars[RuntimeScalar.Time];
        transforms = LineTransforms.Open(space, ranks);
        state = space[RateEquations.State].Field;
        rate = space.Allocate(Rate, model.Species.Count).Field;
        transform = new GridTransform(
            block,
            AxisTransform.ToSpectrum(transforms, [.. model.Species.Select(plan.BasesOf)]),
            Tile.Of(block, rate),
            Tile.Of(block, state)
        );
        rateBinding = space[Rate];
        apart = Tile.Of(block, rate);
        inPlace = Tile.Of(block, state);
        stepper = new SpectralStepper(plan, block, transform, TakeStage) { Mesh = model.Time.Mesh };

        Expr[] terms = [.. model.Species.SelectMany(species => new[] { model.Production(species), species.Noise })];
        Expr[] observed = [.. model.Observables.Select(observable => observable.Value)];
        derivatives = [.. terms.Concat(observed).AllSymbols<Derivative>()];
        Tile slopes = Tile.Of(block, space.Allocate(Slopes, Math.Max(derivatives.Count, 1)).Field);
        (forRates, forObservables) = (Differentiate(terms), Differentiate(observed));

        Expr[] initial = [.. model.Species.Select(species => Free(species, Translate(species.Initial, 1)))];
        initialise = new Sweep(
            block,
            new Formula
            {
                Assignments = [.. Formula.Assign(RateEquations.State, initial), .. Formula.Assign(Rate, initial)],
                CheckedForNan = Rate,
                OptimiseForSize = true,
            }
        );
        Expr[] rates =
        [
            .. model.Species.Select(species =>
                Free(species, Translate(model.Production(species), 3) + WhiteNoise.Term(species))
            ),
        ];
        stepper.Noise = model.HasNoise ? new WhiteNoise(model, block, amplitude => Translate(amplitude, 3)) : null;
        react = new Sweep(block, new Formula { Assignments = Formula.Assign(Rate, rates), CheckedForNan = Rate });
        if (forRates is [] && Stencils.AreLocal(rates))
        {
            reactIn = box => react.Kernel.Run(box, react.Kernel.Uniforms);
        }

        observables = new Measurements(block, [.. observed.Select(value => Translate(value, 1))]);
        Expr rowSum = Largest(
            rates.Select(f => Sum(model.Species.Select(species => Abs(f.Partial(RateEquations.State[species.Index])))))
        );
        reactionRate = new Measurements(block, [new Reduction(ReductionKind.Max, If(IsFinite(rowSum), rowSum, 0))]);
        Fields = [.. model.Species.Select(one => block.Array($"fields/{one.Name}", RateEquations.State[one.Index]))];

        SpectralDerivative[] Differentiate(Expr[] users) =>
            [
                .. users
                    .AllSymbols<Derivative>()
                    .Select(d => new SpectralDerivative(
                        block,
                        transforms,
                        Tile.Of(block, state).Only(d.Of.Species),
                        slopes.Only(derivatives.IndexOf(d)),
                        plan.BasesOf(model.Species[d.Of.Species])[d.Axis],
                        d.Axis,
                        d.Order
                    )),
            ];
    }

    public string Stepper => plan.Stepper;

    public double Time => stepper.Time;

    public long Steps => stepper.Steps;

    public IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State => [.. Fields, .. stepper.State];

    public IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        double fastest = 0;
        foreach (Realisation realisation in cases)
        {
            Initialise(realisation);
            Array.ForEach(forRates, derivative => derivative.Run());
            fastest = Math.Max(fastest, reactionRate.Take()[0]);
        }

        // A whole fraction of the natural step, so that output times are whole steps too.
        step = model.Time.Step ?? model.NaturalStep / Math.Ceiling(Math.Max(1, model.NaturalStep * fastest / Accurate));
        if (step * fastest > Doubtful)
        {
            remarks.Warn(
                "unstable",
                $"The reactions are taken explicitly, and at the start may be unstable above a step of {Wording.Number(Doubtful / fastest, 3)}. "
                    + "Check the result with a shorter time.step, or move a linear loss to linear."
            );
        }

        return
        [
            new("step", Wording.Number(step) + (model.Time.Step is null ? " (chosen)" : "")),
            new("transforms", transforms.Kind),
        ];
    }

    public void Start(Realisation realisation)
    {
        Initialise(realisation);
        FiniteChecks.RequireFiniteStart(model, block);
        stepper.Start(step);
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus progress = stepper.Advance(target, mostSteps, holdBack);
        time.Value = Time;
        if (progress != AdvanceStatus.Paused)
        {
            // The rates show a fault before the transform spreads it. This catches one in the last stage.
            Evaluate(Time);
        }

        FiniteChecks.RequireFinite(model, block);
        return progress;
    }

    public ReadOnlySpan<double> Observe()
    {
        Array.ForEach(forObservables, derivative => derivative.Run());
        return observables.Take();
    }

    public void Save(IDictionary<string, object> memory) => stepper.Save(memory);

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        stepper.Restore(memory);
        time.Value = Time;
    }

    public void Report(IDictionary<string, double> counts) => stepper.Report(counts);

    public void Describe(IDictionary<string, string> record) => record["fft"] = transforms.Kind;

    public IBatch? CreateBatch() => null;

    public void Dispose() => block.Dispose();

    private void Initialise(Realisation realisation)
    {
        block.SetRun(model, realisation);
        stepper.ReadParameters();
        time.Value = block.Workspace.NanChecker.Time = 0;
        block.Workspace.NanChecker.Clear();
        initialise.Run();
    }

    /// <summary>
    /// The stage replaces the state anyway, so its rate takes that memory, which leaves more of the cache to the rest.
    /// </summary>
    private void TakeStage(double at, LineFilter sum, double? next)
    {
        rateBinding.Field = state;
        transform.Connect(inPlace, inPlace);
        if (!hasRate)
        {
            Evaluate(at);
        }

        hasRate = next is not null && reactIn is not null;
        time.Value = block.Workspace.NanChecker.Time = next ?? at;
        transform.Filter(sum, hasRate ? reactIn : null);
        rateBinding.Field = rate;
        transform.Connect(apart, inPlace);
    }

    private void Evaluate(double at)
    {
        time.Value = block.Workspace.NanChecker.Time = at;
        Array.ForEach(forRates, derivative => derivative.Run());
        react.Run();
    }

    private Expr Free(Species species, Expr value) => If(plan.IsPinned(species), 0, value);

    private Expr Translate(Expr expression, int tableAxes) =>
        new GridFormulas(plan.Grid, derivative => Slopes[derivatives.IndexOf(derivative)]).Translate(
            expression,
            tableAxes
        );
}
