using MathNet.Numerics.Distributions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using Binomial = RDHpc.Kernels.Sampling.Binomial;

namespace RDHpc.Tests.Kernels;

public class BinomialTests
{
    private const int Draws = 1_000_000;

    /// <summary>Pearson's statistic over bins that expect 100 draws or more, in standard deviations.</summary>
    private static double Misfit(Func<ulong, double> draw, Func<int, double> probability)
    {
        var random = new RandomStream(key: 1, purpose: 0);
        Dictionary<double, int> seen = Enumerable.Range(0, Draws).CountBy(_ => draw(random.NextBits())).ToDictionary();
        List<(double Seen, double Expected)> bins = [(0, 0)];
        for (int k = 0; k <= seen.Keys.Max(); k++)
        {
            bins.AddRange(bins[^1].Expected < 100 ? [] : [(0, 0)]);
            bins[^1] = (bins[^1].Seen + seen.GetValueOrDefault(k), bins[^1].Expected + Draws * probability(k));
        }

        bins.RemoveAt(bins.Count - 1);
        bins[^1] = (Draws - bins.SkipLast(1).Sum(bin => bin.Seen), Draws - bins.SkipLast(1).Sum(bin => bin.Expected));
        double statistic = bins.Sum(bin => Math.Pow(bin.Seen - bin.Expected, 2) / bin.Expected);
        return Normal.InvCDF(0, 1, ChiSquared.CDF(Math.Max(bins.Count - 1, 1), statistic));
    }

    [TestCase(3, 0.3)]
    [TestCase(10, 1.0 / 6)]
    [TestCase(20, 0.5)]
    [TestCase(59, 1.0 / 6)]
    [TestCase(61, 1.0 / 6)]
    [TestCase(50, 0.97)]
    [TestCase(1000, 0.2)]
    [TestCase(5000, 0.7)]
    [TestCase(1_000_000, 3e-6)]
    [TestCase(1_000_000, 0.01)]
    public void DrawsFollowTheLawWithinFourSigma(int n, double p)
    {
        double Law(int k) => MathNet.Numerics.Distributions.Binomial.PMF(p, n, k);

        Assert.That(Misfit(bits => Binomial.Draw(n, p, bits, Binomial.LargestInvertedMean), Law), Is.LessThan(4));
        Assert.That(
            Misfit(bits => LaneFunctions.TabledBinomial<double>(n, p, BitConverter.UInt64BitsToDouble(bits)), Law),
            Is.LessThan(4)
        );
    }

    [Test]
    public void ANormalApproximationFailsThatTest() =>
        Assert.That(
            Misfit(
                bits => Math.Round(Normal.InvCDF(200, Math.Sqrt(160), Binomial.Uniform(bits))),
                k => MathNet.Numerics.Distributions.Binomial.PMF(0.2, 1000, k)
            ),
            Is.GreaterThan(4)
        );

    [Test]
    public void VeryManyTrialsGivePoissonsLaw([Values(0.3, 9.5, 10.5, 700)] double mean) =>
        Assert.That(
            Misfit(
                bits => Binomial.Draw(1L << 62, mean / (1L << 62), bits, Binomial.LargestInvertedMean),
                k => Poisson.PMF(mean, k)
            ),
            Is.LessThan(4)
        );

    [Test]
    public void TheTableChangesNoDraw([Values(0, 1e-9, 0.17, 0.5, 0.8, 1)] double p)
    {
        var random = new RandomStream(key: 2, purpose: 0);
        (double N, ulong Bits)[] cases =
        [
            .. Enumerable
                .Range(0, 30_000)
                .Select(i => ((double)(i * 37 % 3000), i % 100 == 0 ? ulong.MaxValue : random.NextBits())),
        ];

        Assert.That(
            cases.Select(one => LaneFunctions.TabledBinomial(one.N, p, BitConverter.UInt64BitsToDouble(one.Bits))),
            Is.EqualTo(cases.Select(one => Binomial.Draw(one.N, p, one.Bits, Binomial.LargestTabledMean)))
        );
    }
}
