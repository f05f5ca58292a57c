namespace RDHpc.Tests.Methods;

/// <summary>The methods green and grunwald. Listed errors come from a separate implementation.</summary>
public class OneSidedTests : Sandbox
{
    private const string Powers = """
        parameters = { a = 1.5 }
        domain = { x = [0, 1], cells = 101, centering = "node" }
        species.u = { diffusion = 1, order = "a", operator = "caputo", exact = "U", boundary = { value = "U" } }
        time = { steady = true }
        [definitions]
        P2 = "2*x^(2 - a)/gamma(3 - a)"
        P3 = "6*x^(3 - a)/gamma(4 - a)"
        P4 = "24*x^(4 - a)/gamma(5 - a)"
        P5 = "120*x^(5 - a)/gamma(6 - a)"
        U = "x"
        """;

    private const string Grunwald = "solver.method=grunwald";
    private const string RiemannLiouville = "species.u.operator=riemann-liouville";

    private static readonly string[][] Schemes =
    [
        [Grunwald, RiemannLiouville],
        [],
        [RiemannLiouville],
    ];
    private static readonly string Robin = Repository.Example("one-sided-diffusion");

    /// <summary>The orders are those of Hernandez-Martinez et al. (2015).</summary>
    [TestCase(
        1.8,
        "(u + x^3*(x - 1))/(gamma(2.2)*x^2.8/6)",
        "x^3",
        new[] { 2.3008e-4, 3.0489e-6, 4.1450e-6 },
        new[] { 0.9876, 1.7154, 1.7650 }
    )]
    [TestCase(
        1.5,
        "P5 - P4",
        "x^4*(x - 1)",
        new[] { 2.5264e-3, 5.0330e-4, 6.1760e-4 },
        new[] { 0.9950, 1.4750, 1.4707 }
    )]
    [TestCase(
        1.2,
        "u + x^3 - x^2 + P2 - P3",
        "x^2*(1 - x)",
        new[] { 3.4189e-3, 1.3339e-3, 1.7100e-3 },
        new[] { 0.9817, 1.1957, 1.1858 }
    )]
    [Category("Slow")]
    public void SteadyErrorsFallAtThePublishedOrders(
        double order,
        string sink,
        string exact,
        double[] errors,
        double[] orders
    )
    {
        int[] cells = [.. Enumerable.Range(1, 10).Select(tens => 10 * tens + 1)];

        double[][] found =
        [
            .. Schemes.Select(scheme =>
                cells.Select(n => Error(order, sink, exact, [.. scheme, $"domain.cells={n}"])).ToArray()
            ),
        ];

        Assert.That(found.Select(row => row[^1]), Is.EqualTo(errors).Within(0.01).Percent);
        Assert.That(
            found.Select(row =>
                MathNet
                    .Numerics.Fit.Line([.. cells.Select(n => -Math.Log(n))], [.. row.Select(error => Math.Log(error))])
                    .B
            ),
            Is.EqualTo(orders).Within(0.05)
        );
    }

    [TestCase(1.5, "P5 + P4 + x^5 + x^4", "x^4*(x + 1)", new[] { 6.3584e-3, 6.4350e-4, 1.0890e-3 })]
    [TestCase(1.8, "P4 - P3 + x^4 - x^3", "x^3*(x - 1)", new[] { 3.7698e-4, 3.3143e-5, 3.8314e-5 })]
    public void TransientErrorsAreReproduced(double order, string sink, string exact, double[] errors) =>
        Assert.That(
            Schemes.Select(scheme =>
                Error(
                    order,
                    $"exp(-t)*({sink})",
                    $"exp(-t)*{exact}",
                    [.. scheme, "species.u.initial=U", "time={end=1, step=0.005}", "solver.stepper=crank-nicolson"]
                )
            ),
            Is.EqualTo(errors).Within(1).Percent
        );

    [Test]
    public void EachDerivativeHasItsOwnNullSpace()
    {
        double[] middles =
        [
            .. Schemes.Select(scheme => Solve(Powers, [.. scheme, "domain.cells=100"]).Last("fields/u")[50]),
        ];

        Assert.That(middles[0], Is.EqualTo(0.706223).Within(1e-6));
        Assert.That(middles[1..], Is.EqualTo(new[] { 0.5, Math.Sqrt(0.5) }).Within(1e-12));
    }

