using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Sparse;
using RDHpc.Storage;

namespace RDHpc.Methods.Unstructured;

/// <summary>Nodes whose value a condition gives.</summary>
internal sealed record DirichletNodes(Expr Data, HashSet<int> Nodes);

/// <summary>
/// What a mesh and a graph have in common: numbered nodes, on which each species obeys M·du/dt = −factor·S·u + loads.
/// The defaults are a graph's, whose M is the identity.
/// </summary>
internal abstract class NodeSpace(Model model)
{
    public Model Model => model;

    public abstract int Count { get; }

    /// <summary>Symmetric, with every pair of neighbours.</summary>
    public abstract CsrMatrix Pattern { get; }

    public virtual CsrMatrix? Mass => null;

    /// <summary>The node of each value in a frame.</summary>
    public virtual int[] Shown => [.. Enumerable.Range(0, Count)];

    /// <summary>True if one number, which may change in time, scales the plain Laplacian.</summary>
    public static bool IsPlain(Species species) =>
        species.Velocity.All(v => v.IsZero)
        && species.Diffusion.All(d => d == species.Diffusion[0] && !d.DependsOn(Dependence.Space));

    public static Expr Factor(Species species) => IsPlain(species) ? species.Diffusion[0] : 1;

    /// <summary>Such as "x = 0.5, y = 2".</summary>
    public abstract string Describe(int node);

    /// <summary>
    /// What is neither a species nor random, as a formula. The arguments of a reduction are formulas already.
    /// </summary>
    public abstract Expr? Translate(NodeSubdomain nodes, Symbol symbol);

    public abstract CsrMatrix Stiffness(Species species, Scalars parameters);

    public abstract bool IsSymmetric(Species species);

    public abstract IEnumerable<GlobalArray> Geometry(NodeStorage files);

    /// <summary>A later one wins.</summary>
    public virtual IReadOnlyList<DirichletNodes> DirichletWalls(Species species) => [];

    /// <summary>The conditions on the other walls.</summary>
    public virtual IEnumerable<BoundaryCondition> Natural(Species species) => [];

    /// <summary>What comes in through those, as a load.</summary>
    public virtual Expr Inflow(NodeSubdomain nodes, Species species, Func<Expr, Expr> translate) => 0;

    /// <summary>The load of a rate that differs between regions.</summary>
    public virtual Expr RegionalLoad(NodeSubdomain nodes, Expr rate, Func<Expr, Expr> translate) => translate(rate);

    /// <summary>Collective, as is the result, which gives the model's observables.</summary>
    public virtual Func<double[]> Observer(NodeSubdomain nodes)
    {
        var measurements = new ReductionEvaluator(
            nodes,
            [.. model.Observables.Select(observable => nodes.Translate(observable.Value))]
        );
        return () => [.. measurements.Take()];
    }
}
