using MathNet.Numerics.Integration;
using RDHpc.Domains.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>The distances of one pair in equilibrium, out to a radius: exp(−U/kT) for each volume.</summary>
internal sealed class Boltzmann
{
    private const int Shells = 2048;

    private static readonly GaussLegendreRule Gauss = new(0, 1, 3);

    private readonly int dimensions;
    private readonly double[] edges;
    private readonly double[] running;

    /// <param name="energy">In kT.</param>
    /// <param name="cutoffs">Where it has kinks.</param>
    public Boltzmann(Func<double, double> energy, IEnumerable<double> cutoffs, double radius, Space space)
    {
        dimensions = space.Dimensions;
        edges =
        [
            .. Enumerable
                .Range(0, Shells + 1)
                .Select(i => radius * i / Shells)
                .Union(cutoffs.Where(cutoff => cutoff < radius))
                .Order(),
        ];
        double total = 0;
        double surface = dimensions * space.BallVolume(1);
        running = [.. edges.Zip(edges[1..], (inner, outer) => total +=
                    surface
                    * (outer - inner)
                    * Enumerable
                        .Range(0, Gauss.Order)
                        .Sum(i =>
                        {
                            double r = inner + (outer - inner) * Gauss.GetAbscissa(i);
                            return Gauss.GetWeight(i) * Math.Pow(r, dimensions - 1) * Math.Exp(-energy(r));
                        }))];
    }

    /// <summary>The effective volume, which is the integral.</summary>
    public double Volume => running[^1];

    /// <summary>The inverse of the distribution. Within a shell it is even in volume.</summary>
    public double Distance(double uniform)
    {
        double level = uniform * Volume;
        int shell = Array.BinarySearch(running, level) is var found && found < 0 ? ~found : found;
        double before = shell == 0 ? 0 : running[shell - 1];
        double inner = Math.Pow(edges[shell], dimensions);
        return Math.Pow(
            inner + (Math.Pow(edges[shell + 1], dimensions) - inner) * (level - before) / (running[shell] - before),
            1.0 / dimensions
        );
    }
}
