using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Convolutions;
using RDHpc.Parallel;

namespace RDHpc.Tests.Numerics;

public class ToeplitzTests
{
    /// <summary>The weights of the short reach are summed directly, and those of the long one by transforms.</summary>
    [Test]
    public void AConvolutionIsTheDenseProduct(
        [Values(2, 8)] int reach,
        [Values] bool periodicInX,
        [Values] bool periodicInY,
        [Values(1, 4)] int ranks
    )
    {
        var support = new Box(new(-reach, 1 - reach, 0), new(reach, reach + 1, 1));

        Assert.That(
            Error(ranks, [Blocks.Axis(21, periodicInX), Blocks.Axis(18, periodicInY)], support),
            Is.LessThan(1e-12)
        );
    }

    /// <summary>The line is long enough to be folded into a plane, whose last row it does not fill.</summary>
    [Test]
    public void AConvolutionOnALongLineIsTheDenseProduct([Values] bool periodic)
    {
        var support = new Box(new(-60, 0, 0), new(150, 1, 1));

        Assert.That(Error(3, [Blocks.Axis(16_411, periodic)], support), Is.LessThan(1e-12));
    }

    /// <summary>
    /// The weights of order α are the terms of (1 − z)^(α − 2), so those of 4 − α are their reciprocal.
    /// </summary>
    [Test]
    public void TheReciprocalOfABinomialSeriesIsAnother() =>
        Assert.That(
            PowerSeries.Reciprocal(FractionalWeights.Grunwald(1.4, 100)),
            Is.EqualTo(FractionalWeights.Grunwald(2.6, 100)).Within(1e-13)
        );

    [Test]
    public void ACirculantIsInverted()
    {
        // The product of circ(2, 1, 0) and circ(4, −2, 1) is 9 times the identity.
        Assert.That(
            PowerSeries.InverseOfCirculant([2, 1, 0]),
            Is.EqualTo(new[] { 4.0 / 9, -2.0 / 9, 1.0 / 9 }).Within(1e-15)
        );
    }

    /// <summary>The fourth difference of m⁵ is 120m, which the plain sum would lose to cancellation.</summary>
    [Test]
    public void ADifferenceOfPowersDoesNotCancel([Values(2, 7, 8, 1e9)] double m) =>
        Assert.That(PowerDifference.Fourth(5)[m] / (120 * m), Is.EqualTo(1).Within(1e-14));

    private static double Weight(Index3 offset) => 1 / (1 + Math.Abs(offset.X - 0.3) + Math.Abs(2 * offset.Y + 0.7));

    private static double Error(int ranks, DomainAxis[] axes, Box support) => Blocks.Run(ranks, axes, block =>
        {
            Field result = block.FieldOf(_ => double.NaN);
            new GivenWeights(support).Bind(block)(block.FieldOf(Blocks.Rough), result);
            return block.Error(result, point => support.Points.Sum(offset => Weight(offset) * Input(point - offset)));

            double Input(Index3 point)
            {
                for (int axis = 0; axis < axes.Length; axis++)
                {
                    long wrapped = (point[axis] + axes[axis].Cells) % axes[axis].Cells;
                    if (wrapped != point[axis] && !axes[axis].Periodic)
                    {
                        return 0;
                    }

                    point = point.With(axis, wrapped);
                }

                return Blocks.Rough(point);
            }
        });

    private sealed record GivenWeights(Box Support) : Toeplitz
    {
        protected override IReadOnlyList<Expr> Parameters => [];

        protected override Weights Sample(Grid grid, Scalars values) => new(Support, Weight);
    }
}
