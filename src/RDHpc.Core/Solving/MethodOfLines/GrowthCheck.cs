using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>
/// A linearised step multiplies a value that grows at the rate g by (2 + hg)/(2 − hg). From hg = 2 on that changes its
/// sign, so the scheme would pass through a blow-up and go on with finite values.
/// </summary>
internal sealed class GrowthCheck
{
    private readonly ReductionEvaluator fastestGrowth;
    private readonly Remarks remarks;

    public GrowthCheck(FormulaSemidiscretization system, Remarks remarks)
    {
        this.remarks = remarks;
        Expr growth = Largest(system.Model.Species.Select(GrowthOf));
        fastestGrowth = new ReductionEvaluator(
            system.Subdomain,
            [new Reduction(ReductionKind.Max, If(IsFinite(growth), growth, 0))]
        );

        Expr GrowthOf(Species species)
        {
            Expr reactions = system.Translate(system.Model.LocalRate(species));
            return RateEquations.Lag(
                ReactionLinearisation.Factorise(reactions, RateEquations.State[species.Index]).Factor
            );
        }
    }

    /// <summary>Collective. Comes after a step, while the lagged values are still those that it used.</summary>
    public void Check(TimeStep step)
    {
        if (remarks.Covers("growth"))
        {
            return;
        }

        double growth = fastestGrowth.Take()[0];
        if (growth * step.Length >= 2)
        {
            remarks.Warn(
                "growth",
                $"At t = {Wording.Number(step.End)} the reactions grow at a rate of {Wording.Number(growth, 3)}, which "
                    + $"linearised-cn follows only with steps below {Wording.Number(2 / growth, 3)}. The true solution "
                    + "may have blown up: check the result with a shorter time.step."
            );
        }
    }
}
