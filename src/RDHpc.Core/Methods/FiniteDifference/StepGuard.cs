using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;
using RDHpc.Solving.MethodOfLines;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Checks the user's step against the stability limit, or chooses one, before a run and during it.</summary>
internal sealed class StepGuard
{
    /// <summary>The steps between two checks of a limit that moves.</summary>
    public const int Interval = 64;

    private const double Slack = 1 + 1e-9;
    private const double LargestPeclet = 2;
    private const int TimeSamples = 32;

    private readonly Model model;
    private readonly GridBlock block;
    private readonly Stepping stepping;
    private readonly TimeScheme scheme;
    private readonly Remarks remarks;
    private readonly DiffusionSign diffusionSign;

    private readonly ReductionEvaluator measurements;
    private readonly MeasureValues rates = new();
    private readonly StepLimits? limits;
    private readonly Dependence dependence;
    private readonly bool isDriven;

    public StepGuard(FiniteDifferenceEquations problem, GridBlock block, Stepping stepping, Remarks remarks)
    {
        model = problem.Model;
        this.block = block;
        this.stepping = stepping;
        scheme = stepping.Scheme;
        this.remarks = remarks;
        diffusionSign = new DiffusionSign(problem, block, remarks);
        var bounds = new SpectralBounds(problem);
        var formulas = new Expr[MeasureValues.Count];
        for (int i = 0; i < formulas.Length; i++)
        {
            var measure = (Measure)i;
            formulas[i] = IsNeeded(measure) ? bounds.Of(measure) : 0;
            bool isOfTransport = measure is not (Measure.OwnRows or Measure.AllRows or Measure.Reactions);
            VariesInTime |= isOfTransport && formulas[i].DependsOn(Dependence.Time);
        }

        measurements = new ReductionEvaluator(block, [.. formulas.Select(MaximumOf)]);
        limits = scheme.Region is null ? null : new StepLimits(scheme.Region, rates);

        // A given step is checked for transport that speeds up; one that was chosen follows the reactions too.
        dependence = DependenceOf(
            model.Time.Step is null && limits is not null
                ? formulas
                : problem.Terms.SelectMany(terms => terms.Diffusion.Concat(terms.Velocity))
        );
        VariesInTime |= dependence.HasFlag(Dependence.Time);
        isDriven =
            model.HasNoise
            || problem
                .Equations.ImposeDirichlet(problem.Equations.Rates, RuntimeScalar.Time)
                .AllSymbols<RuntimeScalar>()
                .Any();
        Forget();

        static Expr MaximumOf(Expr formula) =>
            formula.DependsOn(Dependence.Space) ? new Reduction(ReductionKind.Max, formula) : formula;
    }

    /// <summary>True if the limit may change during a run.</summary>
    public bool Moves => (dependence & (Dependence.Time | Dependence.State)) != 0;

    private bool VariesInTime { get; }

    public void Forget() => rates.Clear();

    /// <summary>Collective. Takes in the starting state, with coefficients from all through the run.</summary>
    public void Survey()
    {
        Scalar time = block.Scalars[RuntimeScalar.Time];
        for (int sample = VariesInTime && model.Time.Step is not null ? TimeSamples : 0; sample >= 0; sample--)
        {
            // Later values of what also depends on the state are only guesses.
            if (sample == 0 || !dependence.HasFlag(Dependence.State))
            {
                time.Value = model.Time.End * sample / TimeSamples;
                diffusionSign.Check(beforeRun: true);
                MeasureRates();
            }
        }
    }

    /// <summary>The step for all that was surveyed; for an adaptive stepper, its longest.</summary>
    public double Decide()
    {
        WarnOfDrift();
        if (limits is null || model.Time.Step is not { } step)
        {
            return model.Time.Step ?? (limits is null ? double.PositiveInfinity : Automatic(limits));
        }

        if (step > limits.Stable * Slack)
        {
            StepChoice.RefuseUnstable(stepping, step, limits.Stable, remarks);
        }
        else if (step > limits.Doubtful * Slack)
        {
            remarks.Warn(
                "unstable",
                $"With its reactions and walls at the start, this model may be unstable above a step of "
                    + $"{Wording.Number(limits.Doubtful)}. Check the result with a shorter time.step."
            );
        }

        return step;
    }

