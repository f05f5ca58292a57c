using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Solving.Particles;

/// <summary>
/// The sums over the domain in a particle model's expressions. An integral that is linear in the species is a sum over
/// the particles, and any other reduction is taken of the binned concentrations.
/// </summary>
internal sealed class ParticleReductions(Model model, ParticleSubdomain subdomain, ParticleBins bins)
{
    private readonly ParticleStore store = subdomain.Store;
    private readonly Dictionary<Reduction, Expr> translated = [];

    // Inner ones come first.
    private readonly List<(Scalar Result, Func<double> Take)> reductions = [];
    private bool needsBins;

    /// <summary>
    /// Collective. Sets the scalars of all expressions that were translated, from the particles as they stand.
    /// </summary>
    public void Update()
    {
        if (needsBins)
        {
            bins.Count();
        }

        foreach ((Scalar result, Func<double> take) in reductions)
        {
            result.Value = take();
        }
    }

    /// <summary>
    /// Replaces each sum over the domain by a scalar, which is set before the expression is evaluated.
    /// </summary>
    public Expr Translate(Expr expression) =>
        expression.Substitute(symbol => symbol is Reduction reduction ? ScalarFor(reduction) : null);

    private Expr ScalarFor(Reduction reduction)
    {
        if (!translated.TryGetValue(reduction, out Expr? scalar))
        {
            scalar = Reduce(reduction.Map(Translate));
            translated[reduction] = scalar;
        }

        return scalar;
    }

    private Expr Reduce(Reduction reduction)
    {
        Expr operand = reduction.Operand;
        if (reduction.Kind is not (ReductionKind.Integral or ReductionKind.Mean) || !operand.IsAffineInSpecies())
        {
            needsBins = true;
            return Add(bins.Measure(reduction));
        }

        Expr rest = operand.Substitute(symbol => symbol is Concentration ? Expr.Zero : null);
        Expr weight = If(
            store.IsOwn,
            store.BySpecies(species =>
                store.AtParticle(operand.Partial(model.Species[species].Symbol))
                * (model.Solver.SystemSize / model.SizeOf(model.Species[species]))
            ),
            0
        );
        ListKernel kernel = store.Lists.Compile(new Formula { Terms = [weight], OptimiseForSize = true });
        var sum = new Totals(Combine.Sum, 1);
        Expr overParticles = Add(() =>
        {
            sum.Clear();
            kernel.Run(store.Count, sum);
            sum.AllReduce(subdomain.Ranks);
            return sum[0];
        });
        double divisor =
            model.Solver.SystemSize * (reduction.Kind == ReductionKind.Mean ? store.SimulationBox.Volume : 1);
        if (rest.IsZero)
        {
            return overParticles / divisor;
        }

        Expr overGrid = Add(bins.Measure(reduction with { Operand = rest }));
        return overParticles / divisor + overGrid;
    }

    private Expr Add(Func<double> take)
    {
        var symbol = new RuntimeScalar($"reduction {reductions.Count}");
        reductions.Add((store.Lists.Scalars[symbol], take));
        return symbol;
    }
}
