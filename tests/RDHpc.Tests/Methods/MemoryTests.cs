using MathNet.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Numerics.Integrators.Implicit;

namespace RDHpc.Tests.Methods;

/// <summary>
/// Caputo derivatives in time, and the thermistor. Listed values come from a separate implementation.
/// </summary>
public class MemoryTests : Sandbox
{
    private static readonly string Thermistor = Repository.Example("thermistor");
    private static readonly string Subdiffusion = Repository.Example("subdiffusion");

    private static readonly string[] Steady =
    [
        "time={steady=true}",
        "species.u.time_order=1",
        "species.u.initial=0",
        "output={}",
    ];

    [Test]
    public void TheSumOfExponentialsMeetsItsTolerance(
        [Values(0.01, 0.5, 0.99)] double order,
        [Values(1e-4, 1e-10, 1e-13)] double tolerance
    )
    {
        var sum = new ExponentialSum(tolerance, shortest: 1e-5);
        int terms = sum.TermsUntil(1);
        double[] weights = sum.Weights(order, terms);

        IEnumerable<double> ratios = Generate
            .LogSpaced(500, -5, 0)
            .Select(t =>
                weights.Select((weight, term) => weight * Math.Exp(-sum.Rate(term, terms) * t)).Sum()
                * Math.Pow(t, order)
                * SpecialFunctions.Gamma(1 - order)
            );

        Assert.That(ratios.Max(ratio => Math.Abs(ratio - 1)), Is.LessThan(tolerance));
    }

    [TestCase(0.3, new[] { 5.4258e-5, 1.7190e-5, 5.4131e-6 })]
    [TestCase(0.5, new[] { 1.8606e-4, 6.6464e-5, 2.3669e-5 })]
    [TestCase(0.8, new[] { 9.5774e-4, 4.1738e-4, 1.8180e-4 })]
    public void ASmoothSolutionConvergesWithOrderTwoMinusAlpha(double order, double[] errors)
    {
        string[] keys =
        [
            "domain.boundary=no-flux",
            $"species.u={{diffusion=1, time_order={order}, exact='t^2*cos(pi*x)'}}",
            $"species.u.source=resistivity/integral(resistivity)^2 + (2*t^(2 - {order})/gamma(3 - {order}) + pi^2*t^2)*cos(pi*x) - (1 + t^4*cos(pi*x)^2)/(2 + t^4)^2",
            "output={}",
        ];

        Assert.That(
            new[] { 40, 80, 160 }.Select(steps => Error($"time.step=1/{steps}", "solver.degree=20")),
            Is.EqualTo(errors).Within(0.1).Percent
        );
        Assert.That(
            new[]
            {
                Error("time.step=1/40", "solver={method='spectral'}", "domain.cells=20"),
                Error("time.step=1/40", "solver={}", "domain.cells=8000"),
            },
            Has.All.EqualTo(errors[0]).Within(1).Percent
        );

        double Error(params string[] more) => Solve(Thermistor, [.. keys, .. more]).Final("u_error_max");
    }

    [Test]
    public void AnOrdinaryStartGivesOrderOne() =>
        Assert.That(
            new[] { 100, 200, 400 }.Select(steps =>
                Solve(
                        Thermistor,
                        "domain.boundary=no-flux",
                        "definitions.resistivity=1",
                        "species.u.initial=cos(pi*x)",
                        "species.u.exact=sqrt(t)/gamma(1.5) + exp(pi^4*t)*erfc(pi^2*sqrt(t))*cos(pi*x)",
                        "solver.degree=20",
                        $"time.step=1/{steps}"
                    )
                    .Final("u_error_max")
            ),
            Is.EqualTo(new[] { 2.9643e-3, 1.4817e-3, 7.4071e-4 }).Within(0.1).Percent
        );

    [Test]
    public void AGradedMeshRestoresTheOrder()
    {
        double[] errors =
        [
            .. new[] { 200, 400 }.Select(steps =>
                Solve(Subdiffusion, $"time.mesh.steps={steps}", "output={}").Final("u_error_max")
            ),
        ];

        Assert.That(Math.Log2(errors[0] / errors[1]), Is.EqualTo(1.5).Within(0.05));
    }

    [TestCase("no-flux", 1.1073880, 1.1076173, 1.107844)]
    [TestCase("absorbing", 0.5417790, 0.5417349, 0.541691)]
    public void TheThermistorHeatsUp(string walls, double coarse, double fine, double limit)
    {
        double[] found =
        [
            .. new[] { 200, 400 }.Select(steps =>
                Solve(Thermistor, $"domain.boundary={walls}", $"time.step=1/{steps}").Final("middle")
            ),
        ];

        Assert.That(found, Is.EqualTo(new[] { coarse, fine }).Within(1e-6));
        Assert.That(2 * found[1] - found[0], Is.EqualTo(limit).Within(1e-5));
    }

