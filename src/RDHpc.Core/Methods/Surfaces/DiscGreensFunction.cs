using System.Numerics;
using MathNet.Numerics;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// The Green's function for diffusion outside a disc with the back-reaction condition, over one step. The unit of time
/// is the step, and that of length √(2DΔt). Transforms are inverted on a fixed Talbot contour. Bessel functions appear
/// only in ratios, which cannot overflow.
/// </summary>
internal sealed class DiscGreensFunction
{
    private const int Nodes = 20;

    private readonly double radius;
    private readonly int modes;
    private readonly Complex[] waves = new Complex[Nodes];
    private readonly Complex[] binding = new Complex[Nodes];

    // For each node: K₀(ka) without its exponential; and for each mode K₍ₘ₊₁₎/Kₘ there, and the weight of the
    // reflection.
    private readonly Complex[] onDisc = new Complex[Nodes];
    private readonly Complex[][] ratios = new Complex[Nodes][];
    private readonly Complex[][] reflection = new Complex[Nodes][];

    /// <param name="reactivity">κa/(2πaD).</param>
    /// <param name="release">κd.</param>
    /// <param name="modes">The number of terms in the angle.</param>
    public DiscGreensFunction(double radius, double reactivity, double release, int modes)
    {
        this.radius = radius;
        this.modes = modes;
        for (int node = 0; node < Nodes; node++)
        {
            (Complex s, Complex weight) = Talbot(node);
            Complex k = Complex.Sqrt(2 * s);
            waves[node] = k;
            Complex z = k * radius;
            (Complex besselK0, Complex[] q) = BesselK(z);
            onDisc[node] = besselK0;
            Complex[] p = RatiosOfI(z, modes);
            ratios[node] = q;
            reflection[node] = new Complex[modes];
            for (int m = 0; m < modes; m++)
            {
                // The Wronskian gives Iₘ·Kₘ = 1/(z(p + q)).
                Complex h = m == 0 ? reactivity * s / (s + release) : reactivity;
                reflection[node][m] =
                    weight / (Math.PI * z * (p[m] + q[m])) * (k * (m / z + p[m]) - h) / (h - k * (m / z - q[m]));
            }

            binding[node] = weight / ((s + release) * k * q[0] + reactivity * s);
        }
    }

    /// <summary>Kₘ(kr)/Kₘ(ka), for each node and mode. All that follows takes distances in this form.</summary>
    public Distance At(double r)
    {
        var decay = new Complex[Nodes * modes];
        for (int node = 0; node < Nodes; node++)
        {
            (Complex first, Complex[] q) = BesselK(waves[node] * r);
            Complex ratio = first / onDisc[node] * Complex.Exp(-waves[node] * (r - radius));
            for (int m = 0; m < modes; m++)
            {
                decay[node * modes + m] = ratio;
                ratio *= q[m] / ratios[node][m];
            }
        }

        return new(r, decay);
    }

    /// <summary>The probability of ending the step bound, over the reactivity.</summary>
    public double Bound(Distance from)
    {
        double sum = 0;
        for (int node = 0; node < Nodes; node++)
        {
            sum += (binding[node] * from.Decay[node * modes]).Real;
        }

        return sum;
    }

    /// <summary>The terms of the density p₀ + 2·Σ pₘ·cos mθ.</summary>
    public void Density(Distance from, Distance to, Span<double> terms)
    {
        double product = from.R * to.R;
        Complex[] p = terms.Length > 1 ? RatiosOfI(product, terms.Length) : [0];
        double free = Math.Exp(-(from.R - to.R) * (from.R - to.R) / 2) * ScaledI0(product) / (2 * Math.PI);
        for (int m = 0; m < terms.Length; m++)
        {
            terms[m] = free;
            for (int node = 0; node < Nodes; node++)
            {
                int i = node * modes + m;
                terms[m] += (reflection[node][m] * from.Decay[i] * to.Decay[i]).Real;
            }

            free *= p[m].Real;
        }
    }

    private static double ScaledI0(double x) =>
        x < 600
            ? SpecialFunctions.BesselI0(x) * Math.Exp(-x)
            : (1 + (1 + (4.5 + 37.5 / (8 * x)) / (8 * x)) / (8 * x)) / Math.Sqrt(2 * Math.PI * x);

    private static (Complex Node, Complex Weight) Talbot(int node)
    {
        const double scale = 0.4 * Nodes;
        double angle = node * Math.PI / Nodes;
        double cotangent = 1 / Math.Tan(angle);
        Complex s = node == 0 ? scale : scale * angle * new Complex(cotangent, 1);
        return (
            s,
            scale
                / Nodes
                * Complex.Exp(s)
                * (node == 0 ? 0.5 : new Complex(1, angle + (angle * cotangent - 1) * cotangent))
        );
    }

    /// <summary>I₍ₘ₊₁₎/Iₘ. Its recurrence is stable downwards, from an order past the argument.</summary>
    private static Complex[] RatiosOfI(Complex z, int count)
    {
        var all = new Complex[count];
        Complex ratio = 0;
        Complex twice = 2 / z;
        double damped = z.Imaginary == 0 ? 7 * Math.Sqrt(z.Real) : 1.2 * z.Magnitude;
        for (long m = count + 30 + (long)damped; m >= 0; m--)
        {
            ratio = 1 / ((m + 1) * twice + ratio);
            all[Math.Min(m, count - 1)] = ratio;
        }

        return all;
    }

    /// <summary>K₀·exp(z), and K₍ₘ₊₁₎/Kₘ, whose recurrence is stable upwards.</summary>
    private (Complex First, Complex[] Ratios) BesselK(Complex z)
    {
        Complex first = SpecialFunctions.BesselKScaled(0, z);
        var q = new Complex[modes];
        for (int m = 0; m < modes; m++)
        {
            q[m] = m == 0 ? SpecialFunctions.BesselKScaled(1, z) / first : 1 / q[m - 1] + 2 * m / z;
        }

        return (first, q);
    }

    internal sealed record Distance(double R, Complex[] Decay);
}
