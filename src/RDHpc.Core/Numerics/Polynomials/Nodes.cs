using MathNet.Numerics.LinearAlgebra;
using RDHpc.Models;

namespace RDHpc.Numerics.Polynomials;

internal enum NodeFamily
{
    /// <summary>The ends, and the extremes of the Legendre polynomial.</summary>
    GaussLobatto,

    /// <summary>The extremes of the Chebyshev polynomial.</summary>
    Lobatto,
    Equispaced,
}

/// <summary>
/// The points of an interval whose values define a polynomial, with its calculus in barycentric form.
/// </summary>
internal sealed class Nodes
{
    public Nodes(NodeFamily family, int degree, double min, double max)
    {
        Length = max - min;
        double[] raw = family switch
        {
            NodeFamily.GaussLobatto => [-1, .. new Jacobi(1, 1).GaussRule(degree - 1).Nodes, 1],
            NodeFamily.Lobatto => [.. Enumerable.Range(0, degree + 1).Select(k => -double.CosPi((double)k / degree))],
            _ => [.. Enumerable.Range(0, degree + 1).Select(k => 2.0 * k / degree - 1)],
        };
        Reference = [.. raw.Select((x, k) => (x - raw[degree - k]) / 2)];
        Places = [.. Reference.Select(x => double.Lerp(min, max, (1 + x) / 2))];

        // As a sum of logarithms, since the product leaves the range of doubles on its way.
        double[] logarithms =
        [
            .. Reference.Select(x =>
                Reference.Where(other => other != x).Sum(other => Math.Log(2 * Math.Abs(x - other)))
            ),
        ];
        double least = logarithms.Min();
        Barycentric = [.. logarithms.Select((logarithm, k) => (k % 2 == 0 ? 1 : -1) * Math.Exp(least - logarithm))];
        (double[] gauss, double[] shares) = Jacobi.Legendre.GaussRule(degree / 2 + 1);
        Weights =
        [
            .. Interpolation(gauss.Select(x => double.Lerp(min, max, (1 + x) / 2)))
                .LeftMultiply(Vector<double>.Build.Dense(shares)) * (Length / 2),
        ];
    }

    public int Degree => Places.Length - 1;

    public double Length { get; }

    /// <summary>On (−1, 1).</summary>
    public double[] Reference { get; }

    public double[] Places { get; }

    public double[] Barycentric { get; }

    /// <summary>They integrate the polynomial.</summary>
    public double[] Weights { get; }

    public DomainAxis Axis =>
        new(
            Places[0],
            Places[^1],
            Degree,
            Centering.Node,
            Periodic: false,
            new GridLines(Places) { Weights = Weights }
        );

    /// <summary>The diagonal makes each row sum to 0, so that a constant has no slope.</summary>
    public Matrix<double> Derivative()
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense(Degree + 1, Degree + 1, (i, j) =>
            i == j ? 0 : Barycentric[j] / Barycentric[i] / (Reference[i] - Reference[j]) * 2 / Length
        );
        matrix.SetDiagonal(-matrix.RowSums());
        return matrix;
    }

    /// <summary>Takes the values at the nodes to those at other places.</summary>
    public Matrix<double> Interpolation(IEnumerable<double> places) =>
        Matrix<double>.Build.DenseOfRowArrays(
            places.Select(x =>
            {
                double[] terms =
                [
                    .. Places.Zip(Barycentric, (node, weight) => weight / (x == node ? 1e-100 * Length : x - node)),
                ];
                double sum = terms.Sum();
                return terms.Select(term => term / sum).ToArray();
            })
        );
}
