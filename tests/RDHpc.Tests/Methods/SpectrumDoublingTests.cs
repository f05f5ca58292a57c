using MathNet.Numerics.Integration;
using RDHpc.Methods.SpectrumDoubling;

namespace RDHpc.Tests.Methods;

/// <summary>Solutions are exact. Listed errors come from a separate implementation.</summary>
public class SpectrumDoublingTests : Sandbox
{
    private const string Exactly = "solver.start=spectral";

    private static readonly string Poisson = Repository.Example("half-diffusion");

    private static readonly string[] OnTheLine =
    [
        "domain={x=[-50, 50], boundary='absorbing'}",
        "definitions.U=(1 + 0.1*t)/((1 + 0.1*t)^2 + x^2)",
        "observables.inner=max(if(abs(x) <= 5, abs(u - U), 0))",
    ];

    [TestCase(-1, 32.0 / 85)]
    [TestCase(1, 32.0 / 13)]
    public void TheRuleInTimeGivesItsFractions(int rate, double end) =>
        Assert.That(
            Solve(
                    $"species.u = {{ linear = {rate}, initial = 1 }}\ntime = {{ end = 1, step = 0.25 }}\nobservables.y = 'u'",
                    "solver.method=spectrum-doubling"
                )
                .Final("y"),
            Is.EqualTo(end).Within(1e-13)
        );

    [TestCase("epsilon=0.1, c=0, growth=0", new[] { 9.643e-4, 2.464e-4, 3.946e-4, 9.859e-5 })]
    [TestCase("epsilon=0.1, c=0, growth=-0.5", new[] { 2.400e-4, 6.048e-5, 2.815e-4, 7.035e-5 })]
    [TestCase("epsilon=0.01, c=1, growth=0", new[] { 1.875e-2, 4.401e-3, 1.828e-2, 4.680e-3 })]
    public void BothStartsAreOfSecondOrder(string parameters, double[] errors) =>
        Assert.That(
            Errors(Exactly, $"parameters={{{parameters}}}").Concat(Errors($"parameters={{{parameters}}}")),
            Is.EqualTo(errors).Within(0.1).Percent
        );

    [Test]
    public void ASourceIsDifferentiatedForTheUser(
        [Values(Exactly, "species.u.half_laplacian={initial='2*U', source='2*f'}")] string start
    ) =>
        Assert.That(
            Errors(
                start,
                "parameters={epsilon=0.5, c=0.3, growth=-0.2}",
                "definitions={U='cos(t)*sin(2*x)', f='-sin(t)*sin(2*x) + cos(t)*(1.2*sin(2*x) - 0.6*cos(2*x))'}",
                "species.u.source=f"
            ),
            Is.EqualTo(new[] { 4.807e-3, 1.198e-3 }).Within(0.1).Percent
        );

    [Test]
    public void ThePreconditionerBoundsTheIterations([Values(32, 64, 128)] int steps)
    {
        string[] keys = [Exactly, $"domain.cells={2 * steps}", $"time.step=2/{steps}"];

        Output run = Solve(Poisson, 3, [.. keys, "solver.linear_solver=gmres"]);

        Assert.That(run.Count("gmres_iterations"), Is.InRange(30, 90));
        Assert.That(run.Last("fields/u"), Is.EqualTo(Solve(Poisson, keys).Last("fields/u")).Within(1e-6));
    }

    [Test]
    public void WithoutItGmresIsFarSlower() =>
        Assert.That(
            Solve(
                    Poisson,
                    Exactly,
                    "domain.cells=64",
                    "time.step=2/32",
                    "solver.linear_solver=gmres",
                    "solver.preconditioner=none",
                    "solver.tolerance=1e-8"
                )
                .Count("gmres_iterations"),
            Is.GreaterThan(300)
        );

    [TestCase("solver.start=weideman", "solver.linear_solver=direct")]
    [TestCase("species.u.half_laplacian.initial=(1 - x^2)/(1 + x^2)^2", "solver.linear_solver=gmres")]
    public void TheLineIsCutOffWithAWarning(string start, string solver)
    {
        Output[] runs =
        [
            .. new[] { 1, 2 }.Select(finer =>
                Solve(Poisson, [.. OnTheLine, start, solver, $"domain.cells={1000 * finer}", $"time.step=0.1/{finer}"])
            ),
        ];

        Assert.That(
            runs.Select(run => run.Final("inner")),
            Is.EqualTo(new[] { 2.947e-4, 7.548e-5 }).Within(0.1).Percent
        );
        Assert.That(runs[0].Warnings, Does.Contain("held at 0"));
    }

    [Test]
    public void WeidemanGivesDawsonsIntegral()
    {
        var series = new HilbertSeries(x => Math.Exp(-x * x), modes: 64);
        double[] places = [.. Enumerable.Range(-50, 101).Select(i => i / 5.0)];

        Assert.That(
            places.Select(series.At),
            Is.EqualTo(
                    places.Select(x =>
                        2 / Math.Sqrt(Math.PI) * GaussLegendreRule.Integrate(y => Math.Exp(y * y - x * x), 0, x, 128)
                    )
                )
                .Within(1e-10)
        );
    }

    [Test]
    public void TheSchrodingerFormConverges() =>
        Assert.That(
            Errors(
                Exactly,
                "species.u={order=1, complex=true, diffusion='0.5*i', linear='-i', initial='U', exact='U'}",
                "definitions.U=exp(-i*t)/2*((0.75 + i*sin(x - t/2))/(1.25 - cos(x - t/2)) + (0.75 - i*sin(x + t/2))/(1.25 - cos(x + t/2)))"
            ),
            Is.EqualTo(new[] { 2.077e-3, 5.208e-4 }).Within(0.1).Percent
        );

    [Test]
    public void WindowsKeepTheOrder()
    {
        double[] errors = Errors("solver.window=0.5", "time.end=6", "parameters.epsilon=1", "parameters.c=0.2");

        Assert.That(Math.Log2(errors[0] / errors[1]), Is.EqualTo(2).Within(0.1));
    }

    [TestCase("only the square of the half Laplacian", "species.u.order=1.5")]
    [TestCase("must be linear", "species.u.source=u^2")]
    [TestCase("constant coefficients", "species.u.linear=sin(x)")]
    [TestCase("constant coefficients", "species.u.source=t*u")]
    [TestCase("must be an even number", "time.step=2/21")]
    [TestCase("singular on a constant", "solver.theta=0")]
    [TestCase("cannot honour a no-flux wall", "domain.boundary=no-flux")]
    [TestCase("drift between walls", "domain.boundary=absorbing", "parameters.c=1")]
    [TestCase("one species", "species.v.initial=1")]
    public void WhatCannotBeHonouredIsRefused(string reason, params string[] keys) =>
        Assert.That(Refusal(Poisson, 1, keys), Does.Contain(reason));

    private double[] Errors(params string[] keys) =>
        [
            .. new[] { 64, 128 }.Select(steps =>
                Solve(Poisson, [.. keys, $"domain.cells={2 * steps}", $"time.step=2/{steps}"]).Final("u_error_max")
            ),
        ];
}
