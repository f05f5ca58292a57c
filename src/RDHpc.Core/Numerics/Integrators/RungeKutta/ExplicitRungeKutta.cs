using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators.RungeKutta;

/// <summary>Takes the steps of any explicit tableau, and stores its slopes.</summary>
internal sealed class ExplicitRungeKutta : RungeKuttaStepper
{
    private readonly ISemidiscretization system;
    private readonly ButcherTableau tableau;
    private readonly RateFunction evaluateRate;
    private readonly bool isFirstSameAsLast;
    private readonly bool hasNoise;

    // Where each stage keeps its slope.
    private readonly int[] slots;
    private readonly Field[] slopes;

    // One for each stage after the first.
    private readonly StageUpdate[] stageUpdates;
    private readonly StageUpdate? finalUpdate;
    private readonly ErrorEstimate? estimateError;
    private Field origin;
    private bool hasFirstSlope;

    public ExplicitRungeKutta(ISemidiscretization system, ButcherTableau tableau)
    {
        this.system = system;
        this.tableau = tableau;
        isFirstSameAsLast = tableau.IsStifflyAccurate;
        hasNoise = system.Noise is not null;
        slots = SlotsOf(tableau);
        origin = system.Space.Create();
        slopes = [.. Enumerable.Range(0, StoredSlopes(tableau)).Select(_ => system.Space.Create())];
        evaluateRate = system.CompileRate();

        // An adaptive step that is not finite is only rejected.
        bool isChecked = tableau.Embedded is null;
        stageUpdates = [.. tableau.A.Skip(1).Select(row => system.CompileStageUpdate(BySlot(row), isChecked))];
        finalUpdate = isFirstSameAsLast ? null : system.CompileStageUpdate(tableau.B, isChecked);
        if (tableau.Embedded is { } embedded)
        {
            estimateError = system.CompileErrorEstimate(BySlot(embedded.ErrorWeights));
        }
    }

    public override int ErrorOrder => tableau.Embedded!.Order + 1;

    public override Field StepStart => origin;

    public static int StoredSlopes(ButcherTableau tableau) => SlotsOf(tableau).Max() + 1;

    /// <summary>Collective. The rate of the present solution, which is also the first slope of the next step.</summary>
    public Field RateOfSolution(double time)
    {
        if (!hasFirstSlope)
        {
            evaluateRate(time, system.Solution, slopes[0]);
            hasFirstSlope = true;
        }

        return slopes[0];
    }

    public override void Forget() => hasFirstSlope = false;

    public override bool TryStep(TimeStep step)
    {
        RateOfSolution(step.Start);
        SwapSolutionWithOrigin();
        for (int stage = 1; stage < tableau.Stages; stage++)
        {
            double time = step.At(tableau.C[stage]);
            stageUpdates[stage - 1](time, step.Length, origin, slopes, system.Solution);
            evaluateRate(time, system.Solution, slopes[slots[stage]]);
        }

        finalUpdate?.Invoke(step.End, step.Length, origin, slopes, system.Solution);
        return true;
    }

    public override void Accept(TimeStep step)
    {
        if (isFirstSameAsLast)
        {
            (slopes[0], slopes[slots[^1]]) = (slopes[slots[^1]], slopes[0]);
        }

        // Noise is drawn anew for the next step, which changes the rate.
        hasFirstSlope = isFirstSameAsLast && !hasNoise;
    }

    public override void Reject() => SwapSolutionWithOrigin();

    public override void Restore(IReadOnlyDictionary<string, object> memory) => Forget();

    public override void EstimateError(TimeStep step, bool isInterpolated, StepNorms norms) =>
        estimateError!(step.Length, origin, slopes, norms);

    public override void Interpolate(TimeStep step, double theta, Field result)
    {
        double[] weights = BySlot([.. slots.Select((_, i) => step.Length * tableau.Extension!.Weight(i, theta))]);
        if (isFirstSameAsLast)
        {
            (weights[0], weights[slots[^1]]) = (weights[slots[^1]], weights[0]);
        }

        system.Space.LinearCombination([1, .. weights], [origin, .. slopes], result);
    }

    /// <summary>The estimate of the error, in memory that a rejected step leaves free.</summary>
    public override Field Trouble(TimeStep step)
    {
        system.Space.LinearCombination(BySlot(tableau.Embedded!.ErrorWeights), slopes, origin);
        return origin;
    }

    /// <summary>A last slope that no stage needs takes the memory of an earlier one that nothing needs by then.</summary>
    private static int[] SlotsOf(ButcherTableau tableau)
    {
        int[] slots = [.. Enumerable.Range(0, tableau.Stages)];
        for (int stage = 1; stage < tableau.Stages - 1 && tableau.IsStifflyAccurate; stage++)
        {
            bool isInEstimate = tableau.Embedded?.ErrorWeights[stage] is not (null or 0);
            bool isInExtension = tableau.Extension?.Coefficients[stage].Any(value => value != 0) == true;
            if (!isInEstimate && !isInExtension)
            {
                slots[^1] = stage;
                break;
            }
        }

        return slots;
    }

    /// <summary>Turns weights of stages into weights of the stored slopes.</summary>
    private double[] BySlot(double[] weights)
    {
        double[] bySlot = new double[slopes.Length];
        for (int stage = 0; stage < weights.Length; stage++)
        {
            bySlot[slots[stage]] += weights[stage];
        }

        return bySlot;
    }

    private void SwapSolutionWithOrigin() => (system.Solution, origin) = (origin, system.Solution);
}
