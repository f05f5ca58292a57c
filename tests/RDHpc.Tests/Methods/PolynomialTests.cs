using MathNet.Numerics.LinearAlgebra;
using RDHpc.Models;
using RDHpc.Numerics.Polynomials;

namespace RDHpc.Tests.Methods;

/// <summary>The methods legendre and bernstein. Listed values come from a separate implementation.</summary>
public class PolynomialTests : Sandbox
{
    private const string Bump = """
        domain = { x = [-1, 1], y = [-1, 1], cells = 10, boundary = "absorbing" }
        definitions = { P = "(1 - x^2)^2*(1 - y^2)^2" }
        species.u = { diffusion = 0.01, order = 1.5, operator = "left-right", source = "u*(1 - u)*(u - 0.1) - v", initial = "P" }
        species.v = { source = "0.5*u - v" }
        time = { end = 2, step = 0.1 }
        solver = { degree = 32 }
        observables = { centre = "at(u, 0, 0)", recovery = "at(v, 0, 0)" }
        """;

    /// <summary>
    /// The source follows from the exact solution for any coefficients, by the program's own derivatives of formulas.
    /// </summary>
    private const string Made = """
        domain = { x = [0, 1], y = [1, 3], cells = 5 }
        time = { end = 0.5, tolerance = 1e-10 }
        solver = { method = "legendre", degree = [12, 14] }
        [definitions]
        U = "2 + exp(-t)*sin(x + y/2)"
        D = "0.1 + x*U/20"
        [species.u]
        diffusion = "0.1 + x*u/20"
        velocity = ["y/3", 0.2]
        initial = "U"
        exact = "U"
        source = "2 - U + u^2 - U^2 + dx(u) - dx(U) + dx(y/3*U) + dy(0.2*U) - dx(D*dx(U)) - dy(D*dy(U))"
        [species.u.boundary]
        x_min = { value = "U" }
        x_max = { flux = "D*dx(U) - y/3*U" }
        y_min = { derivative = "-dy(U) + U^2 - u^2" }
        y_max = { derivative = "dy(U)" }
        """;

    private static readonly string Logistic = Repository.Example("bernstein-logistic");

    [TestCase(false, 3.19736661, -0.75912137, new[] { 1.3095275, 1.7515749, Math.PI * Math.PI / 4 })]
    [TestCase(true, 3.86872857, -0.82063939, new[] { 1.5975749, 1.8778698, Math.PI * Math.PI / 4 })]
    public void BothFormsHaveTheirEntriesAndEigenvalues(bool isRiesz, double first, double third, double[] lowest)
    {
        OperatorKind kind = isRiesz ? OperatorKind.Riesz : OperatorKind.LeftRight;
        Matrix<double> modal = FractionalStiffness.Modal(kind, 1.5, 8);

        Assert.That(new[] { modal[0, 0], modal[0, 2] }, Is.EqualTo(new[] { first, third }).Within(1e-8));
        Assert.That(
            new[] { 1.5, 1.7, 2 }.Select(order =>
                FractionalStiffness
                    .Nodal(kind, order, new Nodes(NodeFamily.GaussLobatto, 64, -1, 1))
                    .Evd()
                    .EigenValues.Min(value => value.Real)
            ),
            Is.EqualTo(lowest).Within(1e-6)
        );
    }

    [Test]
    public void TheLinearisedStepperIsOfSecondOrder()
    {
        Output[] runs =
        [
            .. new[] { 20, 40, 80 }.Select(steps => Solve(Bump, $"time.step=2/{steps}", "domain.cells=64")),
        ];
        Output limit = Solve(Bump, "time.step=0.005", "solver.stepper=rk4", "domain.cells=64");

        Assert.That(
            (double[])
                [
                    .. runs.Select(run => run.Final("centre")),
                    runs[2].Final("recovery"),
                    limit.Final("centre"),
                    limit.Final("recovery"),
                ],
            Is.EqualTo(new[] { 0.61522356, 0.61530290, 0.61532160, 0.33108075, 0.61532761, 0.33107757 }).Within(1e-7)
        );
        Assert.That(
            runs.Select(run =>
                Math.Sqrt(run.Last("fields/u").Zip(limit.Last("fields/u"), (a, b) => (a - b) * (a - b)).Sum()) / 32
            ),
            Is.EqualTo(new[] { 1.463e-4, 3.629e-5, 9.035e-6 }).Within(1).Percent
        );
        Assert.That(
            (runs[2].Count("gmres_iterations"), runs[2].Count("most_iterations_in_a_solve") <= 4),
            Is.EqualTo((0, true))
        );
    }

