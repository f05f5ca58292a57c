using System.Numerics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics;
using RDHpc.Numerics.Solvers;

namespace RDHpc.Tests.Numerics;

public class VectorSpaceTests
{
    private const int Points = 2503;

    private static readonly string[] DeviceKinds = ["cpu", "emulator"];

    /// <summary>The values are whole multiples of 2⁻²⁰ with few bits, so integers give the true sum.</summary>
    [TestCaseSource(nameof(DeviceKinds))]
    public void ADotProductIsExactWhereLargeTermsCancel(string device)
    {
        static long Units(long i) =>
            i switch
            {
                3 => 1L << 61,
                Points - 2 => -(1L << 61),
                _ => i * i % 1001 - 400,
            };
        BigInteger sum = Enumerable
            .Range(0, Points)
            .Aggregate(BigInteger.Zero, (total, i) => total + 3 * (BigInteger)Units(i));

        double dot = OnLine(2, device, line =>
            line.Space.Dot(line.Vector(i => Math.ScaleB(Units(i), -20)), line.Vector(_ => 3))
        );

        Assert.That(dot, Is.EqualTo(Math.ScaleB((double)sum, -20)));
    }

    [Test]
    public void ADotProductHasTheSameBitsOnAnyRanks([Values(1e-3, 0.05, 0.25)] double decay)
    {
        double Dot(int ranks) =>
            OnLine(ranks, "cpu", line =>
                line.Space.Dot(
                    line.Vector(i => Math.Sin(i) * Math.Exp(-decay * i)),
                    line.Vector(i => Math.Cos(0.7 * i))
                )
            );

        double plain = Enumerable.Range(0, Points).Sum(i => Math.Sin(i) * Math.Exp(-decay * i) * Math.Cos(0.7 * i));
        Assert.That(Dot(1), Is.EqualTo(plain).Within(1e-12));
        Assert.That(new[] { 2, 3, 7 }.Select(Dot), Has.All.EqualTo(Dot(1)));
    }

    [Test]
    public void ANormSurvivesSquaresThatLeaveTheRangeOfDoubles([Values(0, 1e-250, 1e-130, 1, 1e200)] double size) =>
        Assert.That(
            OnLine(2, "cpu", line => line.Space.Norm(line.Vector(_ => size))),
            Is.EqualTo(size * Math.Sqrt(Points)).Within(2).Ulps
        );

    [Test]
    public void AValueThatIsNotFiniteShowsInEveryNorm(
        [ValueSource(nameof(DeviceKinds))] string device,
        [Values(double.NaN, double.NegativeInfinity)] double fault
    )
    {
        double[] norms = OnLine(2, device, line =>
        {
            Field x = line.Vector(i => i == Points - 1 ? fault : 1);
            return new[] { line.Space.Norm(x), line.Space.MaxNorm(x), line.Space.Dot(x, x) };
        });

        Assert.That(norms.Where(double.IsFinite), Is.Empty);
    }

    [TestCaseSource(nameof(DeviceKinds))]
    public void LinearCombinationsFollowTheirFormulas(string device)
    {
        double error = OnLine(2, device, line =>
        {
            VectorSpace space = line.Space;
            Field x = line.Vector(i => i);
            Field y = line.Vector(_ => double.NaN);
            space.Axpby(2, x, 0, y);
            space.Axpby(3, x, -0.5, y);
            space.LinearCombination([4, 1, -2], [y, x, line.Vector(_ => 1)], y);
            space.Axpy(-1, line.Vector(i => 9.0 * i - 2), y);
            return space.MaxNorm(y);
        });

        Assert.That(error, Is.Zero);
    }

    [TestCaseSource(nameof(DeviceKinds))]
    public void ProductsAndNormsTakeOneAllReduceEach(string device)
    {
        long[] counts = OnLine(3, device, line =>
        {
            Field x = line.Vector(i => 1 + i);
            Field y = line.Vector(i => 1e-9 * i);
            return new[]
            {
                line.AllReduces(() => line.Space.Dot(x, y)),
                line.AllReduces(() => line.Space.Norm(y)),
                line.AllReduces(() => line.Space.MaxNorm(y)),
                line.AllReduces(() => line.Space.MultiDot(x, [x, y, y], new double[3])),
            };
        });

        Assert.That(counts, Has.All.EqualTo(1));
    }

    /// <summary>The matrix is tridiag(−1, 2.1, −1) on a ring, and its eigenvector cos(2πmi/n) has a known eigenvalue.</summary>
    [Test]
    public void AKrylovIterationTakesTwoAllReduces([ValueSource(nameof(DeviceKinds))] string device, [Values] bool isCg)
    {
        (long reductions, int iterations, double error) = OnLine(3, device, line =>
        {
            Expr x = LinearMaps.Input[0];
            LinearMap multiply = LinearMaps.Compile(line.Block, [2.1 * x - x.Shift(0, -1) - x.Shift(0, 1)]);
            KrylovSolver solver = isCg
                ? new ConjugateGradients(line.Space, multiply, line.Space.Copy)
                : new Gmres(line.Space, multiply, precondition: null);
            double[] angles = [.. Enumerable.Range(1, 8).Select(m => 2 * Math.PI * 150 * m / Points)];
            Field b = line.Vector(i => angles.Sum(angle => Math.Cos(angle * i)));
            Field solution = line.Space.Create();

            long count = line.AllReduces(() => solver.Solve(b, solution, 1e-10));

            Field expected = line.Vector(i => angles.Sum(angle => Math.Cos(angle * i) / (2.1 - 2 * Math.Cos(angle))));
            line.Space.Axpy(-1, expected, solution);
            return (count, solver.Iterations, line.Space.MaxNorm(solution));
        });

        Assert.That(error, Is.LessThan(1e-8));
        Assert.That(iterations, Is.EqualTo(8), "Each eigenvalue in the right side takes one iteration.");
        Assert.That(reductions, Is.EqualTo(1 + 2 * iterations), "One more is for the norm of the right side.");
    }

    private static T OnLine<T>(int ranks, string deviceKind, Func<Line, T> work) =>
        Blocks.Run(
            ranks,
            [Blocks.Axis(Points, periodic: true)],
            block => work(new Line(block, new VectorSpace(block, 1))),
            deviceKind
        );

    private sealed record Line(GridBlock Block, VectorSpace Space)
    {
        public Field Vector(Func<long, double> value) => Block.FieldOf(point => value(point.X));

        public long AllReduces(Action work)
        {
            long before = Block.Ranks.Traffic.Reductions;
            work();
            return Block.Ranks.Traffic.Reductions - before;
        }
    }
}
