using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace RDHpc.Numerics.Polynomials;

/// <summary>The polynomials that are orthogonal on (−1, 1) under the weight (1 − x)ᵃ(1 + x)ᵇ.</summary>
internal sealed record Jacobi(double A, double B)
{
    public static Jacobi Legendre { get; } = new(0, 0);

    /// <summary>The values at one place of the degrees from 0 to this one.</summary>
    public double[] Values(int degree, double x)
    {
        double[] p = [1, (A - B + (A + B + 2) * x) / 2, .. new double[Math.Max(degree - 1, 0)]];
        for (int n = 2; n <= degree; n++)
        {
            double c = 2 * n + A + B;
            p[n] =
                ((c - 1) * (c * (c - 2) * x + A * A - B * B) * p[n - 1] - 2 * (n + A - 1) * (n + B - 1) * c * p[n - 2])
                / (2 * n * (n + A + B) * (c - 2));
        }

        return p;
    }

    /// <summary>Gauss's rule. Newton's method finds each zero with the earlier ones divided out.</summary>
    public (double[] Nodes, double[] Weights) GaussRule(int points)
    {
        var raised = new Jacobi(A + 1, B + 1);
        double[] nodes = new double[points];
        for (int i = 0; i < points; i++)
        {
            double x = -Math.Cos(Math.PI * (i + 0.75 + B / 2) / (points + (A + B + 1) / 2));
            double step = 1;
            for (int turn = 0; turn < 50 && Math.Abs(step) > 1e-15; turn++)
            {
                double value = Values(points, x)[points];
                step = value / (Slope(x) - value * nodes.Take(i).Sum(earlier => 1 / (x - earlier)));
                x -= step;
            }

            nodes[i] = x;
        }

        double[] shares = [.. nodes.Select(x => 1 / ((1 - x * x) * Math.Pow(Slope(x), 2)))];
        double scale = Math.Pow(2, A + B + 1) * SpecialFunctions.Beta(A + 1, B + 1) / shares.Sum();
        return (nodes, [.. shares.Select(share => scale * share)]);

        double Slope(double x) => (points + A + B + 1) / 2 * raised.Values(points - 1, x)[points - 1];
    }

    /// <summary>A row for each place, and a column for each degree from 0 to this one.</summary>
    public Matrix<double> Table(int degree, double[] places) =>
        Matrix<double>.Build.DenseOfRowArrays(places.Select(x => Values(degree, x)));
}
