using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Methods;

/// <summary>Watches the integrals that sources divide by. One that is not positive has most likely left its model's range.</summary>
internal sealed class Divisors
{
    private readonly (Species Species, Expr Integral)[] found;
    private readonly Measurements values;
    private readonly Scalar time;
    private readonly Remarks remarks;

    public Divisors(Model model, GridBlock block, Func<Expr, Expr> translate, Remarks remarks)
    {
        (time, this.remarks) = (block.Scalars[Running.Time], remarks);
        found =
        [
            .. from species in model.Species
            from node in new[] { species.Source }.Nodes()
            where node.Op == Op.Divide
            let divisor = node[1].Op == Op.Power ? node[1][0] : node[1]
            where divisor.Symbol is Reduction { Kind: ReductionKind.Integral or ReductionKind.Mean }
            select (species, divisor),
        ];
        values = new Measurements(block, [.. found.Select(one => translate(one.Integral))]);
    }

    /// <summary>Collective.</summary>
    public void Check()
    {
        ReadOnlySpan<double> now = values.Take();
        for (int i = 0; i < found.Length; i++)
        {
            if (now[i] <= 0)
            {
                remarks.Warn(
                    $"divisor {i}",
                    $"{found[i].Species.LocationOf("source")}: This divides by {found[i].Integral}, which is {Wording.Number(now[i])} at t = {Wording.Number(time.Value)}. "
                        + "Check that it is meant not to be positive."
                );
            }
        }
    }
}
