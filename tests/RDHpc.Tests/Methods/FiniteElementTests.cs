namespace RDHpc.Tests.Methods;

/// <summary>Figures for the scheme of Maros and Izsák (2020) come from full eigendecompositions.</summary>
public class FiniteElementTests : Sandbox
{
    private const string Fractional = """
        [domain]
        x = [0, 1]
        cells = 16
        [species.u]
        diffusion = 1
        order = 1.4
        initial = "sin(pi*x)"
        boundary = "absorbing"
        [time]
        end = 0.1
        step = 0.01
        [solver]
        method = "finite-element"
        stepper = "implicit-euler"
        [observables]
        top = "max(u)"
        norm = "sqrt(integral(u^2))"
        """;

    private const string Plain = """
        [domain]
        x = [0, 1]
        y = [0, 1]
        cells = 4
        [species.u]
        diffusion = 1
        [time]
        end = 0.2
        [solver]
        method = "finite-element"
        """;

    private static readonly string[] Square = ["domain.y=[0,1]", "species.u.initial=1"];

    [Test]
    public void ThePowerIsThatOfTheWholePencil()
    {
        double eigenvalue = 6 * 256 * (1 - Math.Cos(Math.PI / 16)) / (2 + Math.Cos(Math.PI / 16));
        Assert.That(
            Solve(Fractional).Final("top"),
            Is.EqualTo(Math.Pow(1 + 0.01 * Math.Pow(eigenvalue, 0.7), -10)).Within(1e-11)
        );
    }

    [TestCase(1, 0.3, 8.533e-3, 5.353e-4)]
    [TestCase(1, 0.7, 7.805e-3, 4.906e-4)]
    [TestCase(2, 0.3, 2.013e-4, 3.153e-6)]
    [TestCase(2, 0.7, 1.497e-4, 2.341e-6)]
    public void TheErrorInSpaceHasTheOrderOfTheElements(int degree, double power, double coarse, double fine) =>
        Assert.That(
            new[] { SineError(degree, power, 8), SineError(degree, power, 32) },
            Is.EqualTo(new[] { coarse, fine }).Within(2).Percent
        );

    [Test]
    public void CubicsHaveOrderFour() =>
        Assert.That(Math.Log2(SineError(3, 0.7, 8) / SineError(3, 0.7, 16)), Is.EqualTo(4).Within(0.05));

    [TestCase(0.01, 5.168e-3)]
    [TestCase(0.0025, 1.318e-3)]
    public void ImplicitEulerHasOrderOne(double step, double error) =>
        Assert.That(
            SineError(3, 0.7, 32, "solver.stepper=implicit-euler", $"time.step={step}"),
            Is.EqualTo(error).Within(2).Percent
        );

    [TestCase("tensor", "direct", 0.644999918732)]
    [TestCase("tensor", "iterative", 0.644999918732)]
    [TestCase("simplex", "auto", 0.643580097110)]
    public void KrylovsMethodSolvesTheSquare(string elements, string solver, double centre) =>
        Assert.That(
            Solve(Fractional, [.. Square, $"solver.elements={elements}", $"solver.linear_solver={solver}"])
                .Final("top"),
            Is.EqualTo(centre).Within(1e-9)
        );

    [Test, Category("Slow")]
    public void TheSeriesConvergesAndFindsRepeatedEigenvalues()
    {
        Output Series(int terms) =>
            Solve(Fractional, [.. Square, "solver.power=series", $"solver.terms={terms}", "solver.tolerance=1e-12"]);
        Output few = Series(20);
        Output many = Series(200);

        Assert.That(many.Final("top"), Is.EqualTo(0.644999918732).Within(1e-8));
        Assert.That(many.Final("norm"), Is.EqualTo(0.369651511853).Within(1e-8));
        Assert.That(many.Count("eigenvalue_1"), Is.EqualTo(19.80270736).Within(1e-8));
        Assert.That(many.Count("eigenvalue_2"), Is.EqualTo(many.Count("eigenvalue_3")).Within(1e-9));
        Assert.That(many.Count("eigenvalue_20"), Is.EqualTo(5970.255594).Within(1e-6));
        Assert.That(
            few.Last("fields/u").Zip(many.Last("fields/u"), (a, b) => Math.Abs(a - b)).Max(),
            Is.EqualTo(5.7e-4).Within(2).Percent
        );
        Assert.That(few.Warnings, Does.Contain("Cut off after 20 terms"));
    }

