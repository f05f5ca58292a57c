using System.Numerics;
using System.Runtime.InteropServices;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Transforms;

namespace RDHpc.Tests.Numerics;

/// <summary>Lines are transformed by the managed fall back, and by FFTW where that is installed.</summary>
public class TransformTests
{
    [Test]
    public void AComplexTransformIsTheDirectSum([Values] bool managed, [Values(1, 7, 12)] int period)
    {
        using LineTransforms library = Open(managed);
        double[] line = Line(2 * period);

        double[] modes = Run(library, library.Plan(Wave.Forward, period), line, 2 * period);
        double[] back = Run(library, library.Plan(Wave.Backward, period), modes, 2 * period);

        Assert.That(modes, Is.EqualTo(Dft([.. MemoryMarshal.Cast<double, Complex>(line)], period)).Within(1e-12));
        Assert.That(back.Select(value => value / period), Is.EqualTo(line).Within(1e-13));
    }

    [Test]
    public void ARealTransformIsHalfOfTheDirectSum([Values] bool managed, [Values(2, 4, 9, 22, 64)] int period)
    {
        using LineTransforms library = Open(managed);
        double[] line = Line(period);
        int kept = period / 2 + 1;

        double[] modes = Run(library, library.PlanReal(period, forward: true), line, 2 * kept);
        double[] back = Run(library, library.PlanReal(period, forward: false), modes, period);

        Assert.That(modes, Is.EqualTo(Dft([.. line.Select(value => (Complex)value)], kept)).Within(1e-12));
        Assert.That(back.Select(value => value / period), Is.EqualTo(line).Within(1e-13));
    }

    /// <summary>Between them these are the discrete cosine and sine transforms of types I to IV.</summary>
    [Test]
    public void EachEigenfunctionBetweenWallsIsOneMode(
        [Values] bool managed,
        [Values] bool onNodes,
        [Values] bool dirichletBelow,
        [Values] bool dirichletAbove,
        [Values(7, 10)] int cells
    )
    {
        using LineTransforms library = Open(managed);
        DomainAxis axis = Blocks.Axis(cells) with { Centering = onNodes ? Centering.Node : Centering.Cell };
        var basis = new TrigonometricBasis(axis, dirichletBelow, dirichletAbove);
        AxisTransform transform = AxisTransform.Along(0, library, [basis], parts: 1);
        int points = (int)axis.Points;
        Func<double, double> wave = dirichletBelow ? Math.Sin : Math.Cos;
        double first = onNodes ? 0 : 0.5;

        for (int mode = basis.First; mode < basis.First + basis.Count; mode++)
        {
            double[] line =
            [
                .. Enumerable.Range(0, points).Select(i => wave(basis.Wavenumber(mode) * (i + first) / cells)),
            ];

            double[] modes = Run(library, transform.Forward[0], line, points);
            double[] back = Run(library, transform.Inverse[0], modes, points);

            Assert.That(Enumerable.Range(0, points).Where(k => Math.Abs(modes[k]) > 1e-12), Is.EqualTo(new[] { mode }));
            Assert.That(back.Select(value => value / basis.Gain), Is.EqualTo(line).Within(1e-13));
        }
    }

    /// <summary>The sine of 3πx/2 is 0 on the lower wall, and level on the upper.</summary>
    [Test]
    public void ASpectralDerivativeIsExactForAnEigenfunction(
        [Values(0, 1)] int axis,
        [Values(1, 2)] int order,
        [Values(1, 4)] int ranks
    )
    {
        const double k = 1.5 * Math.PI;

        double error = Blocks.Run(ranks, [Blocks.Axis(12), Blocks.Axis(9)], block =>
        {
            double Wave(long index, int derivative) =>
                Math.Pow(k, derivative) * Math.Sin(k * block.Grid.Coordinate(axis, index) + derivative * Math.PI / 2);

            Field source = block.FieldOf(point => (1 + point[1 - axis]) * Wave(point[axis], 0));
            Field target = block.FieldOf(_ => double.NaN);
            LineTransforms library = LineTransforms.Open(block.Workspace, block.Ranks);
            var basis = new TrigonometricBasis(block.Grid[axis], true, false);
            new SpectralDerivative(
                block,
                library,
                Tile.Of(block, source),
                Tile.Of(block, target),
                basis,
                axis,
                order
            ).Run();
            return block.Error(target, point => (1 + point[1 - axis]) * Wave(point[axis], order));
        });

        Assert.That(error, Is.LessThan(1e-10));
    }

    private static LineTransforms Open(bool managed) => managed ? new ManagedTransforms() : LineTransforms.Open();

    private static double[] Line(int length) =>
        [.. Enumerable.Range(0, length).Select(i => Blocks.Rough(new(i, 0, 0)))];

    /// <summary>The first modes, with their real and imaginary parts side by side.</summary>
    private static double[] Dft(Complex[] values, int count)
    {
        var modes = new Complex[count];
        for (int k = 0; k < count; k++)
        {
            for (int j = 0; j < values.Length; j++)
            {
                modes[k] +=
                    values[j] * Complex.FromPolarCoordinates(1, -2 * Math.PI * (j * k % values.Length) / values.Length);
            }
        }

        return [.. MemoryMarshal.Cast<Complex, double>(modes)];
    }

    private static unsafe double[] Run(LineTransforms library, LineTransform transform, double[] line, int length)
    {
        double* from = library.Buffer(line.Length + 2);
        double* to = library.Buffer(length + 2);
        line.CopyTo(new Span<double>(from, line.Length));
        transform(from, to);
        return new Span<double>(to, length).ToArray();
    }
}