    [Test]
    public void TheRieszFormMeetsAnExactSolution()
    {
        string[] keys =
        [
            "definitions.U=exp(-t)*P",
            "species.u={diffusion=0.1, order=1.5, operator='riesz', initial='P', exact='U'}",
            $"species.u.source=u*(1 - u)*(u - 0.1) - v - U*(1 - U)*(U - 0.1) + 0.1*exp(-t)*({Specimens.RieszOfBump("x", 1.5)}*(1 - y^2)^2 + {Specimens.RieszOfBump("y", 1.5)}*(1 - x^2)^2)",
            "species.v={source='u - 2*v', initial='P'}",
        ];

        Assert.That(
            new[] { 20, 40, 80 }.Select(steps =>
                Solve(Bump, [.. keys, $"time={{end=1, step={1.0 / steps}}}"]).Final("u_error_max")
            ),
            Is.EqualTo(new[] { 3.486e-4, 8.642e-5, 2.126e-5 }).Within(2).Percent
        );
    }

    [Test]
    public void AFrontMovesAtItsExactSpeed()
    {
        const string model = """
            domain = { x = [0, 2.5], cells = 10, boundary = "absorbing" }
            species.u = { diffusion = 1e-4, source = "u*(1 - u)*(u - 0.1)", initial = "1/(1 + exp((abs(x - 1.25) - 0.25)/sqrt(2e-4)))" }
            time = { end = 50, step = 0.1 }
            solver = { method = "legendre", degree = 256 }
            observables = { behind = "at(u, 1.78284 - 2e-4)", ahead = "at(u, 1.78284 + 2e-4)" }
            """;

        Output run = Solve(model);

        Assert.That(new[] { run.Final("ahead"), 0.5, run.Final("behind") }, Is.Ordered);
        Assert.That(run.Warnings, Is.EqualTo("[]"));
    }

    [TestCase("lobatto", 4, "values", 5.285e-3)]
    [TestCase("lobatto", 8, "values", 1.380e-6)]
    [TestCase("equispaced", 4, "values", 2.213e-2)]
    [TestCase("equispaced", 8, "values", 3.144e-5)]
    [TestCase("lobatto", 8, "coefficients", 3.829e-3)]
    [TestCase("lobatto", 16, "coefficients", 1.828e-3)]
    public void CollocationHasItsErrors(string points, int degree, string reactions, double error) =>
        Assert.That(
            Solve(Logistic, $"solver.points={points}", $"solver.degree={degree}", $"solver.reactions={reactions}")
                .Final("u_error_max"),
            Is.EqualTo(error).Within(0.5).Percent
        );

    [Test]
    public void AtDegreeTwelveItIsAllButExact() =>
        Assert.That(Solve(Logistic, "solver.degree=12").Final("u_error_max"), Is.LessThan(1e-9));

    [TestCase("solver.stepper=sdirk4")]
    [TestCase("species.u.form=laplacian", "species.u.source=2 - U + dx(y/3*U) + dy(0.2*U) - D*laplace(U)")]
    [TestCase(
        "species.u.form=ito",
        "species.u.source=2 - U + dx(y/3*U) + dy(0.2*U) - laplace(D*U)",
        "species.u.boundary.x_max={flux='dx(D*U) - y/3*U'}",
        "species.u.diffusion=D"
    )]
    [TestCase(
        "solver.method=bernstein",
        "species.u.boundary.x_max={derivative='dx(U)'}",
        "species.u.boundary.y_min={value='U'}"
    )]
    [Category("Slow")]
    public void EveryTermAndWallIsSpectrallyAccurate(params string[] keys) =>
        Assert.That(Solve(Made, 2, keys).Final("u_error_max"), Is.LessThan(1e-7));

