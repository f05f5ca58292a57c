using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Gpu;
using RDHpc.Parallel;
using RDHpc.Tests.Expressions;

namespace RDHpc.Tests.Kernels;

/// <summary>One suite for every target: the vector unit, the emulator, and any real GPU of this machine.</summary>
[TestFixtureSource(nameof(Targets))]
public class KernelTests(string target)
{
    private static readonly Port Input = new("input");
    private static readonly Port Result = new("result");

    private static readonly double[] Arguments =
    [
        0,
        1,
        -1,
        0.5,
        2,
        3,
        7,
        15,
        -4,
        1e-9,
        -1e-9,
        1e-300,
        5e-324,
        26,
        150.5,
        700,
        -745,
        710.2,
        800,
        -800,
        1e6,
        1e13,
        double.NaN,
        .. Enumerable.Range(0, 400).Select(i => 11 * Math.Sin(i * i + 1.0) * Math.Pow(0.5, i % 7)),
    ];

    public static IEnumerable<string> Gpus =>
        GpuCatalog.Survey().Where(gpu => gpu.Lacks is null).Select(gpu => gpu.Kind).Distinct().Prepend("emulator");

    private static IEnumerable<string> Targets => Gpus.Prepend("cpu");

    private static IEnumerable<string> Calls =>
        Functions
            .ByName.Keys.Select(LanguageTests.Call)
            .Concat([
                "x^3",
                "x^-2",
                "x^2.5",
                "2^x",
                "x^0.3",
                "(x > 1 and not x > 3 or x == 0) + (x <= -1)",
                "dx(gamma(x))",
            ]);

    [TestCaseSource(nameof(Calls))]
    public void AFunctionAgreesWithTheMathLibrary(string call)
    {
        Expr function = LanguageTests.Parse(call);

        double[] values = Apply(function.Substitute(_ => Input[0]), Arguments);

        foreach ((double x, double value) in Arguments.Zip(values))
        {
            // A remainder and the slope of gamma are differences, accurate relative to their terms. A power or gamma
            // is an exponential, which magnifies the rounding of its argument.
            double expected = LanguageTests.At(function, x);
            double size = Math.Max(Math.Abs(expected), call[..2] is "mo" or "dx" ? Math.Abs(x) : 0);
            bool viaExponential =
                call.Contains("pow") || call.Contains('^') || call.Contains("gamma") || call.Contains("erfc");
            double tolerance =
                size * (viaExponential ? 3e-14 * (1 + Math.Abs(Math.Log(size + 1e-300))) : 1e-15) + 1e-322;
            if (!call.StartsWith("dx", StringComparison.Ordinal) || Math.Abs(x) is > 1e-3 and < 100)
            {
                Assert.That(
                    value,
                    double.IsFinite(expected) ? Is.EqualTo(expected).Within(tolerance) : Is.EqualTo(expected),
                    $"x = {x:R}"
                );
            }
        }
    }

    [Test]
    public void RandomIntegersAreThoseOfThePlainGenerator()
    {
        const long step = (1L << 43) + 12345;
        double[] indices = [0, 1, 2, 4294967295, 4294967296, (1L << 52) - 1];
        Expr[] words = Philox.Words(Input[0], step, purpose: 77);

        long[][] drawn =
        [
            .. words.Select(word => Apply(word, indices).Select(BitConverter.DoubleToInt64Bits).ToArray()),
        ];

        Assert.That(
            indices.Select((_, i) => ((uint)drawn[0][i], (uint)drawn[1][i], (uint)drawn[2][i], (uint)drawn[3][i])),
            Is.EqualTo(indices.Select(index => Philox.Words(Philox.Key(5, 6), (long)index, step, 77)))
        );
    }

    [Test]
    public void NormalDrawsHaveTheRightMoments()
    {
        const int count = 40_000;

        double[] draws = Apply(Philox.Draw(new RandomDraw(Normal: true, 1), new GridIndex(0), 0), new double[count]);

        // Four standard errors; the variances of z, z² and z⁴ are 1, 2 and 96.
        Assert.That(draws.Average(), Is.Zero.Within(4 * Math.Sqrt(1.0 / count)));
        Assert.That(draws.Average(z => z * z), Is.EqualTo(1).Within(4 * Math.Sqrt(2.0 / count)));
        Assert.That(draws.Average(z => z * z * z * z), Is.EqualTo(3).Within(4 * Math.Sqrt(96.0 / count)));
    }

    private double[] Apply(Expr formula, double[] arguments)
    {
        Box line = Box.OfSize(new(arguments.Length, 1, 1));
        using Device device = Devices.Open(target);
        using var workspace = new Workspace(
            device,
            new Layout(line, line, new Shape(line.Size, default)),
            new Scalars()
        );
        Philox.SetKey(workspace.Scalars, Philox.Key(5, 6));
        workspace.Allocate(Input, 1).Field.Write(0, line, arguments);
        Field result = workspace.Allocate(Result, 1).Field;
        var kernel = new Kernel(
            workspace,
            [new Piece(line, new Formula { Assignments = [new(Result[0], formula)] })],
            line
        );
        kernel.Run(line, kernel.Uniforms);
        double[] values = new double[arguments.Length];
        result.Read(0, line, values);
        return values;
    }
}
