using RDHpc.Diagnostics;

namespace RDHpc.Tests.Methods;

/// <summary>
/// The cases of Araújo, Barbeiro and Serranho (2014). Values are exact, or from a separate implementation.
/// </summary>
public class ComplexFieldTests : Sandbox
{
    private const string Mode = """
        domain = { x = [0, "pi"], y = [0, "pi"], cells = 16, centering = "node" }
        species.u = { complex = true, diffusion = "exp(i*pi/3)", initial = "cos(x)*cos(y)" }
        time = { end = 0.4, step = 0.004 }
        solver = { stepper = "theta" }
        observables = { corner = "at(u, 0, 0)", peak = "max(abs(u))", norm = "integral(abs(u)^2)", amount = "integral(u)" }
        """;

    private const string Stretch = "domain.stretch={x='pi*s + 0.15*sin(2*pi*s)', y='pi*s + 0.15*sin(2*pi*s)'}";

    private static readonly string[] Published =
    [
        "parameters.A=-1 + i",
        "species.u.diffusion=i + u",
        "species.u.linear=A + 2*i",
        "species.u.exact=exp(A*t)*cos(x)*cos(y)",
        "species.u.source=2*u^2 - ((sin(x)*cos(y))^2 + (cos(x)*sin(y))^2)*exp(2*A*t)",
    ];

    [TestCase(0, 0.517041226135, -0.429653485368)]
    [TestCase(0.5, 0.517392514895, -0.427542541663)]
    [TestCase(1, 0.517750564011, -0.425444806221)]
    public void OneModeIsAmplifiedExactly(double theta, double re, double im)
    {
        Output run = Solve(Mode, 2, $"solver.theta={theta}");

        Assert.That(new[] { run["corner_re"][^1], run["corner_im"][^1] }, Is.EqualTo(new[] { re, im }).Within(1e-10));
    }

    [TestCase("crank-nicolson", 8, 8, 1.14788e-2)]
    [TestCase("crank-nicolson", 16, 16, 2.57234e-3)]
    [TestCase("crank-nicolson", 32, 32, 6.25998e-4)]
    [TestCase("semi-implicit", 8, 8, 3.38837e-2)]
    [TestCase("semi-implicit", 16, 32, 8.34282e-3)]
    [TestCase("semi-implicit", 32, 128, 2.07723e-3)]
    [TestCase("implicit-euler", 8, 8, 1.42660e-2)]
    [TestCase("implicit-euler", 16, 32, 3.33675e-3)]
    [TestCase("euler", 16, 256, 2.52409e-3)]
    public void TheErrorOnAStretchedGridMatchesTheReference(string stepper, int cells, int steps, double error) =>
        Assert.That(
            Solve(
                Mode,
                [
                    .. Published,
                    "species.u.diffusion=2 + i + u",
                    "species.u.linear=A + 4 + 2*i",
                    Stretch,
                    $"domain.cells={cells}",
                    $"time={{end=0.25, step='0.25/{steps}'}}",
                    $"solver.stepper={stepper}",
                ]
            )["u_error_max"][^1],
            Is.EqualTo(error).Within(0.1).Percent
        );

    [Test]
    public void ThePublishedCaseIsIllPosedButKeepsItsNormBound()
    {
        string[] keys = [.. Published, "domain.cells=40", "time={end=3, step=0.1}", "solver.stepper=semi-implicit"];

        Output run = Solve(Mode, [.. keys, "solver.allow_unstable=true"]);

        Assert.That(Refusal(Mode, 1, keys), Does.Contain("real part of the diffusion of u is negative"));
        Assert.That(
            new[] { run["norm"][^1], run["u_error_max"][^1] },
            Is.EqualTo(new[] { 6.989887e-3, 1.5471e-2 }).Within(0.1).Percent
        );
        Assert.That(
            run.Record.GetProperty("solver").GetProperty("norm_bound_ratio").GetDouble(),
            Is.EqualTo(0.68).Within(0.005)
        );
        Assert.That(
            Solve(Mode, [.. keys, "solver.allow_unstable=true", "time.step=0.5"]).Warnings,
            Does.Contain("only proved stable")
        );
    }

    [Test]
    public void TheExplicitLimitIsSharp([Values("euler", "theta")] string stepper)
    {
        double limit = Math.Pow(Math.PI / 16, 2) / 8;
        string[] Keys(double share) =>
            [
                "species.u.initial=cos(16*x)*cos(16*y)",
                $"time={{step={share * limit:R}, end={200 * share * limit:R}}}",
                $"solver={{stepper='{stepper}', theta=0}}",
            ];

        Assert.That(Solve(Mode, Keys(0.98))["peak"][^1], Is.EqualTo(0.1381434).Within(1e-3).Percent);
        Assert.That(Refusal(Mode, 1, Keys(1.02)), Does.Contain("0.004819"));
        Assert.That(
            Solve(Mode, [.. Keys(1.02), "solver.allow_unstable=true"])["peak"][^1],
            Is.EqualTo(7.534336).Within(1e-3).Percent
        );
    }

    [Test]
    public void InvariantsHoldOnAnyGrid()
    {
        string[] keys =
        [
            "domain={x=[0, 0.1, 0.5, 0.55, 1.2, 2, 2.1, 3], y=[0, 0.7, 0.8, 1.5, 2.9, 3], centering='node'}",
            "species.u.initial=random() + i*x",
            "time.step=0.05",
            "output.observe_every=0.05",
        ];

        Output damped = Solve(
            Mode,
            [.. keys, "species.u.diffusion=abs(u)^2 + i*re(u)", "solver={stepper='semi-implicit', tolerance=1e-12}"]
        );
        Output unitary = Solve(Mode, [.. keys, "species.u.diffusion=i", "solver.tolerance=1e-12"]);

        Assert.That(damped["amount_im"], Is.All.EqualTo(damped["amount_im"][0]).Within(1e-10));
        Assert.That(damped["norm"], Is.Ordered.Descending);
        Assert.That(unitary["norm"], Is.All.EqualTo(unitary["norm"][0]).Within(1e-10));
    }

    [Test]
    public void DiffusionThatTurnsNegativeEndsTheRun() =>
        Assert.That(
            () =>
                Solve(
                    Mode,
                    "species.u={complex=true, diffusion='u + i', initial=1, source=-1}",
                    "time={end=2, step=0.01}"
                ),
            Throws.TypeOf<RunException>().With.Message.Contain("is negative")
        );

    [TestCase("species.u.source=max(u, 0)", "needs real values")]
    [TestCase("species.v.source=u", "must be real")]
    [TestCase("species.u_re.initial=1", "Two fields")]
    [TestCase("observables.corner_im=1", "not free")]
    public void AComplexValueInTheWrongPlaceIsRefused(string key, string cause) =>
        Assert.That(Refusal(Mode, 1, key), Does.Contain(cause));
}
