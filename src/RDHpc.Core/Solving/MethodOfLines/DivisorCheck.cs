using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Semidiscretizations;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>
/// Checks the integrals that sources divide by. One that is not positive has most likely left its model's range. One
/// that the outermost points dominate stands for a layer thinner than the grid: so the thermistor problem has a
/// discrete steady state where it has no true one.
/// </summary>
internal sealed class DivisorCheck
{
    // The outermost points may have this share of an integral, or so many times their share of the volume.
    private const double LargestShare = 0.1;
    private const double LargestExcess = 10;

    private readonly bool isSteady;
    private readonly (Species Species, Reduction Integral)[] found;
    private readonly ReductionEvaluator values;
    private readonly Scalar time;
    private readonly Remarks remarks;

    public DivisorCheck(FormulaSemidiscretization system, Remarks remarks)
    {
        Model model = system.Model;

        time = system.Subdomain.Scalars[RuntimeScalar.Time];
        this.remarks = remarks;
        isSteady = model.Time.Steady;
        found =
        [
            .. from species in model.Species
            from node in new[] { species.Source }.Nodes()
            where node.Op == Op.Divide
            let divisor = node[1].Op == Op.Power ? node[1][0] : node[1]
            where divisor.Symbol is Reduction { Kind: ReductionKind.Integral or ReductionKind.Mean }
            select (species, (Reduction)divisor.Symbol!),
        ];
        Expr outermost = system.Subdomain.IsOutermost;
        values = new ReductionEvaluator(
            system.Subdomain,
            [
                .. found.SelectMany(one =>
                    new[]
                    {
                        system.Translate(one.Integral),
                        Share(system.Translate(Formulas.Abs(one.Integral.Operand)))
                            / Formulas.Max(LargestShare, LargestExcess * Share(1)),
                    }
                ),
            ]
        );

        Expr Share(Expr size) =>
            (Expr)new Reduction(ReductionKind.Mean, Formulas.If(outermost, size, 0))
            / new Reduction(ReductionKind.Mean, size);
    }

    /// <summary>Collective.</summary>
    public void Check(bool isResult)
    {
        ReadOnlySpan<double> now = values.Take();
        for (int i = 0; i < found.Length; i++)
        {
            if (now[2 * i] <= 0)
            {
                remarks.Warn(
                    $"divisor {i}",
                    $"{found[i].Species.LocationOf(Source.Key)}: This divides by {found[i].Integral}, which is {Wording.Number(now[2 * i])} at t = {Wording.Number(time.Value)}. "
                        + "Check that it is meant not to be positive."
                );
            }

            if (isResult && now[2 * i + 1] > 1)
            {
                string finding =
                    $"{found[i].Species.LocationOf(Source.Key)}: {found[i].Integral} comes from a layer on the walls that the grid does not resolve";
                if (isSteady)
                {
                    throw new RunException(
                        $"{finding}, so the state that was reached is an artefact. Either the model has no steady "
                            + "state, or it needs more cells or a higher degree."
                    );
                }

                remarks.Warn(
                    $"layer {i}",
                    $"{finding}, at t = {Wording.Number(time.Value)}. The true solution may have blown up."
                );
            }
        }
    }
}
