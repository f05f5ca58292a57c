using MathNet.Numerics.LinearAlgebra;
using RDHpc.Numerics.Sparse;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Tests.Numerics;

public class SparseTests
{
    [Test]
    public void TransposesAndProductsAreThoseOfDenseMatrices()
    {
        Matrix<double> a = Scattered(9, 14);
        Matrix<double> b = Scattered(14, 6);

        Assert.That(a.ToCsr().Transposed().ToDense(), Is.EqualTo(a.Transpose()));
        Assert.That(a.ToCsr().Times(b.ToCsr())!.ToDense(), Is.EqualTo(a * b));
    }

    [Test]
    public void RepeatedEntriesAreAddedAndZerosCanBeDropped()
    {
        var builder = new CsrMatrix.Builder(3);
        builder.Add(2, 1);
        builder.Add(0, 5);
        builder.Add(2, 3);
        builder.Add(0, -5);
        builder.EndRow();

        CsrMatrix matrix = builder.Build();

        Assert.That(matrix.Columns, Is.EqualTo(new[] { 0, 2 }));
        Assert.That(matrix.Values, Is.EqualTo(new[] { 0.0, 4.0 }));
        Assert.That(matrix.WithoutZeros().Columns, Is.EqualTo(new[] { 2 }));
    }

    [Test]
    public void TheDistributedProductIsTheDenseOne([Values(1, 2, 5)] int size)
    {
        Matrix<double> a = Scattered(23, 37);
        Vector<double> x = Vector<double>.Build.Dense(37, i => i * i - 50);
        Vector<double> expected = a * x;

        long wrong = ThreadRanks.Run(size, ranks =>
        {
            IndexMap from = Dealt(ranks, 37);
            IndexMap to = Dealt(ranks, 23);
            double[] result = new double[to.Own.Length];
            new DistributedSparseMatrix(from, to, a.ToCsr()).Apply([.. from.Own.Select(x.At)], result);
            return ranks.Sum(to.Own.Where((row, place) => result[place] != expected[row]).Count());
        });

        Assert.That(wrong, Is.Zero);
    }

    [Test]
    public void TheDirectSolveIsExact([Values] bool isSymmetric, [Values(0, 2.5)] double shift)
    {
        CsrMatrix matrix = Laplacian(9, drift: isSymmetric ? 0 : 0.5);

        double contraction = Contraction(3, matrix, shift, iterations: 1, (nodes, mass) =>
            new DirectInverse(nodes, matrix, mass, isSymmetric)
        );

        Assert.That(contraction, Is.LessThan(1e-13));
    }

    /// <summary>Smoothing alone would leave 1 − O(h²) of the error: over 0.98 on both of these grids.</summary>
    [Test]
    public void AnAmgCycleHalvesTheErrorAtAnySizeAndOnAnySplit([Values(40, 120)] int side)
    {
        CsrMatrix matrix = Laplacian(side);
        double On(int ranks) =>
            Contraction(ranks, matrix, shift: 0, iterations: 10, (nodes, mass) =>
                new AlgebraicMultigrid(nodes, matrix, mass, isSymmetric: true)
            );

        double alone = On(1);

        Assert.That(alone, Is.LessThan(0.5));
        Assert.That(On(3), Is.EqualTo(alone).Within(1e-10));
    }

    [Test]
    public void TheOrderOfNodesCutsFewEdges()
    {
        const int side = 20;
        CsrMatrix matrix = Laplacian(side);

        int[] order = ThreadRanks.Run(2, ranks => NodeOrder.Find(ranks, matrix).Order);

        // A cut along the diagonal crosses under 2·side edges, and one at random half of all 760.
        HashSet<int> half = [.. order.Take(order.Length / 2)];
        int cut = half.Sum(node => matrix.Columns[matrix.Row(node)].Count(other => !half.Contains(other)));
        Assert.That(order.Order(), Is.EqualTo(Enumerable.Range(0, side * side)));
        Assert.That(cut, Is.LessThanOrEqualTo(2 * side));
    }

    /// <summary>
    /// Small whole numbers, so that products are exact, in rows of unequal length. Some rows are empty.
    /// </summary>
    private static Matrix<double> Scattered(int rows, int columns) =>
        Matrix<double>.Build.Dense(rows, columns, (i, j) =>
            i % 7 != 3 && (i * i + j) % (2 + i % 5) == 0 ? i - 2 * j : 0
        );

    /// <summary>The entries are dealt to the ranks in turn, and held in falling order.</summary>
    private static IndexMap Dealt(Communicator ranks, int count) =>
        new(
            ranks,
            [.. Enumerable.Range(0, count).Reverse()],
            [.. Enumerable.Range(0, count).Select(i => i % ranks.Size)]
        );

    /// <summary>The five-point stencil on a square with Dirichlet walls.</summary>
    private static CsrMatrix Laplacian(int side, double drift = 0)
    {
        var square = Box.OfSize(new Index3(side, side, 1));
        (Index3 Offset, double Weight)[] stencil =
        [
            (default, 4),
            (new(1, 0, 0), drift - 1),
            (new(-1, 0, 0), -drift - 1),
            (new(0, 1, 0), -1),
            (new(0, -1, 0), -1),
        ];
        var builder = new CsrMatrix.Builder(side * side);
        foreach (Index3 point in square.Points)
        {
            foreach ((Index3 offset, double weight) in stencil.Where(tap => square.Holds(point + tap.Offset)))
            {
                builder.Add((int)square.Ordinal(point + offset), weight);
            }

            builder.EndRow();
        }

        return builder.Build();
    }

    /// <summary>
    /// The factor by which the last of some iterations e ← e − P⁻¹(S + σI)e shrinks the largest error.
    /// </summary>
    private static double Contraction(
        int size,
        CsrMatrix matrix,
        double shift,
        int iterations,
        Func<IndexMap, CsrMatrix, IShiftedInverse> create
    ) => ThreadRanks.Run(size, ranks =>
        {
            IndexMap nodes = Dealt(ranks, matrix.Rows);
            var product = new DistributedSparseMatrix(
                nodes,
                nodes,
                matrix.Map((row, column, value) => row == column ? value + shift : value)
            );
            IShiftedInverse inverse = create(nodes, SparseMatrices.Identity(matrix));
            inverse.Shift(shift);

            double[] error = [.. nodes.Own.Select(node => 1 + Math.Sin((double)node * node))];
            double[] residual = new double[error.Length];
            double[] correction = new double[error.Length];
            double before = 0;
            for (int iteration = 0; iteration < iterations; iteration++)
            {
                before = ranks.Max(error.Max(Math.Abs));
                product.Apply(error, residual);
                inverse.Apply(residual, correction);
                error = [.. error.Zip(correction, (e, c) => e - c)];
            }

            return ranks.Max(error.Select(Math.Abs).Aggregate(Math.Max)) / before;
        });
}
