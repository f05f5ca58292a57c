using RDHpc.Kernels.Cpu;

namespace RDHpc.Numerics.Sparse;

/// <summary>
/// One V-cycle of algebraic multigrid (AMG) for S + σM, with two Jacobi sweeps before and after the coarse-grid
/// correction. Both matrices are coarsened, so a new shift costs one pass over their entries.
/// </summary>
internal sealed class AlgebraicMultigrid : IShiftedInverse
{
    // Over the rows' magnitudes, eigenvalues are at most 1. These are the zeros of Chebyshev's polynomial on [0.15, 1].
    private static readonly double[] Chebyshev = [1 / 0.8755, 1 / 0.2745];
    private static readonly double[] DampedJacobi = [0.7, 0.7];

    private readonly bool isSymmetric;
    private readonly DistributedSparseMatrix matrix;
    private readonly CoarseLevel? coarse;
    private readonly double[] inverseDiagonal;
    private readonly double[] work;

    public AlgebraicMultigrid(IndexMap vector, CsrMatrix stiffness, CsrMatrix mass, bool isSymmetric)
    {
        this.isSymmetric = isSymmetric;
        matrix = new DistributedSparseMatrix(vector, vector, stiffness, mass);
        inverseDiagonal = new double[vector.Own.Length];
        work = new double[vector.Own.Length];
        if (SmoothedAggregation.Of(stiffness, mass, isSymmetric) is { } level)
        {
            var below = new IndexMap(
                vector.Ranks,
                [.. Enumerable.Range(0, level.Roots.Length).OrderBy(group => vector.Places[level.Roots[group]])],
                [.. level.Roots.Select(root => vector.Owners[root])]
            );
            coarse = new CoarseLevel(
                new(vector, below, level.Restriction),
                new(below, vector, level.Prolongation),
                IShiftedInverse.Create(below, level.Stiffness, level.Mass, isSymmetric, SparseSolver.Iterative),
                new double[below.Own.Length],
                new double[below.Own.Length]
            );
        }
    }

    public bool IsExact => false;

    private double[] SmootherWeights => isSymmetric ? Chebyshev : DampedJacobi;

    public void Shift(double shift)
    {
        matrix.Shift(shift);
        matrix.GetDiagonalAndRowSums(work, inverseDiagonal);
        for (int i = 0; i < inverseDiagonal.Length; i++)
        {
            inverseDiagonal[i] = 1 / (isSymmetric ? inverseDiagonal[i] : Math.Max(work[i], inverseDiagonal[i] / 2));
        }

        coarse?.Inverse.Shift(shift);
    }

    public void Apply(ReadOnlySpan<double> rightSide, Span<double> solution)
    {
        solution.Clear();
        work.AsSpan().Clear();
        Smooth(rightSide, solution, SmootherWeights[0]);
        matrix.Apply(solution, work);
        Smooth(rightSide, solution, SmootherWeights[1]);
        if (coarse is not null)
        {
            // The work array holds Ax − b, which is minus the residual, so the correction is subtracted.
            matrix.Apply(solution, work);
            HostRows.Axpy(-1, rightSide, work);
            coarse.Restriction.Apply(work, coarse.RightSide);
            coarse.Inverse.Apply(coarse.RightSide, coarse.Correction);
            coarse.Prolongation.Apply(coarse.Correction, work);
            HostRows.Axpy(-1, work, solution);
        }

        foreach (double weight in SmootherWeights)
        {
            matrix.Apply(solution, work);
            Smooth(rightSide, solution, weight);
        }
    }

    /// <summary>The work array holds the product with the solution so far.</summary>
    private void Smooth(ReadOnlySpan<double> rightSide, Span<double> solution, double weight)
    {
        for (int i = 0; i < solution.Length; i++)
        {
            solution[i] += weight * inverseDiagonal[i] * (rightSide[i] - work[i]);
        }
    }

    private sealed record CoarseLevel(
        DistributedSparseMatrix Restriction,
        DistributedSparseMatrix Prolongation,
        IShiftedInverse Inverse,
        double[] RightSide,
        double[] Correction
    );
}
