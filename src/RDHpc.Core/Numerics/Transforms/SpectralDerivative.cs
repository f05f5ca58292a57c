using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Models;

namespace RDHpc.Numerics.Transforms;

/// <summary>
/// A derivative of one array along one axis. Each line is mirrored in its walls until it is periodic, which turns
/// sines into cosines by itself.
/// </summary>
internal sealed unsafe class SpectralDerivative
{
    private readonly TrigonometricBasis basis;
    private readonly GridTransform lines;
    private readonly LineFilter differentiate;
    private readonly Complex[] factors;
    private readonly int period;
    private readonly double* extended;
    private readonly double* modes;
    private readonly LineTransform forward;
    private readonly LineTransform backward;

    public SpectralDerivative(
        GridBlock block,
        LineTransforms transforms,
        Tile source,
        Tile target,
        TrigonometricBasis basis,
        int axis,
        int order
    )
    {
        this.basis = basis;
        differentiate = Differentiate;
        lines = new GridTransform(
            block,
            [AxisTransform.None(axis, basis.Axis.Points, basis.Axis.Points, 1)],
            source,
            target
        );

        // Like walls make the mirrored line periodic over twice its length, and unlike ones over four times.
        int copies = 1;
        if (!basis.Axis.Periodic)
        {
            copies = basis.IsDirichletBelow == basis.IsDirichletAbove ? 2 : 4;
        }

        period = copies * (int)basis.Axis.Cells;
        factors = [.. Enumerable.Range(0, period / 2 + 1).Select(Factor)];
        extended = transforms.Buffer(period);
        modes = transforms.Buffer(period + 2);
        forward = transforms.PlanReal(period, forward: true);
        backward = transforms.PlanReal(period, forward: false);

        // The shortest wave has no sign, and so no first derivative.
        Complex Factor(int mode)
        {
            double k = 2 * Math.PI * mode / (copies * basis.Axis.Length);
            Complex symbol = -k * k;
            if (order != 2)
            {
                symbol = 2 * mode == period ? 0 : new Complex(0, k);
            }

            return symbol / period;
        }
    }

    /// <summary>Collective.</summary>
    public void Run() => lines.Filter(differentiate);

    /// <summary>Collective. For other arrays of the same shape.</summary>
    public void Run(in Tile source, in Tile target)
    {
        lines.Connect(source, target);
        Run();
    }

    private void Differentiate(in Tile line, in Tile result)
    {
        double* values = line.Component(0);
        for (int j = 0; j < period; j++)
        {
            extended[j] = Mirrored(values, j);
        }

        forward(extended, modes);
        for (int mode = 0; mode < factors.Length; mode++)
        {
            ((Complex*)modes)[mode] *= factors[mode];
        }

        backward(modes, extended);
        new Span<double>(extended, (int)basis.Axis.Points).CopyTo(new(result.Component(0), (int)basis.Axis.Points));
    }

    private double Mirrored(double* values, long index)
    {
        long shift = basis.Axis.Centering == Centering.Cell ? 1 : 0;
        if (index < 0)
        {
            return (basis.IsDirichletBelow ? -1 : 1) * Mirrored(values, -index - shift);
        }

        if (index >= basis.Axis.Points)
        {
            return (basis.IsDirichletAbove ? -1 : 1) * Mirrored(values, 2 * basis.Axis.Cells - shift - index);
        }

        return values[index];
    }
}
