using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Integrators.Implicit;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Numerics.Transforms;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;
using RDHpc.Storage;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Spectral;

/// <summary>The spectral method with any of the steppers.</summary>
internal sealed class SpectralSolver : MethodOfLinesSolver
{
    // The share of the reactions' shortest time scale that a chosen step takes.
    private const double Accurate = 0.1;

    private readonly SpectralPlan plan;
    private readonly SpectralSemidiscretization system;
    private readonly ReductionEvaluator observables;
    private readonly string transforms;

    public SpectralSolver(SpectralPlan plan, SpectralSemidiscretization system, Remarks remarks)
        : base(plan.Stepping, system, SpectralPlan.SolverVectors, remarks)
    {
        this.plan = plan;
        this.system = system;
        observables = new ReductionEvaluator(
            Subdomain,
            [.. Model.Observables.Select(one => system.Translate(one.Value))]
        );
        transforms = LineTransforms.Open(Subdomain.Workspace, Subdomain.Ranks).Kind;
    }

    public override IReadOnlyList<GlobalArray> Geometry => system.Block.Geometry;

    /// <summary>Gershgorin's bound on the Jacobian of the reactions.</summary>
    private ReductionEvaluator ReactionRate => field ??= MeasureReactionRate();

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        FirstStep = double.PositiveInfinity;
        foreach (Realisation realisation in cases)
        {
            Initialise(realisation);
            Review(realisation);
            FirstStep = Math.Min(FirstStep, ChooseStep());
        }

        return [plan.Stepping.Describe(FirstStep), new("transforms", transforms)];
    }

    public override void Start(Realisation realisation)
    {
        base.Start(realisation);
        if (plan.Stepping.Scheme is ExponentialScheme)
        {
            system.Stages!.Tabulate(FirstStep);
        }
    }

    public override ReadOnlySpan<double> Observe() => observables.Take();

    public override void Describe(IDictionary<string, string> record) => record["fft"] = transforms;

    /// <summary>A symbol refuses what the parameters make ill-posed.</summary>
    protected override void Review(Realisation realisation)
    {
        foreach (Species species in Model.Species)
        {
            LinearSymbol.Of(plan, species, Subdomain.Scalars);
        }
    }

    protected override AdvanceStatus Step(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus status = base.Step(target, mostSteps, holdBack);
        if (status != AdvanceStatus.Paused)
        {
            // The rates show a fault before the transform spreads it. This catches one in the last stage.
            system.Stages?.EvaluateRate(Time);
        }

        return status;
    }

    private double ChooseStep()
    {
        // The linear term counts in the spectral radius.
        var choice = new StepChoice(plan.Stepping, system, Remarks) { ExplicitTerms = Model.Production };
        if (plan.Stepping.Scheme is not (ExponentialScheme or L1Scheme))
        {
            return choice.Choose(EquivalentDecay);
        }

        double step = Model.Time.Step ?? Model.NaturalStep;
        if (Model.Time.Step is null && plan.Stepping.Scheme is ExponentialScheme)
        {
            // A whole fraction of the natural step, so that output times are whole steps too.
            step /= Math.Ceiling(Math.Max(1, Model.NaturalStep * ReactionRate.Take()[0] / Accurate));
        }

        choice.WarnOfFastReactions(step, EquivalentDecay);
        return step;
    }

    /// <summary>
    /// The decay rate that would limit the step as the symbol does.
    /// A stability region without a part of the imaginary axis is a disc, in which λ counts as |λ|²/|Re λ|. For drift
    /// that is largest at long waves.
    /// </summary>
    private double EquivalentDecay(Species species)
    {
        double radius = Subdomain.Scalars.Evaluate(system.SpectralRadius(species));
        StabilityRegion region = plan.Stepping.Scheme.Region!;
        if (region.HalfDisc > 0)
        {
            bool isReal = species.Cross is null && species.Velocity.All(v => v.IsZero);
            return isReal ? radius : radius * region.Real / region.HalfDisc;
        }

        double longWaves = 0;
        double steepest = 1;
        foreach (int axis in plan.Grid.Axes)
        {
            double damping = Math.Abs(Subdomain.Scalars.Evaluate(species.Diffusion[axis]));
            double dispersion = Subdomain.Scalars.Evaluate(species.Cross?.Diffusion[axis] ?? 0);
            double speed = Subdomain.Scalars.Evaluate(species.Velocity[axis]);
            longWaves += speed == 0 ? 0 : speed * speed / damping;
            steepest = Math.Max(steepest, dispersion == 0 ? 1 : double.Hypot(damping, dispersion) / damping);
        }

        return steepest * radius + longWaves;
    }

    private ReductionEvaluator MeasureReactionRate()
    {
        Expr rowSum = Largest(
            system.Remainder.Select(rate =>
                Sum(Model.Species.Select(species => Abs(rate.Partial(RateEquations.State[species.Index]))))
            )
        );
        return new ReductionEvaluator(Subdomain, [new Reduction(ReductionKind.Max, If(IsFinite(rowSum), rowSum, 0))]);
    }
}
