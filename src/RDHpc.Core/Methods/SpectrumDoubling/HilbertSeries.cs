using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>
/// The Hilbert transform on the whole line (Weideman 1995). The functions (1 + ix)ⁿ/(1 − ix)ⁿ⁺¹ are its eigenfunctions,
/// and x = tan(θ/2) makes a series in them a Fourier series.
/// </summary>
internal sealed class HilbertSeries
{
    private const int FewestModes = 64;
    private const int MostChosenModes = 1 << 14;
    private const double Converged = 1e-13;

    // For n ≥ 0. The function is real, so the others give the complex conjugate.
    private readonly Complex[] coefficients;

    public HilbertSeries(Func<double, double> function, int modes)
    {
        var samples = new Complex[2 * modes];
        for (int j = 1 - modes; j < modes; j++)
        {
            double x = double.TanPi(j / (2.0 * modes));
            samples[(j + 2 * modes) % (2 * modes)] = new Complex(1, -x) * function(x) / (2 * modes);
        }

        Fourier.Forward(samples, FourierOptions.NoScaling);
        coefficients = samples[..modes];
        double largest = coefficients.Select(Complex.Abs).Aggregate(Math.Max);
        Tail = largest == 0 ? 0 : coefficients[(3 * modes / 4)..].Max(Complex.Abs) / largest;
    }

    /// <summary>
    /// The size of the last coefficients, over that of the largest. NaN if the function was not finite.
    /// </summary>
    public double Tail { get; }

    /// <summary>With as many modes as the function needs, within reason.</summary>
    public static HilbertSeries Fit(Func<double, double> function)
    {
        var series = new HilbertSeries(function, FewestModes);
        while (series.Tail > Converged && series.coefficients.Length < MostChosenModes)
        {
            series = new HilbertSeries(function, 2 * series.coefficients.Length);
        }

        return series;
    }

    public double At(double x)
    {
        Complex turn = new Complex(1, x) / new Complex(1, -x);
        Complex sum = 0;
        for (int n = coefficients.Length - 1; n >= 0; n--)
        {
            sum = sum * turn + coefficients[n];
        }

        return 2 * (sum / new Complex(1, -x)).Imaginary;
    }
}
