using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace RDHpc.Numerics.Transforms;

/// <summary>The fall back without FFTW: every transform is one of MathNet's complex ones.</summary>
internal sealed unsafe class ManagedTransforms : LineTransforms
{
    public override string Kind => "managed";

    public override LineTransform Plan(Wave wave, int period)
    {
        var line = new Complex[period];
        return (from, to) =>
        {
            for (int j = 0; j < period; j++)
            {
                line[j] = wave switch
                {
                    Wave.RealToComplex => from[j],
                    Wave.ComplexToReal when 2 * j > period => Complex.Conjugate(line[period - j]),
                    _ => ((Complex*)from)[j],
                };
            }

            Transform(line, forward: wave is Wave.RealToComplex or Wave.Forward);
            for (int k = 0; k < (wave == Wave.RealToComplex ? period / 2 + 1 : period); k++)
            {
                if (wave == Wave.ComplexToReal)
                {
                    to[k] = line[k].Real;
                }
                else
                {
                    ((Complex*)to)[k] = line[k];
                }
            }
        };
    }

    /// <summary>exp(−iπ(j + a)(k + b)/n) is a Fourier kernel of period 2n, times one phase in j and one in k.</summary>
    public override LineTransform Plan(TrigonometricTransform transform, int parts, int first)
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
        return (from, to) =>
        {
            for (int start = first * parts; start < (first + 1) * parts; start++)
            {
                for (int j = 0; j < line.Length; j++)
                {
                    line[j] = j < count ? before[j] * from[start + j * parts] : 0;
                }

                Transform(line, forward: true);
                for (int k = 0; k < count; k++)
                {
                    to[start + k * parts] = (after[k] * line[k]).Real;
                }
            }
        };

        Complex Phase(double turns) => new(double.CosPi(turns / n), -double.SinPi(turns / n));
    }

    private static void Transform(Complex[] line, bool forward) =>
        Fourier.Forward(line, FourierOptions.NoScaling | (forward ? 0 : FourierOptions.InverseExponent));
}
