using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace RDHpc.Numerics.Transforms;

/// <summary>The fall back without FFTW: every transform is one of MathNet's complex ones, line by line.</summary>
internal sealed unsafe class ManagedTransforms : LineTransforms
{
    public override string Kind => "managed";

    public override Action Plan(Wave wave, Lines lines)
    {
        (int n, long from, long to) = ((int)lines.Along.Count, lines.Along.InputStride, lines.Along.OutputStride);
        var line = new Complex[n];
        return ForEach(lines, (source, target) =>
        {
            for (int j = 0; j < n; j++)
            {
                line[j] =
                    wave == Wave.RealToComplex ? ((double*)source)[j * from]
                    : wave == Wave.ComplexToReal && 2 * j > n ? Complex.Conjugate(line[n - j])
                    : *(Complex*)((double*)source + j * from);
            }

            Transform(line, forward: wave is Wave.RealToComplex or Wave.Forward);
            for (int k = 0; k < (wave == Wave.RealToComplex ? n / 2 + 1 : n); k++)
            {
                ((double*)target)[k * to] = line[k].Real;
                if (wave != Wave.ComplexToReal)
                {
                    ((double*)target)[k * to + 1] = line[k].Imaginary;
                }
            }
        });
    }

    /// <summary>exp(−iπ(j + a)(k + b)/n) is a Fourier kernel of period 2n, times one phase in j and one in k.</summary>
    public override Action Plan(Trigonometric transform, Lines lines)
    {
        (bool isSine, double a, double b, int n, int count) = transform;
        Complex[] before =
        [
            .. Enumerable.Range(0, count).Select(j => Phase(j * b) * (j + a == 0 || j + a == n ? 1 : 2)),
        ];
        Complex[] after =
        [
            .. Enumerable.Range(0, count).Select(k => Phase(a * (k + b)) * (isSine ? Complex.ImaginaryOne : 1)),
        ];
        var line = new Complex[2 * n];
        return ForEach(lines, (source, target) =>
        {
            for (int j = 0; j < line.Length; j++)
            {
                line[j] = j < count ? before[j] * ((double*)source)[j * lines.Along.InputStride] : 0;
            }

            Transform(line, forward: true);
            for (int k = 0; k < count; k++)
            {
                ((double*)target)[k * lines.Along.OutputStride] = (after[k] * line[k]).Real;
            }
        });

        Complex Phase(double turns) => new(double.CosPi(turns / n), -double.SinPi(turns / n));
    }

    public override void Dispose() { }

    private static void Transform(Complex[] line, bool forward) =>
        Fourier.Forward(line, FourierOptions.NoScaling | (forward ? 0 : FourierOptions.InverseExponent));

    private static Action ForEach(Lines lines, Action<nint, nint> transform)
    {
        return () => Visit(0, lines.Input, lines.Output);

        void Visit(int depth, nint source, nint target)
        {
            if (depth == lines.Across.Count)
            {
                transform(source, target);
                return;
            }

            for ((long i, Loop loop) = (0, lines.Across[depth]); i < loop.Count; i++)
            {
                Visit(
                    depth + 1,
                    (nint)((double*)source + i * loop.InputStride),
                    (nint)((double*)target + i * loop.OutputStride)
                );
            }
        }
    }
}
