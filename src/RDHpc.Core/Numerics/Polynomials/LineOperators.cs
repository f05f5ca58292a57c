using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using RDHpc.Models;

namespace RDHpc.Numerics.Polynomials;

/// <summary>The matrices of a line at one order. They act on the values at all nodes.</summary>
internal sealed class LineOperators
{
    private readonly PolynomialLine line;
    private readonly Lazy<Matrix<double>> laplacian;
    private readonly Lazy<(Matrix<double> To, Matrix<double> From, double[] Decay)> modes;

    public LineOperators(PolynomialLine line, double order)
    {
        this.line = line;
        modes = new(Diagonalise);
        laplacian = new(() => Laplacian(order));
    }

    public double FastestDecay => modes.Value.Decay.Max();

    private Nodes Nodes => line.Nodes;

    private int Size => Nodes.Degree + 1;

    public Matrix<double> this[LineMatrix matrix] =>
        matrix switch
        {
            LineMatrix.Derivative => Nodes.Derivative(),
            LineMatrix.Divergence => Divergence(),
            LineMatrix.Diffusion => laplacian.Value,
            LineMatrix.Magnitudes => laplacian.Value.PointwiseAbs(),
            LineMatrix.ToModes => modes.Value.To,
            LineMatrix.FromModes => modes.Value.From,
            LineMatrix.Decay => Matrix<double>.Build.DenseOfDiagonalArray(modes.Value.Decay),
            LineMatrix.Closure => Closure(),
            LineMatrix.ToBernstein => Bernstein(Nodes.Degree).Inverse(),
            _ => Bernstein(Nodes.Degree),
        };

    private Matrix<double> Laplacian(double order)
    {
        if (line.Kind == OperatorKind.Spectral)
        {
            return line.IsGalerkin
                ? Divergence() * Nodes.Derivative()
                : BernsteinCurvature() * Bernstein(Nodes.Degree).Inverse();
        }

        Matrix<double> whole = Matrix<double>.Build.Dense(Size, Size);
        whole.SetSubMatrix(1, 1, -FractionalStiffness.Nodal(line.Kind, order, Nodes));
        return whole;
    }

    private Matrix<double> Divergence() =>
        line.IsGalerkin
            ? Nodes.Derivative().Transpose().MapIndexed((i, j, value) => -value * Nodes.Weights[j] / Nodes.Weights[i])
            : Nodes.Derivative();

    /// <summary>A row for each node. The polynomials of a lower degree start so many columns on.</summary>
    private Matrix<double> Bernstein(int degree, int shift = 0) =>
        Matrix<double>.Build.Dense(Size, Size, (node, column) =>
        {
            int j = column - shift;
            if (j < 0 || j > degree)
            {
                return 0;
            }

            double s = (1 + Nodes.Reference[node]) / 2;
            return SpecialFunctions.Binomial(degree, j) * Math.Pow(s, j) * Math.Pow(1 - s, degree - j);
        });

    private Matrix<double> BernsteinCurvature()
    {
        int n = Nodes.Degree;
        return n
            * (n - 1)
            / (Nodes.Length * Nodes.Length)
            * (Bernstein(n - 2, 2) - 2 * Bernstein(n - 2, 1) + Bernstein(n - 2));
    }

    private Matrix<double> Closure()
    {
        Matrix<double> conditions = Matrix<double>.Build.DenseIdentity(Size);
        Matrix<double> slopes = Nodes.Derivative();

        // A Dirichlet end keeps its row of the identity, and a Neumann end takes that of the outward derivative.
        if (!line.IsDirichletBelow)
        {
            conditions.SetRow(0, -slopes.Row(0));
        }

        if (!line.IsDirichletAbove)
        {
            conditions.SetRow(Size - 1, slopes.Row(Size - 1));
        }

        return conditions.Inverse();
    }

    /// <summary>
    /// Galerkin's matrix is symmetric once it is scaled by the roots of the weights. That of collocation may have
    /// complex pairs, of which only the modulus is kept.
    /// </summary>
    private (Matrix<double>, Matrix<double>, double[]) Diagonalise()
    {
        int first = line.IsDirichletBelow || !line.IsGalerkin ? 1 : 0;
        int count = Size - first - (line.IsDirichletAbove || !line.IsGalerkin ? 1 : 0);
        Matrix<double> closure = line.IsGalerkin ? Matrix<double>.Build.DenseIdentity(Size) : Closure();
        Matrix<double> extend = closure.SubMatrix(0, Size, first, count);
        double[] roots =
        [
            .. Nodes.Weights.Skip(first).Take(count).Select(weight => line.IsGalerkin ? Math.Sqrt(weight) : 1),
        ];
        Matrix<double> scaled = (laplacian.Value * extend)
            .SubMatrix(first, count, 0, count)
            .MapIndexed((i, j, value) => value * roots[i] / roots[j]);
        Evd<double> eigen = line.IsGalerkin
            ? ((scaled + scaled.Transpose()) / 2).Evd(Symmetricity.Symmetric)
            : scaled.Evd(Symmetricity.Asymmetric);
        Matrix<double> to = Matrix<double>.Build.Dense(Size, Size);
        Matrix<double> from = Matrix<double>.Build.Dense(Size, Size);
        Matrix<double> inverse = line.IsGalerkin ? eigen.EigenVectors.Transpose() : eigen.EigenVectors.Inverse();
        to.SetSubMatrix(0, first, inverse.MapIndexed((_, j, value) => value * roots[j]));
        from.SetSubMatrix(0, 0, extend * eigen.EigenVectors.MapIndexed((i, _, value) => value / roots[i]));
        return (to, from, [.. eigen.EigenValues.Select(value => value.Magnitude), .. new double[Size - count]]);
    }
}