    [TestCase("square", 20.0672995675, 0.6383409575, 0.3575563666)]
    [TestCase("annulus", 63.3848723730, 0.2200730796, 0.1228631325)]
    [TestCase("box", 34.3178405930, 0.5244614689, 0.1826372107)]
    [TestCase("cuubat", 24.4753154534, 0.6170034547, 0.3456087516)]
    public void PublishedMeshesGiveTheDenseResults(string mesh, double lowest, double top, double norm)
    {
        string[] keys = [$"domain={{mesh='{Repository.Data("meshes", $"{mesh}.msh")}'}}", "species.u.initial=1"];
        Output run = Solve(Fractional, 2, keys);

        Assert.That(
            new[] { run.Count("lowest_eigenvalue"), run.Final("top"), run.Final("norm") },
            Is.EqualTo(new[] { lowest, top, norm }).Within(1e-5).Percent
        );
        Assert.That(
            Solve(Fractional, [.. keys, "solver.power=series"]).Final("top"),
            Is.EqualTo(top).Within(1e-5).Percent
        );
    }

    // u = (1 + t)(x² + xy) lies in the space of degree 2, and its data are polynomials of that degree on the walls.
    [TestCase("tensor", "sdirk4")]
    [TestCase("simplex", "crank-nicolson")]
    [TestCase("simplex", "rk4")]
    [Category("Slow")]
    public void EveryKindOfWallIsExactForAPolynomial(string elements, string stepper) =>
        Assert.That(
            Solve(
                    Plain,
                    2,
                    "solver.degree=2",
                    $"solver.elements={elements}",
                    $"solver.stepper={stepper}",
                    "solver.tolerance=1e-12",
                    "time.end=0.05",
                    "species.u.diffusion=2 + x",
                    "species.u.velocity=[0, 3]",
                    "species.u.initial=x^2 + x*y",
                    "species.u.exact=(1 + t)*(x^2 + x*y)",
                    "species.u.source=x^2 + x*y - (1 + t)*(4 + x + y)",
                    "species.u.boundary={x_max={flux='3*(1 + t)*(2 + y)'}, x_min={derivative='-(1 + t)*y - u'}, y_max={value='(1 + t)*(x^2 + x)'}, y_min={value='(1 + t)*x^2'}}"
                )
                .Final("u_error_max"),
            Is.LessThan(1e-9)
        );

    [TestCase("tensor", 2)]
    [TestCase("simplex", 1)]
    [TestCase("simplex", 2)]
    [Category("Slow")]
    public void ACubeHasTheOrderOfItsElements(string elements, int degree)
    {
        double Error(int cells) =>
            Solve(
                    Plain,
                    "domain.z=[0,1]",
                    $"domain.cells={cells}",
                    $"solver.degree={degree}",
                    $"solver.elements={elements}",
                    "time.end=0.01",
                    "species.u.boundary={x='periodic', y='absorbing'}",
                    "species.u.initial=sin(2*pi*x)*sin(pi*y)*cos(pi*z)",
                    "species.u.exact=exp(-6*pi^2*t)*sin(2*pi*x)*sin(pi*y)*cos(pi*z)"
                )
                .Final("u_error_l2");

        Assert.That(Math.Log2(Error(12 / degree) / Error(24 / degree)), Is.EqualTo(degree + 1).Within(0.2));
    }

    [Test]
    public void RanksChangeNoBit()
    {
        string[] keys = ["domain.cells=[12,12]", "solver.linear_solver=iterative", "time.end=0.05"];
        List<string> alone = Solve(Specimens.Tissue, keys).Everything();

        Assert.That(Solve(Specimens.Tissue, 4, keys).Everything(), Is.EqualTo(alone));
        Assert.That(UnderMpi("openmpi", 3, Specimens.Tissue, keys).Everything(), Is.EqualTo(alone));
    }

    [Test]
    public void EachRunOfAnEnsembleHasItsOwnMatrix()
    {
        string[] keys =
        [
            "parameters.k={distribution='uniform', range=[1, 2]}",
            "ensemble.runs=4",
            "solver.degree=2",
            "time={steady=true}",
            "species.u.diffusion=[1, 'k']",
            "species.u.source=2*k",
            "species.u.boundary={y='absorbing'}",
            "observables.top=max(u)",
        ];
        Output run = Solve(Plain, 2, keys);

        Assert.That(new[] { run.Final("top"), run.Final("top_sd") }, Is.EqualTo(new[] { 0.25, 0 }).Within(1e-9));
    }

    [TestCase("species.u.diffusion=1 + u", "depends on no species")]
    [TestCase("species.u.source=dx(u)", "cannot take dx(u) here")]
    [TestCase("species.u.boundary={value=1}", "cannot take a wall whose value or flux is not 0")]
    [TestCase("solver.degree=4", "from 1 to 3")]
    public void WhatItCannotDoIsRefused(string key, string message) =>
        Assert.That(
            Refusal(Fractional, 1, key, key.Contains("diffusion") ? "species.u.order=2" : "time.end=1"),
            Does.Contain(message)
        );

    private double SineError(int degree, double power, int cells, params string[] more) =>
        Solve(
                Fractional,
                [
                    "solver.stepper=exact",
                    $"solver.degree={degree}",
                    $"domain.cells={cells}",
                    $"species.u.order={2 * power}",
                    $"species.u.exact=exp(-pi^{2 * power}*t)*sin(pi*x)",
                    .. more,
                ]
            )
            .Final("u_error_l2");
}
