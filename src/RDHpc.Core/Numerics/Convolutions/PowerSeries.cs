using System.Numerics;
using RDHpc.Numerics.Transforms;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// Inverses of Toeplitz matrices that are Toeplitz themselves, as sequences. One rank holds each whole.
/// </summary>
internal static unsafe class PowerSeries
{
    /// <summary>
    /// The terms of 1/a(z), which invert a triangular matrix. Each of Newton's steps r ← r(2 − ar) doubles their
    /// number.
    /// </summary>
    public static double[] Reciprocal(double[] a)
    {
        double[] r = new double[a.Length];
        r[0] = 1 / a[0];
        for (int known = 1; known < a.Length; known *= 2)
        {
            // Only terms that are already known wrap round.
            using var transform = new RealFourierTransform(2 * known);
            int wanted = Math.Min(2 * known, a.Length);
            Complex[] inverse = transform.Spectrum(r.AsSpan(0, known));
            double[] excess = transform.Values(transform.Spectrum(a.AsSpan(0, wanted)).Zip(inverse, Complex.Multiply));
            double[] change = transform.Values(transform.Spectrum(excess.AsSpan(known)).Zip(inverse, (e, x) => -e * x));
            change.AsSpan(0, wanted - known).CopyTo(r.AsSpan(known));
        }

        return r;
    }

    /// <summary>The first column of the inverse of a circulant matrix, from its own.</summary>
    public static double[] InverseOfCirculant(double[] column)
    {
        using var transform = new RealFourierTransform(column.Length);
        return transform.Values(transform.Spectrum(column).Select(Complex.Reciprocal));
    }

    private sealed class RealFourierTransform : IDisposable
    {
        private readonly LineTransforms library = LineTransforms.Open();
        private readonly LineTransform forward;
        private readonly LineTransform backward;
        private readonly int period;
        private readonly double* values;
        private readonly double* modes;

        public RealFourierTransform(int period)
        {
            this.period = period;
            forward = library.PlanReal(period, forward: true);
            backward = library.PlanReal(period, forward: false);
            values = library.Buffer(period + 2);
            modes = library.Buffer(period + 2);
        }

        public Complex[] Spectrum(ReadOnlySpan<double> terms)
        {
            new Span<double>(values, period).Clear();
            terms.CopyTo(new(values, period));
            forward(values, modes);
            return new Span<Complex>(modes, period / 2 + 1).ToArray();
        }

        public double[] Values(IEnumerable<Complex> spectrum)
        {
            spectrum.Select(mode => mode / period).ToArray().CopyTo(new Span<Complex>(modes, period / 2 + 1));
            backward(modes, values);
            return new Span<double>(values, period).ToArray();
        }

        public void Dispose() => library.Dispose();
    }
}
