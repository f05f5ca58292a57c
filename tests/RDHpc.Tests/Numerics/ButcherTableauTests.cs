using System.Numerics;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.RungeKutta;

namespace RDHpc.Tests.Numerics;

/// <summary>Butcher's order conditions: for each rooted tree τ, Σ bᵢΦᵢ(τ) = θ^|τ|/γ(τ).</summary>
public class ButcherTableauTests
{
    private static IEnumerable<string> Registered => TimeSchemes.All.OfType<RungeKuttaScheme>().Select(one => one.Name);

    [TestCaseSource(nameof(Registered))]
    public void ATableauHasItsStatedOrderAndNoMore(string name)
    {
        ButcherTableau tableau = TableauOf(name);

        Assert.That(tableau.A.Select(row => row.Sum()), Is.EqualTo(tableau.C).Within(1e-14));
        Assert.That(OrderOf(tableau, tableau.B, 1), Is.EqualTo(tableau.Order));
    }

    [TestCaseSource(nameof(Registered))]
    public void AnEmbeddedPairHasAnEstimateAndDenseOutputOfTheirStatedOrders(string name)
    {
        ButcherTableau tableau = TableauOf(name);
        Assert.That(tableau.Extension is null, Is.EqualTo(tableau.Embedded is null));
        if (tableau is { Embedded: { } embedded, Extension: { } extension })
        {
            double[] lower = [.. tableau.B.Zip(embedded.ErrorWeights, (b, e) => b - e)];
            Assert.That(OrderOf(tableau, lower, 1), Is.EqualTo(embedded.Order));
            Assert.That(OrderOf(tableau, WeightsAt(0.37), 0.37), Is.EqualTo(extension.Order));
            Assert.That(WeightsAt(1), Is.EqualTo(tableau.B).Within(1e-13));
        }

        double[] WeightsAt(double theta) => [.. tableau.B.Select((_, i) => tableau.Extension.Weight(i, theta))];
    }

    /// <summary>For rk4 the real limit is the root of x³ − 4x² + 12x − 24, and the imaginary one is √8.</summary>
    [Test]
    public void StabilityLimitsFollowFromTheTableau()
    {
        double x = TimeSchemes.ClassicalRungeKutta.Region.Real;

        Assert.That(x * x * x - 4 * x * x + 12 * x - 24, Is.Zero.Within(1e-12));
        Assert.That(TimeSchemes.ClassicalRungeKutta.Region.Imaginary, Is.EqualTo(Math.Sqrt(8)).Within(1e-13));
        Assert.That((TimeSchemes.Euler.Region.Real, TimeSchemes.Euler.Region.Imaginary), Is.EqualTo((2.0, 0.0)));
        Assert.That(
            TimeSchemes.Sdirk4.Tableau.StabilityLimit(Complex.ImaginaryOne),
            Is.EqualTo(double.PositiveInfinity)
        );
        Assert.That(
            TimeSchemes.ClassicalRungeKutta.Region.HalfDisc,
            Is.InRange(2.6, x - 0.1),
            "The region narrows between the axes."
        );
        Assert.That(TimeSchemes.Sdirk4.Tableau.StabilityFunction(-1e9).Magnitude, Is.LessThan(1e-6));
    }

    private static ButcherTableau TableauOf(string name) => ((RungeKuttaScheme)TimeSchemes.Named(name)).Tableau;

    private static int OrderOf(ButcherTableau tableau, double[] weights, double theta) =>
        Enumerable
            .Range(1, 10)
            .TakeWhile(order =>
                Trees(tableau, order)
                    .All(tree => Math.Abs(Dot(weights, tree.Phi) - Math.Pow(theta, order) / tree.Density) < 1e-12)
            )
            .Count();

    /// <summary>A tree is a smaller one with a further subtree on its root. Trees may come more than once.</summary>
    private static List<(double[] Phi, double Density)> Trees(ButcherTableau tableau, int order)
    {
        if (order == 1)
        {
            return [([.. tableau.B.Select(_ => 1.0)], 1)];
        }

        List<(double[], double)> trees = [];
        for (int size = 1; size < order; size++)
        {
            foreach ((double[] trunk, double trunkDensity) in Trees(tableau, order - size))
            {
                foreach ((double[] branch, double branchDensity) in Trees(tableau, size))
                {
                    double[] phi = [.. trunk.Select((value, i) => value * Dot(tableau.A[i], branch))];
                    trees.Add((phi, trunkDensity / (order - size) * order * branchDensity));
                }
            }
        }

        return trees;
    }

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();
}
