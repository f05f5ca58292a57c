using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using RDHpc.Domains;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Meshes;
using RDHpc.Numerics.Elements;
using RDHpc.Numerics.Sparse;

namespace RDHpc.Tests.Numerics;

/// <summary>
/// The assembler divides by the mean volume of an unknown, which on a unit cube is one over their number.
/// </summary>
public class ElementMatrixTests
{
    private static readonly BilinearForm Laplacian = new(0, [1, 1, 1], []);

    [Test]
    public void AQuadraticLineHasTheTextbookMatrices()
    {
        var space = new ElementSpace(BoxMesh.Of(Cube(1, cells: 1), simplices: true), degree: 2);
        var assembler = new Assembler(space);

        // The ends come before the midpoint.
        Matrix<double> mass = Matrix<double>.Build.DenseOfRowArrays([4, -1, 2], [-1, 4, 2], [2, 2, 16]) / 30;
        Matrix<double> stiffness = Matrix<double>.Build.DenseOfRowArrays([7, 1, -8], [1, 7, -8], [-8, -8, 16]) / 3;
        AssertMatrix(assembler.Mass, mass);
        AssertMatrix(assembler.OverCells(Laplacian, new Scalars()), stiffness);
    }

    [Test]
    public void ABilinearSquareHasTheKroneckerProductsOfALine()
    {
        var assembler = new Assembler(new ElementSpace(BoxMesh.Of(Cube(2, cells: 1), simplices: false), degree: 1));

        Matrix<double> mass = Matrix<double>.Build.DenseOfRowArrays([2, 1], [1, 2]) / 6;
        Matrix<double> stiffness = Matrix<double>.Build.DenseOfRowArrays([1, -1], [-1, 1]);
        AssertMatrix(assembler.Mass, mass.KroneckerProduct(mass));
        AssertMatrix(
            assembler.OverCells(Laplacian, new Scalars()),
            mass.KroneckerProduct(stiffness) + stiffness.KroneckerProduct(mass)
        );
    }

    /// <summary>
    /// With u = xᵖ: ∫u² = 1/(2p + 1), ∫|∇u|² = p²/(2p − 1), −∫u ∂u/∂x = −½, and ∮u² is 1 + 2(d − 1)∫u².
    /// </summary>
    [Test]
    public void FormsAreExactForThePolynomialsOfTheSpace(
        [Values(1, 2, 3)] int dimensions,
        [Values(1, 2, 3)] int degree,
        [Values] bool simplices
    )
    {
        Domain cube = Cube(dimensions, cells: 2);
        var space = new ElementSpace(BoxMesh.Of(cube, simplices), degree);
        var assembler = new Assembler(space);
        Vector<double> u = Vector<double>.Build.Dense(space.Count, i => Math.Pow(space.PlaceOf(i).X, degree));
        double Energy(CsrMatrix matrix) => u * (matrix.ToDense() * u) / space.Count;
        double square = 1.0 / (2 * degree + 1);

        Assert.That(space.Count, Is.EqualTo(Math.Pow(2 * degree + 1, dimensions)));
        Assert.That(Energy(assembler.Mass), Is.EqualTo(square).Within(1e-10));
        Assert.That(
            Energy(assembler.OverCells(Laplacian, new Scalars())),
            Is.EqualTo(degree * degree / (2.0 * degree - 1)).Within(1e-10)
        );
        Assert.That(
            Energy(assembler.OverCells(new BilinearForm(0, [], [1]), new Scalars())),
            Is.EqualTo(-0.5).Within(1e-10)
        );
        Assert.That(
            Energy(assembler.OverFaces(BoundaryPatch.Of(space, cube), new BilinearForm(1), new Scalars())),
            Is.EqualTo(1 + 2 * (dimensions - 1) * square).Within(1e-10)
        );
    }

    /// <summary>Over the unit tetrahedron, ∫xᵃyᵇzᶜ = a! b! c!/(a + b + c + 3)!.</summary>
    [TestCase(0, 0, 0)]
    [TestCase(5, 0, 0)]
    [TestCase(0, 0, 5)]
    [TestCase(2, 1, 2)]
    public void ThreePointsAnAxisIntegrateQuinticsOnATetrahedron(int a, int b, int c)
    {
        QuadratureRule rule = ReferenceCell.Gauss(new CellShape(3, IsSimplex: true), 3);
        double Monomial(Point place) => Math.Pow(place.X, a) * Math.Pow(place.Y, b) * Math.Pow(place.Z, c);

        double integral = rule.Places.Zip(rule.Weights, (place, weight) => weight * Monomial(place)).Sum();

        double product = SpecialFunctions.Factorial(a) * SpecialFunctions.Factorial(b) * SpecialFunctions.Factorial(c);
        Assert.That(integral, Is.EqualTo(product / SpecialFunctions.Factorial(a + b + c + 3)).Within(1e-15));
    }

    private static Domain Cube(int dimensions, int cells) =>
        Blocks.DomainOf([.. Enumerable.Repeat(Blocks.Axis(cells), dimensions)]);

    private static void AssertMatrix(CsrMatrix found, Matrix<double> expected) =>
        Assert.That(
            (found.ToDense() / found.Rows).ToRowMajorArray(),
            Is.EqualTo(expected.ToRowMajorArray()).Within(1e-13)
        );
}
