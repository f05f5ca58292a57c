using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// A derivative of one array along one axis. Each line is mirrored in its walls until it is periodic, which turns
/// sines into cosines by itself.
/// </summary>
internal sealed unsafe class SpectralDerivative
{
    private readonly Basis basis;
    private readonly int axis;
    private readonly Pencil lines;
    private readonly Transpose gather,
        scatter;
    private readonly Complex[] line,
        factors;
    private readonly Action forward,
        backward;

    public SpectralDerivative(
        GridBlock block,
        LineTransforms transforms,
        Pencil source,
        Pencil target,
        Basis basis,
        int axis,
        int order
    )
    {
        (this.basis, this.axis) = (basis, axis);
        lines = Pencil.Allocate(block, Pencil.Along(axis, block.Grid.Whole.Size, block.Ranks.Size), 1, 1);
        (gather, scatter) = (new Transpose(block.Ranks, source, lines), new Transpose(block.Ranks, lines, target));
        int copies = basis.Axis.Periodic ? 1
            : basis.ZeroBelow == basis.ZeroAbove ? 2
            : 4,
            period = copies * (int)basis.Axis.Cells;
        line = GC.AllocateArray<Complex>(period, pinned: true);
        factors = [.. Enumerable.Range(0, period).Select(Factor)];
        fixed (Complex* data = line)
        {
            var whole = new Lines((nint)data, (nint)data, new Loop(period, 2, 2), []);
            (forward, backward) = (transforms.Plan(Wave.Forward, whole), transforms.Plan(Wave.Backward, whole));
        }

        // The shortest wave has no sign, and so no first derivative.
        Complex Factor(int mode)
        {
            double k = 2 * Math.PI * (2 * mode <= period ? mode : mode - period) / (copies * basis.Axis.Length);
            return (
                    order == 2 ? -k * k
                    : 2 * mode == period ? 0
                    : new Complex(0, k)
                ) / period;
        }
    }

    /// <summary>Collective.</summary>
    public void Run()
    {
        gather.Run();
        Box starts = lines.Box.With(axis, 0, 1);
        for (long i = 0, stride = lines.Stride(axis); !lines.Box.IsEmpty && i < starts.Count; i++)
        {
            double* values = (double*)lines.At(0, starts.Point(i));
            for (int j = 0; j < line.Length; j++)
            {
                line[j] = Mirrored(values, stride, j);
            }

            forward();
            for (int mode = 0; mode < line.Length; mode++)
            {
                line[mode] *= factors[mode];
            }

            backward();
            for (int j = 0; j < basis.Axis.Points; j++)
            {
                values[j * stride] = line[j].Real;
            }
        }

        scatter.Run();
    }

    private double Mirrored(double* values, long stride, long index)
    {
        long shift = basis.Axis.Centering == Centering.Cell ? 1 : 0;
        return index < 0 ? (basis.ZeroBelow ? -1 : 1) * Mirrored(values, stride, -index - shift)
            : index >= basis.Axis.Points
                ? (basis.ZeroAbove ? -1 : 1) * Mirrored(values, stride, 2 * basis.Axis.Cells - shift - index)
            : values[index * stride];
    }
}
