using System.Numerics;

namespace RDHpc.Numerics.Integrators.RungeKutta;

/// <summary>A second set of weights b̂, whose result differs from the first by about its own error.</summary>
/// <param name="ErrorWeights">b − b̂.</param>
internal sealed record EmbeddedMethod(int Order, double[] ErrorWeights);

/// <summary>Weights bᵢ(θ) that give the solution at the share θ of a step, for dense output.</summary>
/// <param name="Coefficients">For each stage, those of θ, θ², and so on.</param>
internal sealed record ContinuousExtension(int Order, double[][] Coefficients)
{
    public double Weight(int stage, double theta)
    {
        double sum = 0;
        for (int power = Coefficients[stage].Length - 1; power >= 0; power--)
        {
            sum = (sum + Coefficients[stage][power]) * theta;
        }

        return sum;
    }
}

/// <summary>
/// An explicit or diagonally implicit Runge-Kutta scheme: kᵢ = f(t + cᵢh, u + h Σ aᵢⱼkⱼ), and u⁺ = u + h Σ bᵢkᵢ.
/// </summary>
/// <param name="A">Its lower triangle. A row may leave out the zeros at its end.</param>
internal sealed record ButcherTableau(int Order, double[][] A, double[] B, double[] C)
{
    /// <summary>With one, the scheme chooses its own steps.</summary>
    public EmbeddedMethod? Embedded { get; init; }

    public ContinuousExtension? Extension { get; init; }

    public int Stages => B.Length;

    public bool IsExplicit => Indices.All(i => this[i, i] == 0);

    /// <summary>True if the last stage is the result. An explicit scheme is then "first same as last".</summary>
    public bool IsStifflyAccurate => Indices.All(j => this[Stages - 1, j] == B[j]);

    /// <summary>True if it is explicit, and each stage needs only the slope before it.</summary>
    public bool IsSubdiagonal => Indices.All(i => Indices.All(j => j == i - 1 || this[i, j] == 0));

    private IEnumerable<int> Indices => Enumerable.Range(0, Stages);

    /// <summary>aᵢⱼ</summary>
    public double this[int i, int j] => A[i].ElementAtOrDefault(j);

    /// <summary>
    /// Adds the cubic that matches the values and slopes at both ends of a step. Those slopes must be the first and the
    /// last stage.
    /// </summary>
    /// <param name="correction">For each stage, a multiple of θ²(1 − θ)² that raises the order above 3.</param>
    public ButcherTableau WithHermiteExtension(int order = 3, double[]? correction = null)
    {
        double[][] coefficients = new double[Stages][];
        for (int i = 0; i < Stages; i++)
        {
            double first = i == 0 ? 1 : 0;
            double last = i == Stages - 1 ? 1 : 0;
            double d = correction?[i] ?? 0;
            coefficients[i] = [first, 3 * B[i] - 2 * first - last + d, -2 * B[i] + first + last - 2 * d, d];
        }

        return this with
        {
            Extension = new ContinuousExtension(order, coefficients),
        };
    }

    /// <summary>The factor R(z) by which a step multiplies the solution of u′ = λu, where z = λh.</summary>
    public Complex StabilityFunction(Complex z)
    {
        var stages = new Complex[Stages];
        Complex result = 1;
        for (int i = 0; i < Stages; i++)
        {
            Complex known = 1;
            for (int j = 0; j < i; j++)
            {
                known += z * this[i, j] * stages[j];
            }

            stages[i] = known / (1 - z * this[i, i]);
            result += z * B[i] * stages[i];
        }

        return result;
    }

    /// <summary>How far |R(z)| stays within 1 along a ray from 0. It may be infinite.</summary>
    public double StabilityLimit(Complex direction)
    {
        const double nearest = 1.0 / 8;
        const double farthest = 1e4;
        double stable = 0;
        double unstable = nearest;
        while (IsStable(unstable))
        {
            if (unstable > farthest)
            {
                return double.PositiveInfinity;
            }

            stable = unstable;
            unstable *= 1.125;
        }

        // Where the ray leaves at once, bisection would only find where the growth is lost to rounding.
        for (int halving = 0; stable > 0 && halving < 52; halving++)
        {
            double middle = (stable + unstable) / 2;
            if (StabilityFunction(middle * direction).Magnitude <= 1)
            {
                stable = middle;
            }
            else
            {
                unstable = middle;
            }
        }

        return stable;

        bool IsStable(double distance) => StabilityFunction(distance * direction).Magnitude <= 1 + 1e-11;
    }
}
