using CSparse;
using CSparse.Double.Factorization;
using CSparse.Factorization;
using RDHpc.Kernels.Cpu;

namespace RDHpc.Numerics.Sparse;

internal enum SparseSolver
{
    Auto,
    Direct,
    Iterative,
}

/// <summary>(S + σM)⁻¹ for any σ, exactly or roughly. All methods are collective.</summary>
internal interface IShiftedInverse
{
    bool IsExact { get; }

    void Shift(double shift);

    void Apply(ReadOnlySpan<double> rightSide, Span<double> solution);

    /// <summary>What is small, and so cannot fill in much, is factorised.</summary>
    static IShiftedInverse Create(
        Ownership vector,
        SparseMatrix stiffness,
        SparseMatrix mass,
        bool isSymmetric,
        SparseSolver choice
    ) =>
        choice == SparseSolver.Direct
        || stiffness.Rows <= 100
        || (
            choice == SparseSolver.Auto
            && (stiffness.Rows <= 400 || (stiffness.Rows <= 4000 && stiffness.Values.Length <= 30_000))
        )
            ? new DirectInverse(vector, stiffness, mass, isSymmetric)
            : new AggregationCycle(vector, stiffness, mass, isSymmetric);
}

/// <summary>
/// Every rank gathers the right side, and solves with CSparse's factors. Those of recent shifts are kept.
/// </summary>
internal sealed class DirectInverse(Ownership vector, SparseMatrix stiffness, SparseMatrix mass, bool isSymmetric)
    : IShiftedInverse
{
    private const long MostKeptEntries = 1 << 23;

    private readonly Ghosts gather = new(vector, [.. Enumerable.Range(0, stiffness.Rows)]);
    private readonly double[] whole = new double[stiffness.Rows],
        result = new double[stiffness.Rows];
    private readonly Dictionary<double, ISparseFactorization<double>> kept = [];
    private ISparseFactorization<double>? factors;

    public bool IsExact => true;

    public void Shift(double shift)
    {
        if (!kept.TryGetValue(shift, out factors))
        {
            if (kept.Count > 300 || kept.Values.Sum(one => (long)one.NonZerosCount) > MostKeptEntries)
            {
                kept.Clear();
            }

            SparseMatrix sum = (
                stiffness with
                {
                    Values = [.. stiffness.Values.Zip(mass.Values, (s, m) => s + shift * m)],
                }
            ).Transposed();
            var columns = new CSparse.Double.SparseMatrix(sum.Rows, sum.Rows, sum.Values, sum.Columns, sum.Starts);
            factors = kept[shift] = isSymmetric
                ? SparseLDL.Create(columns, ColumnOrdering.MinimumDegreeAtPlusA)
                : SparseLU.Create(columns, ColumnOrdering.MinimumDegreeAtPlusA, 0.01);
        }
    }

    public void Apply(ReadOnlySpan<double> rightSide, Span<double> solution)
    {
        gather.Fetch(rightSide, whole);
        factors!.Solve(whole, result);
        for (int place = 0; place < solution.Length; place++)
        {
            solution[place] = result[vector.Own[place]];
        }
    }
}

/// <summary>A V-cycle. Both matrices are coarsened, so a new shift costs one pass over their entries.</summary>
internal sealed class AggregationCycle : IShiftedInverse
{
    // Over the rows' magnitudes, eigenvalues are at most 1. These are the zeros of Chebyshev's polynomial on [0.15, 1].
    private static readonly double[] Chebyshev = [1 / 0.8755, 1 / 0.2745],
        Damped = [0.7, 0.7];

    private readonly bool isSymmetric;
    private readonly SparseProduct matrix;
    private readonly (
        SparseProduct Restrict,
        SparseProduct Prolong,
        IShiftedInverse Inverse,
        double[] RightSide,
        double[] Solution
    )? coarse;
    private readonly double[] scale,
        work;

    public AggregationCycle(Ownership vector, SparseMatrix stiffness, SparseMatrix mass, bool isSymmetric)
    {
        (this.isSymmetric, matrix) = (isSymmetric, new SparseProduct(vector, vector, stiffness, mass));
        (scale, work) = (new double[vector.Own.Length], new double[vector.Own.Length]);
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
            HostRows.AddScaled(rightSide, -1, work);
            restrict.Apply(work, coarseRightSide);
            inverse.Apply(coarseRightSide, correction);
            prolong.Apply(correction, work);
            HostRows.AddScaled(work, -1, solution);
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
