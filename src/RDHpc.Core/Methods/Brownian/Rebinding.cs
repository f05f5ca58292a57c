using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// The probability p(r) that a pair at distance r ever reacts, if it moves by Gaussian steps and reacts with some
/// probability in each step that ends within the radius (Lipková, Zygalakis, Chapman and Erban 2011). Lengths are in
/// radii.
/// </summary>
/// <remarks>
/// p(r) = ∫K(r, s)·[c + (1 − c)·p] ds, where c is the probability inside and 0 outside. Ten steps past the radius, p is
/// C/r.
/// </remarks>
internal sealed class Rebinding
{
    // Below this, steps are taken as continuous, which is right to about half of it.
    private const double ShortestStep = 1e-3;
    private const int Order = 8;
    private const int Reach = 10;

    private static readonly GaussLegendreRule Gauss = new(0, 1, Order);

    private readonly double step;
    private readonly double probability;
    private readonly double[] nodes = [];
    private readonly double[] weights = [];
    private readonly double[] chances = [];

    /// <param name="step">γ = √(2DΔt)/radius.</param>
    public Rebinding(double step, double probability)
    {
        this.step = step;
        this.probability = probability;
        if (step < ShortestStep)
        {
            Irreversible = ContinuousRate(Beta) * step * step / 2;
            return;
        }

        int inner = (int)Math.Ceiling(1 / step);
        (double Start, double Width)[] panels =
        [
            .. Enumerable.Range(0, inner).Select(i => ((double)i / inner, 1.0 / inner)),
            .. Enumerable.Range(0, Reach).Select(i => (1 + i * step, step)),
        ];
        nodes = [.. panels.SelectMany(_ => Gauss.Abscissas, (panel, share) => panel.Start + share * panel.Width)];
        weights = [.. panels.SelectMany(_ => Gauss.Weights, (panel, weight) => weight * panel.Width)];
        chances = Solve(band: Order * (int)Math.Min(Math.Ceiling(Reach * step * inner) + 1, panels.Length));
        Irreversible =
            4
            * Math.PI
            * probability
            * Enumerable.Range(0, inner * Order).Sum(i => weights[i] * nodes[i] * nodes[i] * (1 - chances[i]));
    }

    /// <summary>κ = k·Δt/radius³ for pairs that come from afar and never part.</summary>
    public double Irreversible { get; }

    /// <summary>radius·√(λ/D).</summary>
    private double Beta => Math.Sqrt(-2 * SpecialFunctions.Log1p(-probability)) / step;

    /// <summary>k/(radius·D) = 4π(1 − tanh β/β), the same for steps that tend to 0.</summary>
    public static double ContinuousRate(double beta) =>
        4
        * Math.PI
        * (
            beta < 0.02
                ? beta * beta * (1.0 / 3 - beta * beta * (2.0 / 15 - beta * beta * 17 / 315))
                : 1 - Math.Tanh(beta) / beta
        );

    /// <summary>p(r) for steps that tend to 0. Inside it is 1 − sinh(βr)/(βr·cosh β).</summary>
    public static double ContinuousProbability(double beta, double distance)
    {
        if (distance >= 1)
        {
            return ContinuousRate(beta) / (4 * Math.PI * distance);
        }

        if (double.IsInfinity(beta))
        {
            return 1;
        }

        return 1
            + Math.Exp(beta * (distance - 1))
                / (1 + Math.Exp(-2 * beta))
                * (distance == 0 ? -2 : SpecialFunctions.Expm1(-2 * beta * distance) / (beta * distance));
    }

    public double ProbabilityAt(double distance)
    {
        double r = Math.Max(distance, 1e-9 * step);
        if (step < ShortestStep)
        {
            return ContinuousProbability(Beta, distance);
        }

        // Nyström's interpolation: the integral equation itself, evaluated at r.
        double sum = Enumerable
            .Range(0, nodes.Length)
            .Sum(j => Kernel(r, j) * (Reacting(j) + (1 - Reacting(j)) * chances[j]));
        return Tail(r) * chances[^1] + sum;
    }

    private double Reacting(int node) => nodes[node] < 1 ? probability : 0;

    /// <summary>The probability to step from a distance to one node's.</summary>
    private double Kernel(double r, int node)
    {
        double s = nodes[node];
        return -weights[node]
            * s
            / (r * step * Math.Sqrt(2 * Math.PI))
            * Math.Exp(-(r - s) * (r - s) / (2 * step * step))
            * SpecialFunctions.Expm1(-2 * r * s / (step * step));
    }

    /// <summary>What lies past the last panel adds, for p = 1 at the last node.</summary>
    private double Tail(double r) =>
        nodes[^1]
        / (2 * r)
        * (
            SpecialFunctions.Erfc((1 + Reach * step - r) / (step * Math.Sqrt(2)))
            - SpecialFunctions.Erfc((1 + Reach * step + r) / (step * Math.Sqrt(2)))
        );

    /// <summary>The matrix is banded and diagonally dominant, so elimination needs no pivots.</summary>
    private double[] Solve(int band)
    {
        int size = nodes.Length;
        double[,] matrix = new double[size, 2 * band + 1];
        double[] side = new double[size];
        for (int i = 0; i < size; i++)
        {
            for (int j = Math.Max(i - band, 0); j <= Math.Min(i + band, size - 1); j++)
            {
                double kernel = Kernel(nodes[i], j);
                matrix[i, j - i + band] =
                    (i == j ? 1 : 0) - kernel * (1 - Reacting(j)) - (j == size - 1 ? Tail(nodes[i]) : 0);
                side[i] += kernel * Reacting(j);
            }

            for (int pivot = Math.Max(i - band, 0); pivot < i; pivot++)
            {
                double factor = matrix[i, pivot - i + band] / matrix[pivot, band];
                side[i] -= factor * side[pivot];
                for (int right = 1; right <= band; right++)
                {
                    matrix[i, pivot - i + band + right] -= factor * matrix[pivot, band + right];
                }
            }
        }

        for (int i = size - 1; i >= 0; i--)
        {
            for (int j = i + 1; j <= Math.Min(i + band, size - 1); j++)
            {
                side[i] -= matrix[i, j - i + band] * side[j];
            }

            side[i] /= matrix[i, band];
        }

        return side;
    }
}
