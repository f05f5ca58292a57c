using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using RDHpc.Kernels;
using RDHpc.Numerics.Polynomials;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Tests.Numerics;

public class OrthogonalPolynomialTests
{
    /// <summary>∫(1 − x)ᵃ(1 + x)ᵇ⁺ᵏ = 2^(a + b + k + 1)·B(a + 1, b + k + 1).</summary>
    [Test]
    public void GaussJacobiIsExactBelowTwiceItsPoints(
        [Values(0, -0.4, 2)] double a,
        [Values(0, 0.7)] double b,
        [Values(1, 12)] int points
    )
    {
        (double[] nodes, double[] weights) = new Jacobi(a, b).GaussRule(points);

        for (int k = 0; k < 2 * points; k++)
        {
            double integral = nodes.Zip(weights, (x, weight) => weight * Math.Pow(1 + x, k)).Sum();
            double exact = Math.Pow(2, a + b + k + 1) * SpecialFunctions.Beta(a + 1, b + k + 1);
            Assert.That(integral / exact, Is.EqualTo(1).Within(1e-12), $"degree {k}");
        }
    }

    /// <summary>
    /// Pₙ is a multiple of Chebyshev's Tₙ for a = b = −½, and Pₙ(1) is the binomial coefficient (n + a over n).
    /// </summary>
    [Test]
    public void JacobiPolynomialsIncludeThoseOfChebyshev()
    {
        double[] values = new Jacobi(-0.5, -0.5).Values(8, Math.Cos(0.9));

        double atOne = 1;
        for (int n = 0; n <= 8; n++)
        {
            Assert.That(values[n], Is.EqualTo(atOne * Math.Cos(0.9 * n)).Within(1e-14));
            atOne *= (n + 0.5) / (n + 1);
        }
    }

    [Test]
    public void FiveGaussLobattoNodesHaveTheirClosedForms()
    {
        var nodes = new Nodes(NodeFamily.GaussLobatto, 4, -1, 1);

        double inner = Math.Sqrt(3.0 / 7);
        Assert.That(nodes.Places, Is.EqualTo(new[] { -1, -inner, 0, inner, 1 }).Within(1e-15));
        Assert.That(nodes.Weights, Is.EqualTo(new[] { 0.1, 49.0 / 90, 32.0 / 45, 49.0 / 90, 0.1 }).Within(1e-14));
    }

    [Test]
    public void NodesDifferentiateInterpolateAndIntegrateTheirDegree(
        [Values("GaussLobatto", "Lobatto", "Equispaced")] string family
    )
    {
        var nodes = new Nodes(Enum.Parse<NodeFamily>(family), 7, 0.5, 2);
        Vector<double> u = Vector<double>.Build.DenseOfEnumerable(nodes.Places.Select(x => Math.Pow(x, 7)));

        Assert.That(
            (nodes.Derivative() * u).ToArray(),
            Is.EqualTo(nodes.Places.Select(x => 7 * Math.Pow(x, 6))).Within(1e-10)
        );
        Assert.That(
            (nodes.Interpolation([0.5, 1.1]) * u).ToArray(),
            Is.EqualTo(new[] { Math.Pow(0.5, 7), Math.Pow(1.1, 7) }).Within(1e-12)
        );
        Assert.That(Vector<double>.Build.Dense(nodes.Weights) * u, Is.EqualTo((256 - 1.0 / 256) / 8).Within(1e-12));
    }

    [Test]
    public void AMatrixActsOnEachLineAlongAnAxis([Values(0, 1, 2)] int axis, [Values(1, 4)] int ranks)
    {
        double error = Blocks.Run(ranks, [Blocks.Axis(19), Blocks.Axis(13), Blocks.Axis(7)], block =>
        {
            int size = (int)block.Whole.Size[axis];
            Matrix<double> matrix = Matrix<double>.Build.Dense(size, size, (i, j) => Math.Cos(i * i + 2 * j));
            var product = new AxisProduct(block.Workspace, block.Ranks, axis, block.Partition, block.Partition);
            Field result = block.FieldOf(_ => double.NaN);
            product.Load(matrix);
            product.Apply(Tile.Of(block, block.FieldOf(Blocks.Rough)), Tile.Of(block, result));
            return block.Error(result, Expected);

            double Expected(Index3 point) =>
                Enumerable.Range(0, size).Sum(j => matrix[(int)point[axis], j] * Blocks.Rough(point.With(axis, j)));
        });

        Assert.That(error, Is.LessThan(1e-13));
    }
}
