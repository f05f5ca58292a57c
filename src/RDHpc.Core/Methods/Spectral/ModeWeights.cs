using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Numerics.Transforms;

namespace RDHpc.Methods.Spectral;

/// <summary>One weight of a scheme for each of a rank's modes, for one species and one length of step.</summary>
internal sealed class ModeWeights
{
    private readonly double[] real;
    private readonly double[]? imaginary;
    private readonly int parts;

    /// <param name="eigenvalues">NaN gives the weight 0.</param>
    public ModeWeights(Pencil spectrum, Complex[] eigenvalues, Weight weight, double length, double factor)
    {
        (real, parts) = (new double[eigenvalues.Length], spectrum.Parts);
        imaginary = eigenvalues.Any(value => Math.Abs(value.Imaginary) > 0 && !double.IsNaN(value.Real))
            ? new double[real.Length]
            : null;
        for (int mode = 0; mode < real.Length; mode++)
        {
            Complex value = double.IsNaN(eigenvalues[mode].Real) ? 0 : factor * weight(length * eigenvalues[mode]);
            real[mode] = value.Real;
            imaginary?[mode] = value.Imaginary;
        }
    }

    /// <summary>sum += weights·values, for the stretch of a real species' spectrum that starts at a double.</summary>
    public void AddTo(Span<double> sum, ReadOnlySpan<double> values, int start)
    {
        Add(sum, real, values, start, 1);
        for (int i = 0; imaginary is not null && i < sum.Length; i += 2)
        {
            double weight = imaginary[(start + i) / 2];
            (sum[i], sum[i + 1]) = (sum[i] - weight * values[i + 1], sum[i + 1] + weight * values[i]);
        }
    }

    /// <summary>The same for one part of a complex species, whose imaginary weights act on the other part.</summary>
    public void AddTo(Span<double> sum, ReadOnlySpan<double> values, ReadOnlySpan<double> partner, int sign, int start)
    {
        Add(sum, real, values, start, 1);
        if (imaginary is not null)
        {
            Add(sum, imaginary, partner, start, sign);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Span<double> sum, double[] table, ReadOnlySpan<double> values, int start, double sign)
    {
        ReadOnlySpan<double> weights = table.AsSpan(start / parts, sum.Length / parts);
        ReadOnlySpan<Vector128<double>> from = MemoryMarshal.Cast<double, Vector128<double>>(values[..sum.Length]);
        Span<Vector128<double>> to = MemoryMarshal.Cast<double, Vector128<double>>(sum);
        if (parts == 2)
        {
            for (int i = 0; i < to.Length; i++)
            {
                to[i] += from[i] * (sign * weights[i]);
            }

            return;
        }

        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] += values[i] * (sign * weights[i]);
        }
    }
}
