using MathNet.Numerics.Integration;
using RDHpc.Domains.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>The distribution of a pair's distance in equilibrium, out to a radius: exp(−U/kT) per volume.</summary>
internal sealed class BoltzmannDistribution
{
    private const int Shells = 2048;

    private static readonly GaussLegendreRule Gauss = new(0, 1, 3);

    private readonly int dimensions;
    private readonly double[] edges;
    private readonly double[] cumulative;

    /// <param name="energy">In kT.</param>
    /// <param name="cutoffs">Where it has kinks.</param>
    public BoltzmannDistribution(
        Func<double, double> energy,
        IEnumerable<double> cutoffs,
        double radius,
        SimulationBox simulationBox
    )
    {
        dimensions = simulationBox.Dimensions;
        edges =
        [
            .. Enumerable
                .Range(0, Shells + 1)
                .Select(i => radius * i / Shells)
                .Union(cutoffs.Where(cutoff => cutoff < radius))
                .Order(),
        ];
        double surface = dimensions * simulationBox.BallVolume(1);
        cumulative = new double[edges.Length - 1];
        double total = 0;
        for (int shell = 0; shell < cumulative.Length; shell++)
        {
            double inner = edges[shell];
            double width = edges[shell + 1] - inner;
            double mean = 0;
            for (int i = 0; i < Gauss.Order; i++)
            {
                double r = inner + width * Gauss.GetAbscissa(i);
                mean += Gauss.GetWeight(i) * Math.Pow(r, dimensions - 1) * Math.Exp(-energy(r));
            }

            total += surface * width * mean;
            cumulative[shell] = total;
        }
    }

    /// <summary>The effective volume, which is the integral.</summary>
    public double Volume => cumulative[^1];

    /// <summary>The inverse of the distribution. Within a shell it is even in volume.</summary>
    public double Distance(double uniform)
    {
        double level = uniform * Volume;
        int found = Array.BinarySearch(cumulative, level);
        int shell = found < 0 ? ~found : found;
        double before = shell == 0 ? 0 : cumulative[shell - 1];
        double inner = Math.Pow(edges[shell], dimensions);
        return Math.Pow(
            inner + (Math.Pow(edges[shell + 1], dimensions) - inner) * (level - before) / (cumulative[shell] - before),
            1.0 / dimensions
        );
    }
}
