using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Convolutions;

/// <summary>
/// The integral of a user's kernel against a grid function. On a periodic axis the offset is the shortest.
/// </summary>
internal sealed record SampledKernel(Expr Kernel, Location Location) : Toeplitz
{
    private const double Negligible = 1e-18;

    protected override IReadOnlyList<Expr> Parameters => [.. Kernel.Symbols<Parameter>().Select(one => (Expr)one)];

    /// <param name="operand">The call's operand, as a formula for the grid.</param>
    public static Expr Integral(Convolution call, Grid grid, Expr operand)
    {
        if (grid.Domain.Axes.Any(axis => axis.Lines is not null))
        {
            throw new InputException(call.Location, "convolve(...) cannot take a stretched grid. Give even cells.");
        }

        return new SampledKernel(call.Kernel, call.Location).Of(operand * grid.Weight);
    }

    protected override Weights Sample(Grid grid, Scalars values)
    {
        var quadrature = new KernelQuadrature(Kernel, grid, values, Location);
        Index3 farthest = Index3.From(axis =>
            grid.Periodic[axis] ? grid.Whole.End[axis] / 2 : grid.Whole.End[axis] - 1
        );
        Index3 halfway = Index3.From(axis =>
            grid.Periodic[axis] && grid.Whole.End[axis] % 2 == 0 ? farthest[axis] : -1
        );
        Func<Box, bool> isNegligible = Bound(grid, values, Negligible * quadrature.Peak);
        return new Weights(
            new Box(-Index3.From(axis => Reach(axis, -1)), Index3.From(axis => Reach(axis, 1) + 1)),
            offset =>
                quadrature.Mean(offset)
                * grid.CellVolume
                * Share(offset.X, halfway.X)
                * Share(offset.Y, halfway.Y)
                * Share(offset.Z, halfway.Z)
        );

        // Half way round a periodic axis, two offsets lead to the same point.
        static double Share(long offset, long halfway) => Math.Abs(offset) == halfway ? 0.5 : 1;

        long Reach(int axis, int sign)
        {
            long low = 0;
            long high = farthest[axis];
            var all = new Box(-farthest, farthest + new Index3(1, 1, 1));
            while (low < high)
            {
                long middle = (low + high) / 2;
                Box beyond =
                    sign > 0 ? all.With(axis, middle + 1, all.End[axis]) : all.With(axis, all.Start[axis], -middle);
                if (isNegligible(beyond))
                {
                    high = middle;
                }
                else
                {
                    low = middle + 1;
                }
            }

            return low;
        }
    }

    /// <summary>Tells by interval arithmetic whether the kernel is surely small on the cells of some offsets.</summary>
    private Func<Box, bool> Bound(Grid grid, Scalars values, double small)
    {
        (RuntimeScalar Low, RuntimeScalar High)[] ends =
        [
            .. grid.Axes.Select(axis =>
                (new RuntimeScalar($"offset from {axis}"), new RuntimeScalar($"offset to {axis}"))
            ),
        ];
        Interval range = Interval.Of(
            Formulas.Abs(Kernel),
            grid.Axes.ToDictionary(
                axis => (Symbol)new Coordinate(axis),
                axis => new Interval(ends[axis].Low, ends[axis].High)
            )
        );
        var largest = new Evaluator([range.High], values);
        return offsets => IsSmall(offsets, 0);

        // Each axis is split at 0, where the bounds of a square would be far too wide.
        bool IsSmall(Box offsets, int axis)
        {
            if (axis == grid.Dimensions)
            {
                return largest.Evaluate()[0] <= small;
            }

            double from = (offsets.Start[axis] - 0.5) * grid.Spacing(axis);
            double to = (offsets.End[axis] - 0.5) * grid.Spacing(axis);
            return from < 0 && to > 0 ? Part(from, 0) && Part(0, to) : Part(from, to);

            bool Part(double low, double high)
            {
                values[ends[axis].Low].Value = low;
                values[ends[axis].High].Value = high;
                return IsSmall(offsets, axis + 1);
            }
        }
    }
}
