using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>Gives f(B)e₁ of a small matrix for any f, through its eigenvectors.</summary>
internal sealed class ProjectedMatrix
{
    private const double Rounding = 2.2e-16;

    // An eigenvalue below this share of the largest is 0. A power would magnify what rounding has made of it.
    private const double Zero = 20 * Rounding;

    // Eigenvectors that must be this long to sum to e₁ are all but dependent.
    private const double Defective = 1e5;
    private const double Perturbation = 1e-3;

    private readonly (Complex[] Values, Matrix<Complex> Parts)[] decompositions;
    private readonly double largest;

    public ProjectedMatrix(Matrix<double> matrix, bool isSymmetric)
    {
        if (isSymmetric)
        {
            Evd<double> eigen = matrix.Evd(Symmetricity.Symmetric);
            decompositions =
            [
                (
                    [.. eigen.EigenValues],
                    eigen.EigenVectors.MapIndexed((_, j, value) => value * eigen.EigenVectors[0, j]).ToComplex()
                ),
            ];
        }
        else if (IsJordanLike(matrix))
        {
            decompositions = [];
        }
        else
        {
            decompositions = [Decompose(matrix.ToComplex())];
        }

        double[] moduli = decompositions is []
            ? [.. matrix.Diagonal().Select(Math.Abs)]
            : [.. decompositions[0].Values.Select(Complex.Abs)];
        largest = moduli.Max();
        Smallest = moduli.Min();
        bool isDiagonalisable = decompositions is not [] && decompositions[0].Parts.FrobeniusNorm() < Defective;
        if (!isDiagonalisable)
        {
            // The mean over four turns of a perturbation errs only by its fourth power, and they part the eigenvalues
            // (Davies 2007).
            double size = Perturbation * moduli.Where(value => value > Zero * largest).Min() / matrix.RowCount;
            Complex[] turns = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne];
            decompositions = [.. turns.Select(turn => Decompose(Perturbed(matrix, size * turn)))];
        }
    }

    public double Smallest { get; }

    /// <param name="isRounded">Moves the eigenvalues by their rounding, to see what that is worth.</param>
    public Column Apply(Func<Complex, Complex> function, bool isRounded = false)
    {
        double shift = isRounded ? Rounding * largest : 0;
        Column? sum = null;
        foreach ((Complex[] ritzValues, Matrix<Complex> parts) in decompositions)
        {
            IEnumerable<Complex> values = ritzValues.Select(value =>
                function(value.Magnitude < Zero * largest ? 0 : value + shift)
            );
            var weights = MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.DenseOfEnumerable(values);
            Column term = (parts * weights).Real() / decompositions.Length;
            sum = sum is null ? term : sum + term;
        }

        return sum!;
    }

    /// <summary>
    /// True if it is lower triangular with a repeated eigenvalue, as Arnoldi's process gives on a directed ring.
    /// MathNet's complex QR iteration never ends on such a matrix.
    /// </summary>
    private static bool IsJordanLike(Matrix<double> matrix) =>
        matrix.Diagonal().Distinct().Count() < matrix.RowCount
        && matrix.StrictlyUpperTriangle().ForAll(value => value == 0);

    private static Matrix<Complex> Perturbed(Matrix<double> matrix, Complex size) =>
        matrix.ToComplex().MapIndexed((i, j, value) => value + size * Math.Sin(1 + i * i + 7.0 * i * j + 3 * j));

    private static (Complex[], Matrix<Complex>) Decompose(Matrix<Complex> matrix)
    {
        Evd<Complex> eigen = matrix.Evd(Symmetricity.Asymmetric);
        MathNet.Numerics.LinearAlgebra.Vector<Complex> shares = eigen.EigenVectors.Solve(
            Matrix<Complex>.Build.DenseIdentity(matrix.RowCount).Column(0)
        );
        return ([.. eigen.EigenValues], eigen.EigenVectors.MapIndexed((_, j, value) => value * shares[j]));
    }
}