    [TestCase("{value='U'}", "U^2 - u^2", 1.5436e-4, 5.4532e-5)]
    [TestCase(
        "{x_min={derivative='exp(-t) - 2*u'}, x_max={derivative='7*exp(-t) - u'}}",
        "U^2 - u^2",
        3.5581e-4,
        1.2301e-4
    )]
    [TestCase("{x_min={derivative='-exp(-t)'}, x_max={derivative='4*exp(-t)'}}", "0", 7.7862e-4, 2.8272e-4)]
    public void EveryKindOfEndConverges(string ends, string reaction, double coarse, double fine)
    {
        string[] keys =
        [
            $"species.u.boundary={ends}",
            $"species.u.source={reaction} - U - 6*exp(-t)*x^1.5/gamma(2.5)",
            "time.tolerance=1e-8",
            "solver.stepper=dormand-prince",
        ];

        Assert.That(Errors(), Is.EqualTo(new[] { coarse, fine }).Within(0.5).Percent);
        Assert.That(Order(Errors(Grunwald)), Is.EqualTo(1).Within(0.05));
        Assert.That(Order(Errors("solver.weights=product")), Is.AtLeast(1.9));

        double[] Errors(params string[] more) =>
            [
                .. new[] { 50, 100 }.Select(n =>
                    Solve(Robin, [.. keys, .. more, $"domain.cells={n}"]).Final("u_error_max")
                ),
            ];

        static double Order(double[] errors) => Math.Log2(errors[0] / errors[1]);
    }

    [Test]
    public void AtOrderTwoEverySchemeIsTheThreePointStencil(
        [Values("green", "grunwald")] string method,
        [Values("caputo", "riemann-liouville")] string kind
    )
    {
        string[] keys =
        [
            "domain.centering=node",
            "species.u.boundary={x_min='absorbing', x_max={derivative='1 - u'}}",
            "species.u.source=1 - u^2",
            "time.step=0.001",
        ];

        Assert.That(
            Solve(
                    Specimens.Heat,
                    [.. keys, $"solver={{method='{method}', stepper='rk4'}}", $"species.u.operator={kind}"]
                )
                .Last("fields/u"),
            Is.EqualTo(Solve(Specimens.Heat, keys).Last("fields/u")).Within(1e-13)
        );
    }

    [Test]
    public void TheRightDerivativeIsTheMirrorImage(
        [Values("solver.weights=trapezoid", "solver.weights=product", Grunwald)] string rule
    )
    {
        string[] keys = [rule, "time.end=0.05", "domain.cells=20", "time.step=1e-4", "solver.stepper=rk4"];

        Output left = Solve(
            Robin,
            [
                .. keys,
                "species.u.source=x - u^2",
                "species.u.initial=x^2",
                "species.u.boundary={x_min={value='t'}, x_max={derivative='1 - u'}}",
            ]
        );
        Output right = Solve(
            Robin,
            [
                .. keys,
                "species.u.sides=[0, 1]",
                "species.u.source=1 - x - u^2",
                "species.u.initial=(1 - x)^2",
                "species.u.boundary={x_max={value='t'}, x_min={derivative='1 - u'}}",
            ]
        );

        Assert.That(right.Last("fields/u").Reverse(), Is.EqualTo(left.Last("fields/u")).Within(1e-12));
    }

    /// <summary>Along one axis the operator of (1 − x²)² is a sum of powers of 1 + x and of 1 − x.</summary>
    [Test]
    public void TheRieszOperatorConvergesAxisByAxis()
    {
        string model = $$"""
            domain = { x = [-1, 1], y = [-1, 1], boundary = "absorbing" }
            time = { steady = true }
            solver = { method = "grunwald" }
            [species.u]
            diffusion = [1, 0.5]
            order = [1.4, 1.7]
            operator = "riesz"
            exact = "(1 - x^2)^2*(1 - y^2)^2"
            source = "{{Specimens.RieszOfBump("x", 1.4)}}*(1 - y^2)^2 + 0.5*{{Specimens.RieszOfBump(
                "y",
                1.7
            )}}*(1 - x^2)^2"
            """;

        Output[] runs = [Solve(model, 2, "domain.cells=64"), Solve(model, 2, "domain.cells=128")];

        Assert.That(Math.Log2(runs[0].Final("u_error_max") / runs[1].Final("u_error_max")), Is.EqualTo(1).Within(0.1));
        Assert.That(runs[1].Count("most_iterations_in_a_solve"), Is.LessThan(20));
    }

    [TestCase("infinite on x_min unless u is 0", RiemannLiouville)]
    [TestCase("above 1 and at most 2", "parameters.alpha=0.8")]
    [TestCase("from one side", "species.u.sides=[1, 1]")]
    [TestCase("no axis can be periodic", "species.u.boundary=periodic")]
    [TestCase("centering = \"node\"", "domain.centering=cell")]
    [TestCase("only in one dimension", "domain.y=[0, 1]")]
    [TestCase("not D times the slope", "species.u.boundary={flux=1}")]
    [TestCase("set operator to caputo or riemann-liouville", "species.u.operator=spectral")]
    [TestCase("0 outside the box", Grunwald, "species.u.operator=riesz")]
    [TestCase("green or grunwald", "solver.method=finite-difference")]
    [TestCase("stability limit", Grunwald, "solver.stepper=euler", "time.step=0.002")]
    public void WhatCannotBeHonouredIsRefused(string reason, params string[] keys) =>
        Assert.That(Refusal(Robin, 1, keys), Does.Contain(reason));

    private double Error(double order, string sink, string exact, string[] keys) =>
        Solve(Powers, [$"parameters.a={order}", $"species.u.source=-({sink})", $"definitions.U={exact}", .. keys])
            .Final("u_error_max");
}
