using RDHpc.Numerics.Integrators.RungeKutta;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>A vector that the stages of an exponential scheme combine. From 0 on, it is the rate Nⱼ of stage j.</summary>
internal readonly record struct Operand(int Index)
{
    /// <summary>The solution at the start of the step.</summary>
    public static Operand Start { get; } = new(-2);

    /// <summary>The first rate of the step before.</summary>
    public static Operand EarlierRate { get; } = new(-1);

    /// <summary>A rate enters a stage times the step.</summary>
    public bool IsRate => this != Start;
}

/// <summary>weight(hL)·operand</summary>
internal sealed record ExponentialTerm(Weight Weight, Operand Operand);

/// <summary>The weight with which one stage uses a vector.</summary>
internal sealed record WeightedUse(int Stage, Weight Weight);

/// <summary>U = start·uⁿ + h Σ rates[j]·Nⱼ + h·earlier·N₀ of the step before.</summary>
/// <param name="Node">The time of this stage's own rate, which is the last of its rates, as a share of the step.</param>
internal sealed record ExponentialStage(double Node, Weight Start, Weight?[] Rates, Weight? Earlier = null)
{
    /// <summary>Those whose weight is not 0.</summary>
    public IEnumerable<ExponentialTerm> Terms
    {
        get
        {
            yield return new ExponentialTerm(Start, Operand.Start);
            for (int j = 0; j < Rates.Length; j++)
            {
                if (Rates[j] is { } weight)
                {
                    yield return new ExponentialTerm(weight, new Operand(j));
                }
            }

            if (Earlier is not null)
            {
                yield return new ExponentialTerm(Earlier, Operand.EarlierRate);
            }
        }
    }
}

/// <summary>
/// A scheme for u′ = Lu + N(t, u) whose coefficients are functions of hL (Hochbruck and Ostermann 2010). Each stage takes
/// the rate N of the stage before it, and the last is the result.
/// </summary>
/// <param name="Starter">Takes the first step of a two-step scheme.</param>
internal sealed record ExponentialTableau(int Order, ExponentialStage[] Stages, ExponentialTableau? Starter = null)
{
    private static readonly Weight Resolvent = Weight.Rational(1, 0, pole: 1);

    /// <summary>(1 − hL)U = uⁿ + hN(tₙ, uⁿ)</summary>
    public static ExponentialTableau ImexEuler { get; } = new(1, [new(0, Resolvent, [Resolvent])]);

    /// <summary>It is exact while N is constant.</summary>
    public static ExponentialTableau ExponentialEuler { get; } = new(1, [new(0, Weight.Phi(0), [Weight.Phi(1)])]);

    /// <summary>True if some weight needs a solve with L.</summary>
    public bool IsRational => Stages.Any(stage => stage.Terms.Any(term => term.Weight.RationalTerm is not null));

    /// <summary>True if each stage is (1 − hL)⁻¹(uⁿ + hN), with its own rate alone.</summary>
    public bool IsFixedPointIteration =>
        Stages.All(stage => stage.Terms.Count() == 2 && stage.Terms.All(term => term.Weight.Equals(Resolvent)));

    /// <summary>
    /// Backward Euler by fixed-point sweeps (Bueno-Orovio, Kay and Burrage 2012). Every rate is at the new time.
    /// </summary>
    public static ExponentialTableau FixedPoint(int sweeps) =>
        new(
            1,
            [
                .. Enumerable
                    .Range(0, sweeps)
                    .Select(sweep => new ExponentialStage(1, Resolvent, [.. new Weight?[sweep], Resolvent])),
            ]
        );

    /// <summary>
    /// An explicit Runge-Kutta scheme applied to exp(−tL)u (Lawson 1967). Its nodes must never fall, so that no exponent
    /// is positive.
    /// </summary>
    public static ExponentialTableau IntegratingFactor(ButcherTableau tableau)
    {
        double[][] rows = [.. tableau.A[1..], tableau.B];
        double[] nodes = [.. tableau.C, 1];
        return new ExponentialTableau(tableau.Order, [.. rows.Select(Stage)]);

        ExponentialStage Stage(double[] row, int i) =>
            new(
                nodes[i],
                Weight.Phi(0, nodes[i + 1]),
                [.. row.Select((a, j) => a == 0 ? null : a * Weight.Phi(0, nodes[i + 1] - nodes[j]))]
            );
    }

    /// <summary>The stages that use an operand, each with its weight.</summary>
    public List<WeightedUse> UsesOf(Operand operand)
    {
        List<WeightedUse> uses = [];
        for (int stage = 0; stage < Stages.Length; stage++)
        {
            foreach (ExponentialTerm term in Stages[stage].Terms.Where(term => term.Operand == operand))
            {
                uses.Add(new WeightedUse(stage, term.Weight));
            }
        }

        return uses;
    }

    /// <summary>The time of a stage's result, at which the next stage takes its rate.</summary>
    public double ResultTime(int stage, TimeStep step) =>
        stage + 1 < Stages.Length ? step.At(Stages[stage + 1].Node) : step.End;
}
