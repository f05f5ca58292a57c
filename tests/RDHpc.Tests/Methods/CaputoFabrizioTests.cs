using MathNet.Numerics;

namespace RDHpc.Tests.Methods;

/// <summary>
/// The operator, and exponential steppers under finite differences. Listed values come from a separate implementation.
/// </summary>
public class CaputoFabrizioTests : Sandbox
{
    private const string Cubic = """
        domain = { x = [0, 1], cells = 50, centering = "node", boundary = "absorbing" }
        time = { end = 1, step = 0.01 }
        solver = { stepper = "etd2rk" }
        [definitions]
        p = "x^2*(1 - x)"
        of_p = "(1 - 3*x)*erf(3*x) + (1 - exp(-9*x^2))/sqrt(pi)"
        [species.u]
        diffusion = 1
        order = 1.5
        operator = "caputo-fabrizio"
        source = "u^2 - exp(-2*t)*p^2 - exp(-t)*(p + of_p)"
        initial = "p"
        exact = "exp(-t)*p"
        """;

    [TestCase(100, 0.96781068, 1.6890e-2)]
    [TestCase(200, 0.96697729, 8.4584e-3)]
    public void TheOperatorTakesASquareToTheErrorFunction(int cells, double middle, double error)
    {
        string[] keys =
        [
            $"domain.cells={cells}",
            "species.u.source=0",
            "species.u.initial=x^2",
            "species.u.boundary={value='x^2'}",
            "solver.stepper=euler",
            "time={end=1e-3, step=1e-3}",
        ];

        double[] rates =
        [
            .. Solve(Cubic, keys).Last("fields/u").Select((u, j) => (u - Math.Pow((double)j / cells, 2)) / 1e-3),
        ];

        Assert.That(rates[cells / 2], Is.EqualTo(middle).Within(1e-7));
        Assert.That(
            Enumerable.Range(1, cells - 1).Max(j => Math.Abs(rates[j] - SpecialFunctions.Erf(3.0 * j / cells))),
            Is.EqualTo(error).Within(0.5).Percent
        );
    }

    [TestCase("etd2ab", 3.5644326262e-3)]
    [TestCase("etd2rk", 3.7745858740e-3)]
    [TestCase("if2ab", 3.7176631800e-3)]
    [TestCase("ifrk2", 3.7483224195e-3)]
    [TestCase("etd2rk-midpoint", 3.7247740839e-3)]
    public void EachExponentialStepperIsOfSecondOrder(string stepper, double expected)
    {
        const string model =
            "species.u = { linear = -5, source = 'u^2', initial = 0.5 }\ntime.end = 1\nobservables.y = 'u'";
        double exact = 1 / (0.2 + 1.8 * Math.Exp(5));

        double[] found =
        [
            .. new[] { 10, 40, 80 }.Select(steps =>
                Solve(model, $"solver.stepper={stepper}", $"time.step=1/{steps}").Final("y")
            ),
        ];

        Assert.That(found[0], Is.EqualTo(expected).Within(1e-7).Percent);
        Assert.That((found[1] - exact) / (found[2] - exact), Is.InRange(3.8, 4.2));
    }

    [TestCase(50, 1, 4.0001e-3)]
    [TestCase(100, 3, 2.0224e-3)]
    [TestCase(200, 7, 1.0166e-3)]
    public void BothTogetherConverge(int cells, int ranks, double error) =>
        Assert.That(
            Solve(Cubic, ranks, $"domain.cells={cells}").Final("u_error_max"),
            Is.EqualTo(error).Within(0.01).Percent
        );

    [Test]
    public void OneLongExponentialStepIsExactForDiffusion([Values("etdrk4", "ifrk1")] string stepper) =>
        Assert.That(
            Solve(Specimens.Heat, "domain.cells=100", "time.step=0.1", $"solver.stepper={stepper}").Final("amplitude"),
            Is.EqualTo(Math.Exp(-0.1 * 4e4 * Math.Pow(Math.Sin(Math.PI / 200), 2))).Within(1e-10)
        );

    /// <summary>Without sources the solution is a product of those along each axis.</summary>
    [Test]
    public void InThreeDimensionsTheAxesAdd()
    {
        string[] common = ["species.u.source=0", "time={end=0.2, step=0.1}"];
        (int Cells, double Order, string Walls)[] axes =
        [
            (12, 1.5, "no-flux"),
            (9, 1.2, "absorbing"),
            (7, 2, "no-flux"),
        ];
        double[][] lines =
        [
            .. axes.Select(axis =>
                Solve(
                        Cubic,
                        [
                            .. common,
                            $"domain.cells={axis.Cells}",
                            $"species.u.order={axis.Order}",
                            $"domain.boundary={axis.Walls}",
                            "species.u.initial=1 + x",
                        ]
                    )
                    .Last("fields/u")
            ),
        ];

        Output cube = Solve(
            Cubic,
            4,
            [
                .. common,
                "domain={x=[0,1], y=[0,1], z=[0,1], cells=[12,9,7], boundary={y='absorbing'}}",
                "species.u.order=[1.5, 1.2, 2]",
                "species.u.initial=(1 + x)*(1 + y)*(1 + z)",
            ]
        );

        Assert.That(lines[0][^1], Is.EqualTo(lines[0][^2]));
        Assert.That(
            cube.Last("fields/u"),
            Is.EqualTo(from z in lines[2] from y in lines[1] from x in lines[0] select x * y * z).Within(1e-10)
        );
    }

    [Test]
    public void AKernelWithinOneCellGetsAWarning() =>
        Assert.That(Solve(Cubic, "species.u.order=1.001", "time.end=0").Warnings, Does.Contain("half the Laplacian"));

    [TestCase("above 1 and at most 2", "species.u.order=1")]
    [TestCase("Keep one of order and kernel_width", "species.u.kernel_width=0.2")]
    [TestCase("only a value or no flux", "species.u.boundary={derivative=1}")]
    [TestCase("linear part that never changes", "species.u.diffusion=1 + u")]
    [TestCase("finite-difference", "solver.method=spectral")]
    public void WhatCannotBeHonouredIsRefused(string reason, string key) =>
        Assert.That(Refusal(Cubic, 1, key), Does.Contain(reason));
}
