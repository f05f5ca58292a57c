using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>
/// Watches the semi-implicit scheme by the theorem of Araújo, Barbeiro and Serranho (2014). With the reaction written
/// as F(0) + linear·u + J(u)·u, and K = max Re linear + ½ max|J|² + ε², a step with 2ΔtK &lt; 1 obeys
/// (1 − 2ΔtK)‖U⁺‖² ≤ (1 + 2Δt)‖U‖² + Δt‖F(0)‖²/(2ε²). The bound is taken at ε = 1, the condition at ε → 0.
/// </summary>
internal sealed class NormBound
{
    private readonly Remarks remarks;
    private readonly Measurements terms;

    public NormBound(Discretisation problem, GridBlock block, Remarks remarks)
    {
        this.remarks = remarks;
        (Model model, var differences) = (problem.Model, new Differences(problem.Model, problem.Grid, problem.Choices));
        Expr[] u = [.. model.Species.Select(species => (Expr)species.Symbol)];
        Expr[] atZero =
        [
            .. model
                .Species.Select(model.Production)
                .Select(f => f.Substitute(symbol => symbol is Concentration or Derivative ? Expr.Zero : null)),
        ];
        Expr[] rest = [.. model.Species.Zip(atZero, (species, constant) => model.Production(species) - constant)];
        Expr size = Sum(u.Select(Square));

        // For one complex species the paper bounds the two parts of J apart. For several, |J| is a ratio of norms.
        Expr[] squares = model.Species is [{ Cross: not null }, _]
            ? [Square((rest[0] * u[0] + rest[1] * u[1]) / size), Square((rest[1] * u[0] - rest[0] * u[1]) / size)]
            : [Sum(rest.Select(Square)) / size];
        Expr k = Before(
            Most(Largest(model.Species.Select(species => species.Linear)))
                + 0.5 * Sum(squares.Select(square => Most(If(IsFinite(square), square, 0))))
        );
        terms = new Measurements(
            block,
            [k, differences.Rare(Integral(size)), Before(Integral(size)), Before(Integral(Sum(atZero.Select(Square))))]
        );

        static Expr Most(Expr value) => new Reduction(ReductionKind.Max, value);

        static Expr Integral(Expr value) => new Reduction(ReductionKind.Integral, value);

        Expr Before(Expr expression) =>
            differences
                .Rare(expression)
                .SubstituteEverywhere(symbol =>
                    symbol is Element element && element.Port == RateEquations.State
                        ? element with
                        {
                            Port = ImplicitStage.Old,
                        }
                        : (Expr?)null
                );
    }

    /// <summary>The largest ratio of the bound's left side to its right, over the steps where it applies.</summary>
    public double LargestRatio { get; private set; }

    /// <summary>Collective.</summary>
    public void Check(double time, double step)
    {
        ReadOnlySpan<double> found = terms.Take();
        double k = found[0],
            ratio = (1 - 2 * step * (k + 1)) * found[1] / ((1 + 2 * step) * found[2] + step / 2 * found[3]);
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
}
