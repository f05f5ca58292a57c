using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Domains;

/// <summary>Evaluates expressions of reductions over a domain, to the same bits on any number of ranks.</summary>
internal sealed class ReductionEvaluator
{
    private readonly Subdomain subdomain;
    private readonly Evaluator results;
    private readonly List<Group> groups = [];
    private readonly Probe[] probes;

    /// <param name="expressions">Each is one number. The operands of their reductions are formulas for kernels.</param>
    public ReductionEvaluator(Subdomain subdomain, IReadOnlyList<Expr> expressions)
    {
        this.subdomain = subdomain;
        results = new Evaluator(expressions, subdomain.Scalars);
        Reduction[] all = [.. expressions.Symbols<Reduction>()];
        probes = [.. all.Where(reduction => reduction.Kind == ReductionKind.At).Select(subdomain.CreateProbe)];
        AddGroup(Combine.Sum, [.. all.Where(one => one.Kind != ReductionKind.At && !IsExtremum(one))]);
        AddGroup(Combine.Max, [.. all.Where(IsExtremum)]);
    }

    /// <summary>The reductions that some formulas use, or null if there are none.</summary>
    public static ReductionEvaluator? UsedBy(Subdomain subdomain, IEnumerable<Expr> formulas)
    {
        Expr[] reductions = [.. formulas.Symbols<Reduction>().Select(reduction => (Expr)reduction)];
        return reductions.Length == 0 ? null : new ReductionEvaluator(subdomain, reductions);
    }

    /// <summary>Collective. The values, valid until the next call.</summary>
    public ReadOnlySpan<double> Take()
    {
        Update();
        return results.Evaluate();
    }

    /// <summary>Collective. Sets the scalar of each reduction.</summary>
    public void Update()
    {
        foreach ((Sweep sweep, Totals totals, Output[] outputs) in groups)
        {
            totals.Clear();
            sweep.Run(totals);
            totals.AllReduce(subdomain.Ranks);
            for (int i = 0; i < outputs.Length; i++)
            {
                outputs[i].Scalar.Value = outputs[i].Kind switch
                {
                    ReductionKind.Integral => totals[i] * subdomain.CellVolume,
                    ReductionKind.Mean => totals[i] / subdomain.TotalWeight,
                    ReductionKind.Min => 0 - totals[i],
                    _ => totals[i],
                };
            }
        }

        foreach (Probe probe in probes)
        {
            probe.Update();
        }
    }

    private static bool IsExtremum(Reduction reduction) => reduction.Kind is ReductionKind.Min or ReductionKind.Max;

    /// <summary>Reductions that combine alike share one sweep and one all-reduce.</summary>
    private void AddGroup(Combine combine, Reduction[] reductions)
    {
        if (reductions.Length == 0)
        {
            return;
        }

        var sweep = new Sweep(subdomain, new Formula { Terms = [.. reductions.Select(Term)], OptimiseForSize = true });
        Output[] outputs = [.. reductions.Select(one => new Output(one.Kind, subdomain.Scalars[one]))];
        groups.Add(new Group(sweep, new Totals(combine, reductions.Length), outputs));
    }

    private Expr Term(Reduction reduction) =>
        reduction.Kind switch
        {
            ReductionKind.Min => -reduction.Operand,
            ReductionKind.Max or ReductionKind.Sum => reduction.Operand,
            _ => reduction.Operand * subdomain.Weight,
        };

    private sealed record Output(ReductionKind Kind, Scalar Scalar);

    private sealed record Group(Sweep Sweep, Totals Totals, Output[] Outputs);
}
