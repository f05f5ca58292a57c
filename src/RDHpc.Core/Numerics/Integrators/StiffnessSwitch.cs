using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Starts with Dormand-Prince, and goes over to SDIRK for good once its steps are far shorter than the time in which
/// the solution changes. It looks at fixed step numbers, so that pauses and restarts change nothing.
/// </summary>
/// <param name="mayGoImplicit">Collective. Asked when it is time.</param>
internal sealed class StiffnessSwitch(StepperParts parts, Remarks remarks, Func<bool> mayGoImplicit) : Integrator
{
    private const int Interval = 512;

    // An implicit step costs about a hundred explicit ones, and covers about a tenth of the solution's time scale.
    private const double StiffRatio = 1000;

    private readonly Integrator explicitStepper = new DormandPrince(parts.Block, parts.Equations, parts.Control);
    private Integrator? implicitStepper;
    private Measurements? pace;
    private double timeAtLastLook;

    /// <summary>The time of the switch, if there has been one.</summary>
    public double? StiffFrom { get; private set; }

    private Integrator Active => StiffFrom is null ? explicitStepper : implicitStepper!;

    public override void Reset()
    {
        base.Reset();
        StiffFrom = null;
        timeAtLastLook = 0;
        explicitStepper.Reset();
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        long untilLook = Interval - Steps % Interval;
        long before = Steps;
        AdvanceStatus progress;
        try
        {
            progress = Active.Advance(target, Math.Min(mostSteps, untilLook), holdBack);
        }
        finally
        {
            (Time, Steps) = (Active.Time, Active.Steps);
        }

        if (StiffFrom is null && Steps - before == untilLook)
        {
            Look();
        }

        return progress;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        Active.Save(memory);
        memory["time_at_last_look"] = timeAtLastLook;
        memory["stiff_from"] = StiffFrom ?? -1;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        timeAtLastLook = (double)memory.GetValueOrDefault("time_at_last_look", 0.0);
        if (memory.GetValueOrDefault("stiff_from") is double since and >= 0)
        {
            GoImplicit(since);
        }

        Active.Restore(memory);
    }

    public override void Report(IDictionary<string, double> counts)
    {
        Active.Report(counts);
        counts["stiff_from"] = StiffFrom ?? double.NaN;
    }

    private void Look()
    {
        IReadOnlyList<Expr> rates = parts.Equations.Rates;
        pace ??= new Measurements(
            parts.Block,
            [Largest(rates.Select((rate, k) => Most(rate) / Max(Most(RateEquations.State[k]), 1e-300)))]
        );
        parts.Block.Scalars[RuntimeScalar.Time].Value = Time;
        double meanStep = (Time - timeAtLastLook) / Interval;
        timeAtLastLook = Time;
        if (pace.Take()[0] * meanStep * StiffRatio < 1 && mayGoImplicit())
        {
            Dictionary<string, object> memory = [];
            explicitStepper.Save(memory);
            GoImplicit(Time);
            Active.Restore(memory);
        }

        static Expr Most(Expr value) => new Reduction(ReductionKind.Max, Abs(value));
    }

    private void GoImplicit(double since)
    {
        implicitStepper ??= new Sdirk4(parts);
        implicitStepper.Reset();
        StiffFrom = since;
        remarks.Note("The model is stiff, so the stepper has changed from dormand-prince to sdirk4.");
    }
}
