using System.Numerics;
using System.Runtime.CompilerServices;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// The cosine or sine series of cell values, by one real transform of their number (Makhoul 1980): with the even
/// cells first and the odd ones reversed after them, Yₖ − iYₙ₋ₖ = 2·exp(−iπk/2n)·Vₖ. Sines are the cosines of the
/// values with alternating signs, in reverse. FFTW's own series are not vectorised.
/// </summary>
internal sealed unsafe class CellCentredDct
{
    private readonly int n;
    private readonly int parts;
    private readonly bool isSine;
    private readonly LineTransform forward;
    private readonly LineTransform inverse;
    private readonly Complex[] phases;
    private readonly double* values;
    private readonly Complex* modes;

    public CellCentredDct(LineTransforms library, int cells, int parts, bool isSine)
    {
        n = cells;
        this.parts = parts;
        this.isSine = isSine;
        forward = library.PlanReal(n, forward: true);
        inverse = library.PlanReal(n, forward: false);
        phases =
        [
            .. Enumerable
                .Range(0, n / 2 + 1)
                .Select(k => new Complex(double.CosPi(k / (2.0 * n)), -double.SinPi(k / (2.0 * n)))),
        ];
        values = library.Buffer(n);
        modes = (Complex*)library.Buffer(n + 2);
    }

    private double OddSign => isSine ? -1 : 1;

    /// <summary>The distance from one mode to the next.</summary>
    private nint Step => isSine ? -parts : parts;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(double* from, double* to)
    {
        for (int part = 0; part < parts; part++)
        {
            Copy(from + part, 2 * parts, values, 1, (n + 1) / 2, 2);
            Copy(from + part + parts, 2 * parts, values + n - 1, -1, n / 2, 2 * OddSign);
            forward(values, (double*)modes);
            nint step = Step;
            double* low = LowestMode(to + part);
            double* high = low + n * step;
            Complex* mode = modes;
            *low = mode->Real;
            foreach (Complex phase in phases.AsSpan(1))
            {
                mode++;
                low += step;
                high -= step;
                Complex pair = phase * *mode;
                *high = -pair.Imaginary;
                *low = pair.Real;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Inverse(double* from, double* to)
    {
        for (int part = 0; part < parts; part++)
        {
            nint step = Step;
            double* low = LowestMode(from + part);
            double* high = low + n * step;
            Complex* mode = modes;
            *mode = *low;
            foreach (Complex phase in phases.AsSpan(1))
            {
                mode++;
                low += step;
                high -= step;
                *mode = Complex.Conjugate(phase * new Complex(*low, *high));
            }

            inverse((double*)modes, values);
            Copy(values, 1, to + part, 2 * parts, (n + 1) / 2, 1);
            Copy(values + n - 1, -1, to + part + parts, 2 * parts, n / 2, OddSign);
        }
    }

    private double* LowestMode(double* line) => isSine ? line + (n - 1) * parts : line;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(double* from, nint fromStep, double* to, nint toStep, int count, double factor)
    {
        for (; count > 0; count--, from += fromStep, to += toStep)
        {
            *to = factor * *from;
        }
    }
}
