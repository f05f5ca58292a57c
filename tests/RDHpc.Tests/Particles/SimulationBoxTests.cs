using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Tests.Particles;

public class SimulationBoxTests
{
    [Test]
    public void TheMinimumImageIsTheNearestAndIsExactlyAntisymmetric([Values("ppp", "pwp", "w")] string axes)
    {
        var particles = new RandomParticles(axes, 200);

        foreach ((Point from, Point to) in particles.Positions.Zip(particles.Positions.Skip(1)))
        {
            Assert.That(particles.Box.MinimumImage(from, to), Is.EqualTo(particles.Displacement(from, to)));
            Assert.That(particles.Box.MinimumImage(to, from), Is.EqualTo(-1 * particles.Displacement(from, to)));
        }
    }

    /// <summary>The axis runs from −1 to 3.</summary>
    [TestCase("p", 3.5, -0.5)]
    [TestCase("p", -9.25, 2.75)]
    [TestCase("w", 3.5, 2.5)]
    [TestCase("w", -1.25, -0.75)]
    [TestCase("w", 7.5, -0.5)]
    public void FoldingWrapsPeriodicEndsAndReflectsInWalls(string axes, double outside, double inside)
    {
        SimulationBox box = RandomParticles.CreateBox(axes);

        Assert.That(box.Fold(new Point(outside, 0, 0)).X, Is.EqualTo(inside));
        Assert.That(new Scalars().Evaluate(box.Fold(0, outside)), Is.EqualTo(inside));
    }

    /// <summary>
    /// For a density of (x + 1)² on [−1, 3], x + 1 has the mean 3 and the variance 3/5. The band is 4σ.
    /// </summary>
    [Test]
    public void RejectionSamplingFollowsTheDensity()
    {
        const int samples = 20_000;
        Expr density = Formulas.Square((Expr)new Coordinate(0) + 1);
        var sampler = new VolumeSampler(density, RandomParticles.CreateBox("wp"), new Scalars(), default);
        double amount = sampler.Measure();
        var random = new RandomStream(1, purpose: 0);
        List<double> drawn = [];

        while (drawn.Count < samples)
        {
            if (sampler.TryDraw(ref random, out Point point))
            {
                drawn.Add(point.X + 1);
            }
        }

        Assert.That(amount, Is.EqualTo(64.0 / 3 * 5).Within(1e-9));
        Assert.That(drawn.Average(), Is.EqualTo(3).Within(4 * Math.Sqrt(0.6 / samples)));
    }
}
