using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Semidiscretizations;
using RDHpc.Solving;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// Checks the semi-implicit scheme by the theorem of Araújo, Barbeiro and Serranho (2014). With the reaction written
/// as F(0) + linear·u + J(u)·u, and K = max Re linear + ½ max|J|² + ε², a step with 2ΔtK &lt; 1 obeys
/// (1 − 2ΔtK)‖U⁺‖² ≤ (1 + 2Δt)‖U‖² + Δt‖F(0)‖²/(2ε²). The bound is taken at ε = 1, the condition at ε → 0.
/// </summary>
internal sealed class NormBound
{
    private readonly Remarks remarks;
    private readonly ReductionEvaluator terms;

    public NormBound(FiniteDifferenceEquations problem, GridBlock block, Remarks remarks)
    {
        this.remarks = remarks;
        Model model = problem.Model;
        var differences = new Differences(problem.Model, problem.Grid, problem.Choices);
        (Expr[] u, Expr[] atZero, Expr[] rest) = Split(model);
        Expr size = Sum(u.Select(Square));

        // For one complex species the paper bounds the two parts of J apart. For several, |J| is a ratio of norms.
        Expr[] squares = model.Species is [{ Cross: not null }, _]
            ? [Square((rest[0] * u[0] + rest[1] * u[1]) / size), Square((rest[1] * u[0] - rest[0] * u[1]) / size)]
            : [Sum(rest.Select(Square)) / size];
        Expr k = Before(MostLinear(model) + 0.5 * Sum(squares.Select(Most)));
        terms = new ReductionEvaluator(
            block,
            [
                k,
                differences.OccasionalFormula(Integral(size)),
                Before(Integral(size)),
                Before(Integral(Sum(atZero.Select(Square)))),
            ]
        );

        static Expr Integral(Expr value) => new Reduction(ReductionKind.Integral, value);

        Expr Before(Expr expression) =>
            differences
                .OccasionalFormula(expression)
                .SubstituteEverywhere(symbol =>
                    symbol is Element element && element.Port == RateEquations.State
                        ? element with
                        {
                            Port = RateEquations.Old,
                        }
                        : (Expr?)null
                );
    }

    /// <summary>The largest ratio of the bound's left side to its right, over the steps where it applies.</summary>
    public double LargestRatio { get; private set; }

    /// <summary>
    /// Collective. The same paper proves the θ-method stable for 4θ²ΔtK &lt; 1, with K = max Re linear + max Re J.
    /// </summary>
    public static SummaryLine ThetaCondition(FiniteDifferenceEquations problem, GridBlock block, double theta)
    {
        (Expr[] u, _, Expr[] rest) = Split(problem.Model);
        Expr growth =
            MostLinear(problem.Model)
            + Most(Sum(u.Zip(rest, (value, change) => value * change)) / Sum(u.Select(Square)));
        double k = new ReductionEvaluator(
            block,
            [new Differences(problem.Model, problem.Grid, problem.Choices).OccasionalFormula(growth)]
        ).Take()[0];
        string steps = k > 0 ? $"steps below {Wording.Number(1 / (4 * theta * theta * k), 3)}" : "any step";
        return new SummaryLine("step condition", $"the reactions at the start are proved stable for {steps}");
    }

    /// <summary>Collective.</summary>
    public void Check(double time, double step)
    {
        ReadOnlySpan<double> found = terms.Take();
        double k = found[0];
        double ratio = (1 - 2 * step * (k + 1)) * found[1] / ((1 + 2 * step) * found[2] + step / 2 * found[3]);
        LargestRatio = double.MaxNumber(LargestRatio, ratio);
        if (2 * step * k >= 1 && !remarks.Covers("norm bound"))
        {
            remarks.Warn(
                "norm bound",
                $"At t = {Wording.Number(time)} the semi-implicit scheme is only proved stable for steps below {Wording.Number(0.5 / k, 3)}. "
                    + "Check the result with a shorter time.step."
            );
        }
    }

    /// <summary>The species, their production at zero, and the rest of it.</summary>
    private static (Expr[] U, Expr[] AtZero, Expr[] Remainder) Split(Model model)
    {
        Expr[] production = [.. model.Species.Select(model.Production)];
        Expr[] atZero =
        [
            .. production.Select(f => f.Substitute(symbol => symbol is Concentration or Derivative ? Expr.Zero : null)),
        ];
        return (
            [.. model.Species.Select(species => (Expr)species.Symbol)],
            atZero,
            [.. production.Zip(atZero, (f, constant) => f - constant)]
        );
    }

    private static Expr MostLinear(Model model) => Most(Largest(model.Species.Select(species => species.Linear)));

    /// <summary>J is 0/0 where the species vanish.</summary>
    private static Expr Most(Expr value) => new Reduction(ReductionKind.Max, If(IsFinite(value), value, 0));
}
