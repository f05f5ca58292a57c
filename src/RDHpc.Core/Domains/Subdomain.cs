using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Domains;

/// <summary>
/// One rank's share of the points that carry the unknowns, with its memory on a device. It is a block of a grid or a
/// set of nodes. Formulas, reductions and vectors work alike on both.
/// </summary>
internal abstract class Subdomain(Communicator ranks, Workspace workspace) : IDisposable
{
    // Below this, fast kernels would not repay their compilation.
    private const long FewPoints = 1 << 12;

    public Communicator Ranks => ranks;

    public Workspace Workspace => workspace;

    public Scalars Scalars => workspace.Scalars;

    /// <summary>The indices of this rank's points.</summary>
    public Box Owned => workspace.Layout.Block;

    /// <summary>The indices of the points of all ranks.</summary>
    public Box Whole => workspace.Layout.Whole;

    /// <summary>True if its kernels should be short, not fast.</summary>
    public bool IsSmall => Whole.Count < FewPoints;

    public Mappings Mappings => field ??= new(this);

    /// <summary>How the fields lie in files.</summary>
    public abstract IFieldStorage Storage { get; }

    /// <summary>The number of the current point, which does not depend on the split.</summary>
    public abstract Expr PointNumber { get; }

    /// <summary>The quadrature weight of the current point, in units of <see cref="CellVolume"/>.</summary>
    public virtual Expr Weight => 1;

    public virtual double CellVolume => 1;

    /// <summary>The sum of the weights of all points.</summary>
    public virtual double TotalWeight => Whole.Count;

    /// <summary>True at the points that lie on or beside a wall, where that is known.</summary>
    public virtual Expr IsOutermost => 0;

    /// <summary>The place of the current point among the indices of all ranks.</summary>
    protected abstract Expr Ordinal { get; }

    /// <summary>Such as " at x = 0.5, y = 2".</summary>
    public abstract string Describe(Index3 point);

    /// <summary>Splits a formula into the pieces that get a kernel each.</summary>
    public virtual List<Piece> Pieces(Formula formula) => [new Piece(Whole, formula)];

    /// <summary>The exchange that brings these elements of one port within reach.</summary>
    /// <param name="fetched">A box that holds all that is needed of other ranks, so that only wraps are left.</param>
    public virtual Halo HaloFor(IReadOnlyCollection<Element> elements, Box? fetched = null) =>
        throw new NotSupportedException("Only the points of a grid have neighbours at fixed offsets.");

    /// <summary>What evaluates <c>at(e, x, y, z)</c>.</summary>
    public virtual Probe CreateProbe(Reduction reduction) =>
        throw new NotSupportedException("Only a grid interpolates between its points.");

    /// <summary>Sets the parameters and random numbers of a run, and all that follows from them.</summary>
    public void SetRun(Model model, Realisation realisation)
    {
        model.SetParameters(Scalars, realisation);
        Philox.SetKey(Scalars, Philox.Key(model.Seed, realisation.Run));
        Workspace.Refresh();
    }

    /// <summary>A sweep that writes one formula to each component of a port.</summary>
    public Sweep Compile(Port target, IEnumerable<Expr> values) =>
        new(this, new Formula { Assignments = Formula.Assign(target, values), OptimiseForSize = IsSmall });

    /// <summary>
    /// Collective. The largest value of a formula, and the first point with it. NaN counts as the largest.
    /// </summary>
    public (double Value, Index3 Point) Largest(Expr formula)
    {
        Expr most = new Reduction(ReductionKind.Max, formula);
        Expr reached = formula >= most | !Equal(formula, formula);
        Expr first = new Reduction(ReductionKind.Min, If(reached, Ordinal, Whole.Count - 1));
        ReadOnlySpan<double> found = new ReductionEvaluator(this, [most, first]).Take();
        return (found[0], Whole.Point((long)found[1]));
    }

    /// <summary>Collective. For messages: it compiles a kernel.</summary>
    public double ValueAt(Expr formula, Index3 point) =>
        Largest(If(Equal(Ordinal, Whole.Ordinal(point)), formula, double.NegativeInfinity)).Value;

    public void Dispose() => Workspace.Dispose();
}