    [TestCase("linearised-cn", 2)]
    [TestCase("crank-nicolson", 2)]
    [TestCase("shifted-bdf2", 2)]
    [TestCase("imex-euler", 1)]
    public void EachStepperHasItsOrder(string stepper, int order)
    {
        foreach (string method in new[] { "legendre", "bernstein" })
        {
            string[] keys =
            [
                $"solver={{method='{method}', degree=14, stepper='{stepper}'}}",
                "species.u.boundary.x_min={value='U'}",
            ];

            double[] errors =
            [
                .. new[] { 40, 80 }.Select(steps =>
                    Solve(Logistic, [.. keys, $"time={{end=1, step={1.0 / steps}}}"]).Final("u_error_max")
                ),
            ];

            Assert.That(Math.Log2(errors[0] / errors[1]), Is.EqualTo(order).Within(0.1), method);
        }
    }

    [Test]
    public void TheAxesOfACubeAddOnAnyNumberOfRanks()
    {
        string[] keys =
        [
            "domain.z=[0, 4]",
            "solver.degree=[9, 6, 7]",
            "species={u={diffusion=[1, 0.5, 2], order=[1.5, 2, 1.7], operator='riesz', initial='P*z*(4 - z)'}}",
            "observables={slope='integral(u*dz(u)^2)', mass='integral(u)'}",
            "time={end=4, step=0.01}",
            "output.observe_every=1",
        ];
        double rate = new[] { (1.0, 1.5, 9, 2), (0.5, 2.0, 6, 2), (2.0, 1.7, 7, 4) }.Sum(axis =>
            axis.Item1
            * FractionalStiffness
                .Nodal(OperatorKind.Riesz, axis.Item2, new Nodes(NodeFamily.GaussLobatto, axis.Item3, 0, axis.Item4))
                .Evd()
                .EigenValues.Min(value => value.Real)
        );

        Output[] runs = [.. new[] { 1, 3, 4, 10 }.Select(ranks => Solve(Bump, ranks, keys))];

        Assert.That(Math.Log(runs[0]["mass"][3] / runs[0]["mass"][4]), Is.EqualTo(rate).Within(0.05).Percent);
        Assert.That(runs.Select(run => run.Everything()), Has.All.EqualTo(runs[0].Everything()));
    }

    [TestCase("An unresolved wave", "fractional-spiral", "solver.degree=64")]
    [TestCase(
        "does not resolve the start",
        "bernstein-logistic",
        "species.u.initial=exp(-5000*(x - 0.5)^2)",
        "solver.degree=32"
    )]
    [TestCase("Above degree 32", "bernstein-logistic", "solver.degree=40")]
    [TestCase("Above degree 16", "bernstein-logistic", "solver.degree=20", "solver.points=equispaced")]
    public void ADoubtfulDegreeGetsAWarning(string warning, string example, params string[] keys) =>
        Assert.That(Solve(Repository.Example(example), [.. keys, "time.end=0"]).Warnings, Does.Contain(warning));

    [TestCase("0 on the walls", "domain.boundary=no-flux")]
    [TestCase("above 1 and at most 2", "species.u.order=0.5")]
    [TestCase("a periodic boundary", "domain.boundary=periodic")]
    [TestCase("one value per axis", "solver.degree=[3]")]
    [TestCase("stability limit", "solver.stepper=euler", "species.u.diffusion=1")]
    [TestCase("negative at the start", "species.u.diffusion=x")]
    [TestCase("double precision", "species.u={diffusion=1}", "solver={method='bernstein', degree=80}")]
    public void WhatCannotBeHonouredIsRefused(string reason, params string[] keys) =>
        Assert.That(Refusal(Bump, 1, keys), Does.Contain(reason));
}