    /// <summary>Collective. Looks at the present state, and gives the step to go on with.</summary>
    public double Revise(double time, double step)
    {
        block.Scalars[RuntimeScalar.Time].Value = time;
        diffusionSign.Check(beforeRun: false);
        Forget();
        MeasureRates();
        WarnOfDrift();
        if (limits is not null && model.Time.Step is null)
        {
            double safe = Automatic(limits);
            return safe < step || safe > 2 * step ? safe : step;
        }

        if (limits is not null && step > limits.Stable * Slack && !remarks.Covers("unstable"))
        {
            remarks.Warn(
                "unstable",
                $"At t = {Wording.Number(time)} the stability limit has fallen to {Wording.Number(limits.Stable)}, "
                    + "below time.step. Use a shorter step, or leave it out."
            );
        }

        return step;
    }

    public IEnumerable<SummaryLine> Facts(double step)
    {
        yield return stepping.Describe(step, isRevised: Moves);
        if (limits is not null && double.IsFinite(limits.Stable))
        {
            yield return new SummaryLine(
                "step limit",
                $"{Wording.Number(limits.Stable)} for stability"
                    + (
                        scheme == TimeSchemes.Euler && rates[Measure.Peclet] <= LargestPeclet
                            ? $", {Wording.Number(limits.Positive)} for positivity"
                            : ""
                    )
            );
        }

        if (rates[Measure.Peclet] > 0)
        {
            yield return new SummaryLine("cell Peclet", $"{Peclet()} (positivity needs at most {LargestPeclet})");
        }
    }

    /// <summary>Tests for walls do not count as state.</summary>
    private static Dependence DependenceOf(IEnumerable<Expr> formulas) =>
        formulas
            .Symbols<Symbol>()
            .Aggregate(Dependence.None, (all, symbol) => symbol is OnPlane ? all : all | symbol.Dependence);

    /// <summary>A step that is given needs fewer of them than one that is chosen.</summary>
    private bool IsNeeded(Measure measure)
    {
        if (scheme.IsAdaptive)
        {
            return measure == Measure.Peclet;
        }

        bool lagsReactions = scheme.Implicitness is Implicitness.Lagged or Implicitness.Exponential;
        return model.Time.Step is null
            || measure is not (Measure.AllRows or Measure.Reactions)
            || (measure == Measure.Reactions && lagsReactions);
    }

    private void MeasureRates() => rates.Raise(measurements.Take());

    /// <summary>Where the equations give no time scale, or follow the clock, the output's interval gives one.</summary>
    private double Automatic(StepLimits found)
    {
        double scale = model.NaturalStep;
        double step =
            isDriven || !scheme.IsExplicit || !double.IsFinite(found.Safe) ? Math.Min(found.Safe, scale) : found.Safe;

        // Down to two digits, which reads well and hides rounding in the rates.
        double unit = Math.Pow(10, Math.Floor(Math.Log10(step)) - 1);
        double rounded = Math.Floor(step / unit * Slack) * unit;
        return double.IsNormal(rounded) ? double.Parse(rounded.ToString("G3")) : step;
    }

    private string Peclet() => rates[Measure.Peclet] > 1e100 ? "unbounded" : Wording.Number(rates[Measure.Peclet], 3);

    private void WarnOfDrift()
    {
        if (rates[Measure.Peclet] > LargestPeclet * Slack && !remarks.Covers("drift"))
        {
            remarks.Warn(
                "drift",
                $"The cell Péclet number is {Peclet()}. Above {LargestPeclet}, central differences of drift oscillate"
                    + (scheme == TimeSchemes.Euler ? ", and euler may amplify them" : "")
                    + ". Refine the grid, or set solver.advection = \"upwind\"."
            );
        }
    }
}