    [Test]
    public void ItsSteadyStateConvergesSpectrally()
    {
        string[] keys =
        [
            .. Steady,
            "parameters.lambda=8",
            "definitions.resistivity=exp(u)",
            "species.u.exact=2*log(sqrt(2)/cosh(asinh(1)*x))",
        ];

        double[] errors =
        [
            .. new[] { 8, 12, 16, 24 }.Select(degree =>
                Solve(Thermistor, [.. keys, $"solver.degree={degree}"]).Final("u_error_max")
            ),
        ];

        Assert.That(
            errors.Zip([1.8e-6, 6.0e-9, 2.2e-11], (found, listed) => found / listed),
            Has.All.InRange(1.0 / 3, 3)
        );
        Assert.That(errors[3], Is.LessThan(1e-12));
    }

    [TestCase("exp(-u)", "absorbing", "legendre")]
    [TestCase("exp(-u)", "absorbing", "finite-difference")]
    [TestCase("1 + u^2", "no-flux", "legendre")]
    public void ASteadyStateThatDoesNotExistIsReported(string resistivity, string walls, string method) =>
        Assert.That(
            () =>
                Solve(
                    Thermistor,
                    [
                        .. Steady,
                        "parameters.lambda=9",
                        $"definitions.resistivity={resistivity}",
                        $"domain.boundary={walls}",
                        $"solver.method={method}",
                    ]
                ),
            Throws.TypeOf<RunException>().With.Message.Contains("no steady state")
        );

    [Test]
    public void ADivisorThatIsNotPositiveGetsAWarning() =>
        Assert.That(
            Solve(Thermistor, "definitions.resistivity=u - 2", "time.end=0").Warnings,
            Does.Contain("which is -3 at t = 0")
        );

    /// <summary>Each species has its own order, and the output times cut steps short.</summary>
    [Test]
    public void BothHistoriesAgree(
        [Values("finite-difference", "spectral", "legendre")] string method,
        [Values("step=0.01", "mesh={steps=150, power=4}")] string steps
    )
    {
        string[] keys =
        [
            $"solver={{method='{method}', tolerance=1e-13}}",
            $"time={{end=2, {steps}}}",
            "domain={x=[0, 3], y=[0, 2], cells=[9, 8]}",
            "species.u.source=v - u^2",
            "species.v={time_order=0.8, initial='cos(pi*y)', source='w - u'}",
            "species.w={diffusion=0.1, source='u'}",
            "output.observe_every=0.3333",
            "observables={}",
            .. method == "legendre" ? new[] { "solver.degree=10" } : [],
        ];

        Output condensed = Solve(Subdiffusion, 3, keys);
        Output full = Solve(Subdiffusion, [.. keys, "solver.history=full"]);

        Assert.That(condensed.Last("fields/v"), Is.EqualTo(full.Last("fields/v")).Within(1e-10));
    }

    [Test]
    public void TenTimesTheStepsTakeAFewMoreFields()
    {
        double[] fields =
        [
            .. new[] { 1, 10 }.Select(end =>
                Solve(Subdiffusion, $"time={{end={end}, step=0.002}}", "domain.cells=4").Count("history_fields")
            ),
        ];

        Assert.That(fields[0], Is.LessThan(50));
        Assert.That(fields[1] - fields[0], Is.InRange(1, 8));
    }

    /// <summary>One mode of a linear equation is E_½(λ√t), whose series converges for any complex λ.</summary>
    [TestCase(
        "species.u={time_order=0.5, complex=true, diffusion='0.3 + i', order=1.5, initial='exp(i*x)'}",
        "fields/u_re"
    )]
    [TestCase("species.u={time_order=0.5, diffusion=0.3, velocity=1, initial='cos(x)'}", "fields/u")]
    [TestCase("species.u={time_order=0.5, hyperdiffusion=0.3, source='-dx(u)', initial='cos(x)'}", "fields/u")]
    public void TheSpectralMethodKeepsAllItsTerms(string species, string field)
    {
        System.Numerics.Complex factor = Enumerable
            .Range(0, 60)
            .Select(k => System.Numerics.Complex.Pow(new(-0.3, -1), k) / SpecialFunctions.Gamma(1 + k / 2.0))
            .Aggregate(System.Numerics.Complex.Add);

        Output run = Solve(
            Subdiffusion,
            species,
            "domain={x=[0, '2*pi'], cells=8, centering='node', boundary='periodic'}",
            "time.end=1",
            "observables={}"
        );

        Assert.That(
            new[] { run.Last(field)[0], run.Last(field)[2] },
            Is.EqualTo(new[] { factor.Real, -factor.Imaginary }).Within(2e-4)
        );
    }

    [TestCase("above 0 and at most 1", "species.u.time_order=1.5")]
    [TestCase("above 0 and at most 1", "species.u.time_order=0")]
    [TestCase("rk4 cannot take a time_order", "solver.stepper=rk4")]
    [TestCase("cannot take noise", "species.u.noise=1")]
    [TestCase("a grading or a power", "time.mesh.grading=1")]
    [TestCase("cannot honour species.u.time_order", "solver.method=multiparticle")]
    public void WhatCannotBeHonouredIsRefused(string reason, string key) =>
        Assert.That(Refusal(Subdiffusion, 1, key), Does.Contain(reason));
}
