using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using RDHpc.Models;

namespace RDHpc.Numerics.Polynomials;

/// <summary>
/// The bilinear forms of order α on (−1, 1), for polynomials that are 0 at both ends. With D_L and D_R the derivatives
/// of order α/2, Riesz's is ((D_L u, D_R w) + (D_R u, D_L w))/(2 cos(πα/2)). That of Adv. Difference Equ. 2019:350 is
/// ((D_L − D_R)u, (D_L − D_R)w)/4.
/// </summary>
internal static class FractionalStiffness
{
    /// <summary>
    /// For φₖ = Lₖ − Lₖ₊₂. With μ = 1 − α/2, D_L φₖ = −cₖ(1 + x)^μ Pₖ₊₁^(−μ, μ), and D_R φₖ is its mirror image, so
    /// Gauss's rules are exact.
    /// </summary>
    public static Matrix<double> Modal(OperatorKind kind, double order, int degree)
    {
        double mu = 1 - order / 2;
        double[] c =
        [
            .. Enumerable
                .Range(0, degree - 1)
                .Select(k =>
                    (2 * k + 3) * Math.Exp(SpecialFunctions.GammaLn(k + 2) - SpecialFunctions.GammaLn(k + 2 + mu))
                ),
        ];
        Matrix<double> mixed = -Products(new(mu, mu), new(mu, -mu));
        if (kind == OperatorKind.Riesz)
        {
            return (mixed + mixed.Transpose()) / (2 * double.CosPi(order / 2));
        }

        Matrix<double> left = Products(new(0, 2 * mu), new(-mu, mu));
        return (left.MapIndexed((j, k, value) => (j + k) % 2 == 0 ? 2 * value : 0) - mixed - mixed.Transpose()) / 4;

        Matrix<double> Products(Jacobi weight, Jacobi second)
        {
            (double[] nodes, double[] weights) = weight.GaussRule(degree + 1);
            return Columns(new(-mu, mu))
                .MapIndexed((i, _, value) => weights[i] * value)
                .TransposeThisAndMultiply(Columns(second));

            Matrix<double> Columns(Jacobi family) =>
                family.Table(degree - 1, nodes).RemoveColumn(0).MapIndexed((_, k, value) => c[k] * value);
        }
    }

    /// <summary>The operator on the values at the inner Gauss-Lobatto nodes, whose rule gives the mass.</summary>
    public static Matrix<double> Nodal(OperatorKind kind, double order, Nodes nodes)
    {
        int inner = nodes.Degree - 1;
        Matrix<double> legendre = Jacobi.Legendre.Table(nodes.Degree, nodes.Reference[1..^1]);
        Matrix<double> toModes = (
            legendre.SubMatrix(0, inner, 0, inner) - legendre.SubMatrix(0, inner, 2, inner)
        ).Inverse();
        double scale = Math.Pow(2 / nodes.Length, order - 1);
        return toModes
            .TransposeThisAndMultiply(Modal(kind, order, nodes.Degree) * toModes)
            .MapIndexed((i, _, value) => scale * value / nodes.Weights[i + 1]);
    }
}
