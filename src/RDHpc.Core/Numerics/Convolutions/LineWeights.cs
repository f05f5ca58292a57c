using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>The first so many terms of a sequence with one parameter.</summary>
internal delegate double[] Sequence(double parameter, int count);

/// <summary>
/// A lower triangular Toeplitz matrix along one axis, plus its transpose. Each rank works out the whole sequence.
/// </summary>
/// <param name="Terms">The weight of the point itself, then of those 1, 2, … steps away.</param>
/// <param name="Below">
/// The factor of the matrix, which sums the points below; <paramref name="Above"/> is that of the transpose.
/// </param>
internal sealed record LineWeights(Sequence Terms, Expr Parameter, int Axis, Expr Below, Expr Above) : Toeplitz
{
    private const double Negligible = 1e-19;

    /// <summary>Sums the points on one side only.</summary>
    public LineWeights(Sequence terms, Expr parameter, Side towards)
        : this(terms, parameter, towards.Axis, towards.IsMax ? 0 : 1, towards.IsMax ? 1 : 0) { }

    protected override IReadOnlyList<Expr> Parameters => [Parameter, Below, Above];

    protected override Weights Sample(Grid grid, Scalars values)
    {
        double[] terms = Terms(values.Evaluate(Parameter), checked((int)grid.Whole.End[Axis]));
        double below = values.Evaluate(Below);
        double above = values.Evaluate(Above);
        double small = Negligible * terms.Max(Math.Abs);
        int reach = Math.Max(Array.FindLastIndex(terms, term => Math.Abs(term) > small), 0);
        return new Weights(
            Box.Around(default).With(Axis, above == 0 ? 0 : -reach, below == 0 ? 1 : reach + 1),
            offset =>
                terms[Math.Abs(offset[Axis])] * ((offset[Axis] >= 0 ? below : 0) + (offset[Axis] <= 0 ? above : 0))
        );
    }
}
