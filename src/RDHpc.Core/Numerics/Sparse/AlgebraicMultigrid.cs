using RDHpc.Kernels.Cpu;

namespace RDHpc.Numerics.Sparse;

/// <summary>A V-cycle. Both matrices are coarsened, so a new shift costs one pass over their entries.</summary>
internal sealed class AlgebraicMultigrid : IShiftedInverse
{
    // Over the rows' magnitudes, eigenvalues are at most 1. These are the zeros of Chebyshev's polynomial on [0.15, 1].
    private static readonly double[] Chebyshev = [1 / 0.8755, 1 / 0.2745];
    private static readonly double[] Damped = [0.7, 0.7];

    private readonly bool isSymmetric;
    private readonly SparseProduct matrix;
    private readonly (
        SparseProduct Restrict,
        SparseProduct Prolong,
        IShiftedInverse Inverse,
        double[] RightSide,
        double[] Solution
    )? coarse;
    private readonly double[] scale;
    private readonly double[] work;

    public AlgebraicMultigrid(Ownership vector, CsrMatrix stiffness, CsrMatrix mass, bool isSymmetric)
    {
        this.isSymmetric = isSymmetric;
        matrix = new SparseProduct(vector, vector, stiffness, mass);
        scale = new double[vector.Own.Length];
        work = new double[vector.Own.Length];
        if (Aggregation.Of(stiffness, mass, isSymmetric) is { } level)
        {
            var below = new Ownership(
                vector.Ranks,
                [.. Enumerable.Range(0, level.Roots.Length).OrderBy(group => vector.Places[level.Roots[group]])],
                [.. level.Roots.Select(root => vector.Owners[root])]
            );
            coarse = (
                new(vector, below, level.Restriction),
                new(below, vector, level.Prolongation),
                IShiftedInverse.Create(below, level.Stiffness, level.Mass, isSymmetric, SparseSolver.Iterative),
                new double[below.Own.Length],
                new double[below.Own.Length]
            );
        }
    }

    public bool IsExact => false;

    private double[] Weights => isSymmetric ? Chebyshev : Damped;

    public void Shift(double shift)
    {
        matrix.Shift(shift);
        matrix.Measure(work, scale);
        for (int i = 0; i < scale.Length; i++)
        {
            scale[i] = 1 / (isSymmetric ? scale[i] : Math.Max(work[i], scale[i] / 2));
        }

        coarse?.Inverse.Shift(shift);
    }

    public void Apply(ReadOnlySpan<double> rightSide, Span<double> solution)
    {
        solution.Clear();
        work.AsSpan().Clear();
        Relax(rightSide, solution, Weights[0]);
        matrix.Apply(solution, work);
        Relax(rightSide, solution, Weights[1]);
        if (coarse is var (restrict, prolong, inverse, coarseRightSide, correction))
        {
            matrix.Apply(solution, work);
            HostRows.Axpy(-1, rightSide, work);
            restrict.Apply(work, coarseRightSide);
            inverse.Apply(coarseRightSide, correction);
            prolong.Apply(correction, work);
            HostRows.Axpy(-1, work, solution);
        }

        foreach (double weight in Weights)
        {
            matrix.Apply(solution, work);
            Relax(rightSide, solution, weight);
        }
    }

    /// <summary>The work array holds the product with the solution so far.</summary>
    private void Relax(ReadOnlySpan<double> rightSide, Span<double> solution, double weight)
    {
        for (int i = 0; i < solution.Length; i++)
        {
            solution[i] += weight * scale[i] * (rightSide[i] - work[i]);
        }
    }
}
