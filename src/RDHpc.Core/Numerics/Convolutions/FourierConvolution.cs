using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// Multiplies spectra. Only the axes that the weights reach along are transformed, and those with walls are padded with
/// zeros, line by line, so that nothing wraps round.
/// </summary>
internal sealed unsafe class FourierConvolution : IDiscreteConvolution
{
    private readonly Index3 points;
    private readonly Index3 periods;
    private readonly int[] axes;
    private readonly GridTransform transform;
    private readonly Tile spectrum;
    private readonly LineFilter multiply;

    /// <summary>Collective.</summary>
    /// <param name="isOneLine">Each row of the plane goes on in the next.</param>
    public FourierConvolution(
        Workspace owner,
        Communicator ranks,
        Partition split,
        IReadOnlyList<bool> periodic,
        Weights weights,
        bool isOneLine = false
    )
    {
        points = split.Points;
        multiply = Multiply;
        Index3 reach = Index3.Max(-weights.Support.Start, weights.Support.End - new Index3(1, 1, 1));
        axes = [.. Enumerable.Range(0, 3).Where(axis => reach[axis] > 0).OrderBy(axis => isOneLine ? -axis : axis)];
        periods = Index3.From(axis =>
        {
            if (reach[axis] == 0)
            {
                return 1;
            }

            return periodic[axis] ? points[axis] : LineTransforms.FastLength(points[axis] + reach[axis]);
        });
        LineTransforms library = LineTransforms.Open(owner, ranks);
        using var scratch = new Workspace(owner.Device, owner.Layout, owner.Scalars);
        Tile values = Tile.Allocate(scratch, split.BlockOrEmpty(ranks.Rank), 0, 1, 1);
        transform = new GridTransform(
            owner,
            ranks,
            split,
            [
                .. axes.Select(axis =>
                    AxisTransform.Padded(
                        axis,
                        library,
                        (int)points[axis],
                        (int)periods[axis],
                        isReal: axis == axes[0]
                    ) with
                    {
                        Twiddles = isOneLine && axis == 0 ? new(periods.Y, periods.X) : null,
                    }
                ),
            ],
            values,
            values
        );
        Box modes = transform.Modes.Owned;
        spectrum = Tile.Allocate(
            owner,
            modes.Intersect(
                modes with
                {
                    End = Index3.From(axis => reach[axis] > 0 ? modes.End[axis] : modes.Start[axis] + 1),
                }
            ),
            transform.Modes.Axis,
            2,
            1
        );

        // The offsets of each sign pattern fit the grid once they are shifted, so they can take the data's own way.
        var signPatterns = new Box(Index3.From(axis => weights.Support.Start[axis] < 0 ? -1 : 0), new(1, 1, 1));
        foreach (Index3 signs in signPatterns.Points)
        {
            Index3 shift = Index3.From(axis => signs[axis] * points[axis]);
            ranks.FailTogether(() => Fill(values, weights, shift));
            AddToSpectrum(shift);
        }
    }

    public void Apply(in Tile input, in Tile output)
    {
        transform.Connect(input, output);
        transform.Filter(multiply);
    }

    /// <summary>All lines along an axis that is not transformed get the same weights.</summary>
    private void Fill(Tile values, Weights weights, Index3 shift)
    {
        Index3 mask = Index3.From(axis => axes.Contains(axis) ? 1 : 0);
        foreach (Index3 point in values.Box.Points)
        {
            Index3 offset = new Index3(point.X * mask.X, point.Y * mask.Y, point.Z * mask.Z) + shift;
            *values.At(0, point) = weights.Support.Holds(offset) ? weights.At(offset) : 0;
        }
    }

    private void AddToSpectrum(Index3 shift)
    {
        int last = transform.Modes.Axis;
        Complex[] along = [.. Enumerable.Range(0, (int)transform.Modes.Whole[last]).Select(mode => Phase(last, mode))];
        transform.Analyse(Add);

        void Add(in Tile line, in Tile _)
        {
            Index3 start = line.Box.Start;
            if (spectrum.Box.Holds(start))
            {
                Complex factor = Phase(0, start.X) * Phase(1, start.Y) * Phase(2, start.Z) / Box.OfSize(periods).Count;
                Complex* sum = (Complex*)spectrum.At(0, start);
                Complex* part = (Complex*)line.Component(0);
                for (int mode = 0; mode < along.Length; mode++)
                {
                    sum[mode] += factor * along[mode] * part[mode];
                }
            }
        }

        Complex Phase(int axis, long mode)
        {
            double halfTurns = 2.0 * (-shift[axis] * mode % periods[axis]) / periods[axis];
            return new(double.CosPi(halfTurns), double.SinPi(halfTurns));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(in Tile line, in Tile result)
    {
        double* factors = spectrum.At(0, Index3.Min(line.Box.Start, spectrum.Box.End - new Index3(1, 1, 1)));
        double* from = line.Component(0);
        double* to = result.Component(0);

        // Lines are padded to whole cache lines.
        for (long i = 0, length = 2 * line.Box.Size[line.Axis]; i < length; i += 4)
        {
            HalfLengthRealFft.Product(Vector256.Load(factors + i), Vector256.Load(from + i)).Store(to + i);
        }
    }
}
