using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Tests.Grids;

public class SweepTests
{
    private static readonly Port U = new("u");
    private static readonly Port Result = new("result");

    [Test]
    public void AStencilReadsAcrossRanksCornersAndPeriodicEnds([Values(1, 2, 6)] int ranks)
    {
        DomainAxis[] axes =
        [
            Blocks.Axis(19, periodic: true),
            Blocks.Axis(6, periodic: true),
            Blocks.Axis(5, periodic: true),
        ];
        Index3[] offsets = [.. Box.Directions.Points];

        double error = Blocks.Run(ranks, axes, block =>
        {
            Expr stencil = Formulas.Sum(offsets.Select((offset, k) => (k + 1) * (Expr)U[0].Shift(offset)));
            Index3 size = block.Whole.Size;
            return block.Error(Apply(block, stencil), point =>
                offsets.Select((offset, k) => (k + 1) * At(point + offset)).Sum()
            );

            double At(Index3 point) => Blocks.Rough(Index3.From(axis => (point[axis] + size[axis]) % size[axis]));
        });

        Assert.That(error, Is.LessThan(1e-12));
    }

    /// <summary>The larger grid gets a kernel for each wall, and the smaller one kernel that tests the index.</summary>
    [Test]
    public void AFormulaChangesOnTheWallAlone([Values(1, 4)] int ranks, [Values(9, 70)] int cells)
    {
        double error = Blocks.Run(ranks, [Blocks.Axis(cells), Blocks.Axis(cells)], block =>
        {
            Expr north = Formulas.If(block.Grid.IsAt(new Side(1, IsMax: true)), 7, U[0].Shift(new Index3(0, 1, 0)));
            return block.Error(Apply(block, north), point =>
                point.Y == cells - 1 ? 7 : Blocks.Rough(point + new Index3(0, 1, 0))
            );
        });

        Assert.That(error, Is.Zero);
    }

    [Test]
    public void AFormulaSeesAReductionOverAllRanks()
    {
        double error = Blocks.Run(3, [Blocks.Axis(31)], block =>
        {
            double mean = block.Whole.Points.Average(Blocks.Rough);
            Expr deviation = U[0] - (Expr)new Reduction(ReductionKind.Mean, U[0]);
            return block.Error(Apply(block, deviation), point => Blocks.Rough(point) - mean);
        });

        Assert.That(error, Is.LessThan(1e-15));
    }

    /// <summary>On x², the midpoint rule errs by −h²/12 and the trapezoid rule by h²/6.</summary>
    [TestCase(false, 1.0 / 3 - 0.01 / 12)]
    [TestCase(true, 1.0 / 3 + 0.01 / 6)]
    public void AnIntegralIsTheMidpointOrTheTrapezoidRule(bool onNodes, double expected)
    {
        DomainAxis axis = Blocks.Axis(10) with { Centering = onNodes ? Centering.Node : Centering.Cell };

        double integral = Blocks.Run(3, [axis], block =>
            Take(block, new Reduction(ReductionKind.Integral, Formulas.Square(block.Grid.Coordinate(0))))
        );

        Assert.That(integral, Is.EqualTo(expected).Within(1e-15));
    }

    [Test]
    public void TheLargestValueIsFoundWithItsPlace([Values(1, 4)] int ranks)
    {
        Index3 expected = Box.OfSize(new Index3(13, 9, 1)).Points.MaxBy(Blocks.Rough);

        (double, Index3) found = Blocks.Run(ranks, [Blocks.Axis(13), Blocks.Axis(9)], block =>
        {
            block.Workspace[U].Field = block.FieldOf(Blocks.Rough);
            return block.Largest(U[0]);
        });

        Assert.That(found, Is.EqualTo((Blocks.Rough(expected), expected)));
    }

    [Test]
    public void AProbeIsExactForABilinearFunction([Values(0, 0.5, 0.83)] double x, [Values] bool stretched)
    {
        DomainAxis second = Blocks.Axis(4) with { Lines = stretched ? new GridLines([0, 0.1, 0.3, 0.6, 1]) : null };

        double value = Blocks.Run(4, [Blocks.Axis(8), second], block =>
        {
            Expr bilinear = (1 + 2 * block.Grid.Coordinate(0)) * (3 - block.Grid.Coordinate(1));
            return Take(block, new Reduction(ReductionKind.At, bilinear, x, 0.4));
        });

        Assert.That(value, Is.EqualTo((1 + 2 * x) * 2.6).Within(1e-14));
    }

    [Test]
    public void AProbeOutsideTheDomainIsRefused() =>
        Assert.That(
            () =>
                Blocks.Run(1, [Blocks.Axis(8)], block =>
                    Take(block, new Reduction(ReductionKind.At, block.Grid.Coordinate(0), 1.5))
                ),
            Throws.TypeOf<RunException>().With.Message.Contains("x = 1.5")
        );

    private static Field Apply(GridBlock block, Expr formula)
    {
        block.Workspace[U].Field = block.FieldOf(Blocks.Rough);
        Field result = block.Workspace.Allocate(Result, 1).Field;
        block.Compile(Result, [formula]).Run();
        return result;
    }

    private static double Take(GridBlock block, Reduction reduction) =>
        new ReductionEvaluator(block, [reduction]).Take()[0];
}
