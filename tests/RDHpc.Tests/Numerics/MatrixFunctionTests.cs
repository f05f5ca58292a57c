using MathNet.Numerics.LinearAlgebra;
using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Sparse;
using Complex = System.Numerics.Complex;

namespace RDHpc.Tests.Numerics;

/// <summary>
/// The operator is the Laplacian of a path, whose eigenpairs are 2 − 2cos(πk/n) and cos(πk(i + ½)/n).
/// </summary>
public class MatrixFunctionTests
{
    private const int Nodes = 40;

    [Test]
    public void TheEndsOfTheSpectrumAreFound()
    {
        (double lowest, double highest) = OnPath(hasMass: false, (_, spectrum) => (spectrum.Lowest, spectrum.Highest));

        Assert.That(lowest, Is.EqualTo(Eigenvalue(1)).Within(1e-9));
        Assert.That(highest, Is.EqualTo(Eigenvalue(Nodes - 1)).Within(1e-9));
    }

    [Test]
    public void SubspaceIterationFindsTheOutermostEigenvalues([Values] bool lowest)
    {
        double[] values = OnPath(hasMass: true, (_, spectrum) => new SubspaceIteration(spectrum, 3, lowest).Values);

        int[] modes = lowest ? [0, 1, 2] : [Nodes - 1, Nodes - 2, Nodes - 3];
        Assert.That(values, Is.EqualTo(modes.Select(Eigenvalue)).Within(1e-11));
    }

    [TestCase("Auto", "Auto", 1)]
    [TestCase("Auto", "Auto", 0.6)]
    [TestCase("Polynomial", "Corrected", 1)]
    [TestCase("ShiftInvert", "Shift", 0.6)]
    [TestCase("TimeShift", "Implicit", 0.6)]
    [TestCase("Equidistributed", "Explicit", 0.6)]
    public void RationalKrylovGivesTheExponentialOfAPower(string poles, string nullSpace, double power)
    {
        var settings = new KrylovSettings(
            Enum.Parse<PoleChoice>(poles),
            Enum.Parse<NullChoice>(nullSpace),
            Dimension: null,
            Tolerance: 1e-11
        );

        double[] errors = OnPath(hasMass: false, (block, spectrum) =>
            Errors(block, new RationalKrylov(spectrum, settings, new Remarks()), Complex.Exp, power)
        );

        Assert.That(errors, Has.All.LessThan(1e-9));
    }

    [Test]
    public void TheDeflatedSeriesGivesTheResolventOfAPower()
    {
        var settings = new SeriesSettings(Lowest: 8, Highest: 2, Terms: null, Tolerance: 1e-11);

        double[] errors = OnPath(hasMass: true, (block, spectrum) =>
            Errors(block, new DeflatedSeries(spectrum, settings, new Remarks()), z => 1 / (1 - z), power: 0.6)
        );

        Assert.That(errors, Has.All.LessThan(1e-9));
    }

    /// <summary>A Jordan block has one eigenvector. The first column of its exponential is e^λ·(1, 1, ½).</summary>
    [Test]
    public void AProjectedMatrixMayBeDefective()
    {
        Matrix<double> jordan = Matrix<double>.Build.DenseOfRowArrays([2, 0, 0], [1, 2, 0], [0, 1, 2]);

        Vector<double> column = new ProjectedMatrix(jordan, isSymmetric: false).Apply(Complex.Exp);

        Assert.That(column.Divide(Math.Exp(2)).ToArray(), Is.EqualTo(new[] { 1, 1, 0.5 }).Within(1e-9));
    }

    private static double Eigenvalue(int mode) => 2 - 2 * Math.Cos(Math.PI * mode / Nodes);

    private static double Eigenvector(int mode, long node) => Math.Cos(Math.PI * mode * (node + 0.5) / Nodes);

    /// <summary>The errors of f(−tA^power)b for two times and one b, which holds every mode.</summary>
    private static double[] Errors(
        GridBlock block,
        IMatrixFunction method,
        Func<Complex, Complex> function,
        double power
    )
    {
        double Sum(long node, Func<double, double> gain) =>
            Enumerable.Range(0, Nodes).Sum(mode => gain(Eigenvalue(mode)) * Eigenvector(mode, node) / (1 + mode));

        method.Begin(block.FieldOf(point => Sum(point.X, _ => 1)));
        List<double> errors = [];
        foreach (double time in new[] { 0.5, 3 })
        {
            Field result = block.FieldOf(_ => 0);
            method.Add(new Exponent(time, Diffusion: 1, power, Linear: 0), [new Summand(function, 1, result)]);
            errors.Add(
                block.Error(result, point => Sum(point.X, value => function(-time * Math.Pow(value, power)).Real))
            );
        }

        return [.. errors];
    }

    private static T OnPath<T>(bool hasMass, Func<GridBlock, Spectrum, T> work) =>
        Blocks.Run(2, [Blocks.Axis(Nodes)], block =>
        {
            Matrix<double> dense = Matrix<double>.Build.Dense(Nodes, Nodes, (i, j) => Math.Abs(i - j) == 1 ? -1 : 0);
            dense.SetDiagonal(-dense.RowSums());
            CsrMatrix stiffness = dense.ToCsr();
            CsrMatrix? mass = hasMass ? SparseMatrices.Identity(stiffness) : null;
            IndexMap owners = IndexMap.Cut(block.Ranks, [.. Enumerable.Range(0, Nodes)], block.Partition);
            var matrices = new SparsePencil(block, owners, stiffness, mass, isSymmetric: true, SparseSolver.Direct);
            var spectrum = new Spectrum(
                new VectorSpace(block, 1),
                Pencil.Of(matrices, 1e-14),
                isClosed: true,
                Nodes,
                (field, value) => field.Write(0, block.Owned, [.. owners.Own.Select(value)])
            );
            return work(block, spectrum);
        });
}
