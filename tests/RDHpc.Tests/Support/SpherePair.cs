using MathNet.Numerics.RootFinding;

namespace RDHpc.Tests.Support;

/// <summary>
/// The exact solution for a molecule on the unit sphere, with D = 1 and a partner at θ = π: a series of Legendre
/// functions of real degree ν (Prüstel and Meier-Schellersheim 2023, with the signs corrected).
/// </summary>
internal sealed class SpherePair(double radius, double bind, double unbind)
{
    private readonly double contact = Math.PI - Math.Asin(radius);
    private readonly double q = bind / (2 * Math.PI * radius * radius);

    public List<double> Degrees =>
        field ??= [
            .. unbind > 0 ? [0.0] : Array.Empty<double>(),
            .. Enumerable
                .Range(0, 220)
                .Select(i => 1e-3 + 0.05 * i)
                .Where(nu => Condition(nu) * Condition(nu + 0.05) < 0)
                .Select(nu => Brent.FindRoot(Condition, nu, nu + 0.05, 1e-10)),
        ];

    /// <summary>The chance of being free, at an angle below some limit.</summary>
    public double Free(double start, double time, double limit = Math.PI) =>
        Degrees.Sum(nu =>
        {
            double lambda = nu * (nu + 1);
            double[] end = Legendre(nu, contact);
            double norm =
                end[3] + (unbind > 0 ? q * radius * radius * unbind * Math.Pow(end[0] / (unbind - lambda), 2) : 0);
            return Math.Exp(-lambda * time)
                * Legendre(nu, Math.Min(start, contact))[0]
                * Legendre(nu, Math.Min(limit, contact))[2]
                / norm;
        });

    /// <summary>P, sin θ·dP/dθ, ∫ P dx and ∫ P² dx from the pole, by Runge and Kutta's rule.</summary>
    private static double[] Legendre(double nu, double angle)
    {
        const int steps = 2000;
        const double first = 1e-3;
        double lambda = nu * (nu + 1);
        double h = (angle - first) / steps;
        double[] y =
        [
            1 - lambda * first * first / 4,
            -lambda * first * first / 2,
            first * first / 2,
            first * first / 2,
        ];
        for (int step = 0; step < steps; step++)
        {
            double theta = first + step * h;
            double[] a = Slope(theta, y, 0);
            double[] b = Slope(theta, a, h / 2);
            double[] c = Slope(theta, b, h / 2);
            double[] d = Slope(theta, c, h);
            for (int i = 0; i < 4; i++)
            {
                y[i] += h / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]);
            }
        }

        return y;

        double[] Slope(double theta, double[] by, double ahead)
        {
            double p = y[0] + ahead * by[0];
            double flux = y[1] + ahead * by[1];
            double sine = Math.Sin(theta + ahead);
            return [flux / sine, -lambda * sine * p, sine * p, sine * p * p];
        }
    }

    private double Condition(double nu)
    {
        double lambda = nu * (nu + 1);
        double[] end = Legendre(nu, contact);
        return double.IsInfinity(q) ? end[0] : (1 - unbind / lambda) * -end[1] / (radius * radius) - q * end[0];
    }
}
