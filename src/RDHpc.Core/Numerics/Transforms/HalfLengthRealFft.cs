using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// A real transform of even period 2m as a complex one of period m. That is faster than FFTW's untimed real plans, and
/// halves the work of the fall back. With a = Zₖ and b = conj Zₘ₋ₖ, Xₖ = (a + b)/2 − (i/2)·exp(−iπk/m)·(a − b).
/// </summary>
internal sealed unsafe class HalfLengthRealFft
{
    private readonly LineTransform complex;
    private readonly int m;
    private readonly double scale;
    private readonly Complex[] twiddles;

    public HalfLengthRealFft(LineTransforms library, int period, bool forward)
    {
        m = period / 2;
        scale = forward ? 0.5 : 1;
        complex = library.Plan(forward ? Wave.Forward : Wave.Backward, m);

        // The last one is only there to be loaded with its neighbour.
        twiddles =
        [
            .. Enumerable
                .Range(0, m / 2 + 2)
                .Select(k =>
                    -scale * new Complex(double.SinPi((double)k / m), (forward ? 1 : -1) * double.CosPi((double)k / m))
                ),
        ];
    }

    public void Forward(double* from, double* to)
    {
        complex(from, to);

        // Modes 0 and m are real: the sum and the difference of the sums over even and odd points.
        double even = to[0];
        double odd = to[1];
        to[0] = even + odd;
        to[1] = 0;
        to[2 * m] = even - odd;
        to[2 * m + 1] = 0;
        Untangle((Complex*)to);
    }

    public void Inverse(double* from, double* to)
    {
        double mean = from[0];
        double nyquist = from[2 * m];
        from[0] = mean + nyquist;
        from[1] = mean - nyquist;
        Untangle((Complex*)from);
        complex(from, to);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Untangle(Complex* z)
    {
        fixed (Complex* first = twiddles)
        {
            Complex* low = z + 1;
            Complex* high = z + m - 1;
            Complex* w = first + 1;
            Vector256<double> conjugate = Vector256.Create(0.0, -0.0, 0.0, -0.0);
            Vector256<double> scales = Vector256.Create(scale);
            for (; Fma.IsSupported && low + 2 <= high; low += 2, high -= 2, w += 2)
            {
                Vector256<double> a = Vector256.Load((double*)low);
                Vector256<double> b =
                    Vector256.Create(Vector128.Load((double*)high), Vector128.Load((double*)(high - 1))) ^ conjugate;
                Vector256<double> sum = a + b;
                Vector256<double> difference = a - b;
                Vector256<double> odd = Fma.MultiplyAddSubtract(
                    Avx.DuplicateEvenIndexed(Vector256.Load((double*)w)),
                    difference,
                    Avx.DuplicateEvenIndexed(Vector256.Load((double*)w + 1)) * Avx.Permute(difference, 0b0101)
                );
                Fma.MultiplyAdd(scales, sum, odd).Store((double*)low);
                Vector256<double> mirrored = Fma.MultiplySubtract(scales, sum, odd) ^ conjugate;
                mirrored.GetLower().Store((double*)high);
                mirrored.GetUpper().Store((double*)(high - 1));
            }

            for (; low <= high; low++, high--, w++)
            {
                Complex a = *low;
                Complex b = Complex.Conjugate(*high);
                Complex even = new Complex(scale, 0) * (a + b);
                Complex odd = *w * (a - b);
                *low = even + odd;
                *high = Complex.Conjugate(even - odd);
            }
        }
    }

    /// <summary>Two products of complex numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Product(Vector256<double> w, Vector256<double> z) =>
        Avx.IsSupported
            ? Avx.AddSubtract(Avx.DuplicateEvenIndexed(w) * z, Avx.Permute(w, 0b1111) * Avx.Permute(z, 0b0101))
            : Vector256.Shuffle(w, Vector256.Create(0, 0, 2, 2)) * z
                + (
                    Vector256.Shuffle(w, Vector256.Create(1, 1, 3, 3))
                        * Vector256.Shuffle(z, Vector256.Create(1, 0, 3, 2))
                    ^ Vector256.Create(-0.0, 0.0, -0.0, 0.0)
                );
}
