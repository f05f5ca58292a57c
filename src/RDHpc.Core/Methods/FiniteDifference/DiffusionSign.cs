using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Looks for negative diffusion, which makes a problem ill-posed.</summary>
internal sealed class DiffusionSign
{
    // Where D vanishes with the concentration, the stepper's own error may take it slightly below 0.
    private const double Noise = 1e-6;

    private readonly GridBlock block;
    private readonly Remarks remarks;
    private readonly bool allowed;
    private readonly (Species Species, Expr Diffusion)[] cases;
    private readonly ReductionEvaluator extremes;

    public DiffusionSign(FiniteDifferenceEquations problem, GridBlock block, Remarks remarks)
    {
        this.block = block;
        this.remarks = remarks;
        allowed = problem.Model.Solver.AllowUnstable;
        cases =
        [
            .. problem.Terms.SelectMany(terms =>
                terms
                    .Diffusion.Distinct()
                    .Select(d => (terms.Species, If(d.DependsOn(Dependence.Space) ? problem.IsInside : 1, d, 0)))
            ),
        ];
        extremes = new ReductionEvaluator(
            block,
            [.. cases.SelectMany(one => new[] { Most(-one.Diffusion), Most(one.Diffusion) })]
        );

        static Expr Most(Expr value) =>
            value.DependsOn(Dependence.Space) ? new Reduction(ReductionKind.Max, Finite(value)) : value;
    }

    /// <summary>Collective.</summary>
    public void Check(bool beforeRun)
    {
        ReadOnlySpan<double> found = extremes.Take();
        for (int i = 0; i < cases.Length && !remarks.Covers("negative diffusion"); i++)
        {
            if (found[2 * i] > Noise * Math.Max(found[2 * i + 1], 0))
            {
                Report(cases[i].Species, cases[i].Diffusion, beforeRun);
            }
        }
    }

    private static Expr Finite(Expr value) => If(IsFinite(value), value, 0);

    private void Report(Species species, Expr diffusion, bool beforeRun)
    {
        (double depth, Index3 point) = block.Largest(Finite(-diffusion));
        string subject = species.Cross is null ? "The diffusion" : "The real part of the diffusion";
        string place = diffusion.DependsOn(Dependence.Space) ? block.Grid.Describe(point) : "";
        string finding =
            $"{species.LocationOf(Diffusion.Key)}: {subject} of {species.Section.Name} is negative "
            + $"({Wording.Number(-depth)}){place} when t = {Wording.Number(block.Scalars[RuntimeScalar.Time].Value)}.";
        if (!allowed)
        {
            string refusal =
                $"{finding} That is ill-posed: keep it at 0 or above, or set solver.allow_unstable = true.";
            throw beforeRun ? new InputException(refusal) : new RunException(refusal);
        }

        remarks.Warn("negative diffusion", finding);
    }
}
