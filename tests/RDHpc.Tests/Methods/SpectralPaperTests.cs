namespace RDHpc.Tests.Methods;

/// <summary>
/// Tables are the papers' own where a test says so. Other values come from a separate implementation.
/// </summary>
public class SpectralPaperTests : Sandbox
{
    private const string Forced = """
        domain = { x = [0, 1], cells = 52, centering = "node", boundary = "absorbing" }
        time = { end = 1 }
        [species.u]
        diffusion = 10
        order = 1.5
        exact = "t^1.5*sin(2*pi*x)^3"
        source = "2.5*t^1.5*(3*(1 + (2*pi)^1.5)*sin(2*pi*x) - (1 + (6*pi)^1.5)*sin(6*pi*x)) + 1.5*t^0.5*sin(2*pi*x)^3 - 10*u"
        """;

    private const string Heat = """
        domain = { x = [-1, 1], centering = "node", boundary = "absorbing" }
        species.u = { diffusion = 1, order = 1.5, initial = "exp(-25*x^2/(1 - x^2))" }
        time = { end = 0.1, step = 0.1 }
        observables = { middle = "at(u, 0)", quarter = "at(u, 0.25)" }
        """;

    private static readonly string Efk = Repository.Example("extended-fisher-kolmogorov");

    /// <summary>Bueno-Orovio, Kay and Burrage (2012), as published.</summary>
    [TestCase(1, new[] { 7.1693e-3, 3.6247e-3, 1.8223e-3, 7.3271e-5, 3.6639e-5, 1.8321e-5 })]
    [TestCase(2, new[] { 2.3661e-4, 1.0937e-4, 4.4913e-5, 1.1893e-6, 7.3485e-7, 4.0667e-7 })]
    [TestCase(3, new[] { 2.0763e-4, 1.0176e-4, 4.9624e-5, 1.8029e-6, 8.9955e-7, 4.4948e-7 })]
    [TestCase(4, new[] { 1.8145e-4, 9.0026e-5, 4.4905e-5, 1.7977e-6, 8.9879e-7, 4.4938e-7 })]
    public void TheFixedPointTableIsReproduced(int sweeps, double[] errors) =>
        Assert.That(
            new[] { 0.1, 0.05, 0.025, 1e-3, 5e-4, 2.5e-4 }.Select(step =>
                Solve(Forced, $"time.step={step}", $"solver={{stepper='fixed-point', sweeps={sweeps}}}")["u_error_max"][
                    ^1
                ]
            ),
            Is.EqualTo(errors).Within(0.05).Percent
        );

    [Test]
    public void FractionalHeatMatchesItsSeries()
    {
        Output run = Solve(Heat, "domain.cells=64");

        Assert.That(
            new[] { run["middle"][^1], run["quarter"][^1] },
            Is.EqualTo(new[] { 0.40308075, 0.28328298 }).Within(1e-8)
        );
    }

    /// <summary>
    /// The reference is the same series with 27 times the modes, on a grid that holds the coarse one's points.
    /// </summary>
    [TestCase(33, "spectral", false, 0)]
    [TestCase(32, "spectral", true, 1.703e-4)]
    [TestCase(64, "spectral", true, 3.049e-7)]
    [TestCase(65, "finite-difference", false, 4.110e-4)]
    [TestCase(129, "finite-difference", false, 1.046e-4)]
    public void TheErrorOfEachSymbolMatchesTheReference(int cells, string symbol, bool closed, double error)
    {
        string[] keys = closed ? ["domain={x=[-1,1]}", "species.u.initial=tanh(25*x/sqrt(1 - x^2))"] : [];
        double[] fine = Solve(Heat, [.. keys, $"domain.cells={27 * cells}"]).Last("fields/u");

        double[] coarse = Solve(Heat, [.. keys, $"domain.cells={cells}", $"solver.symbol={symbol}"]).Last("fields/u");

        Assert.That(
            coarse.Select((value, i) => Math.Abs(value - fine[27 * i + (closed ? 13 : 0)])).Max(),
            Is.EqualTo(error).Within(error / 100 + 1e-13)
        );
    }

    [TestCase(2, 255.2)]
    [TestCase(1.5, 796.8)]
    [TestCase(1.3, 1603.1)]
    public void InterfacesMergeOnTime(double order, double time)
    {
        int Crossings(double end)
        {
            double[] u = Solve(Repository.Example("allen-cahn"), $"species.u.order={order}", $"time.end={end}")
                .Last("fields/u");
            return u.Zip(u[1..]).Count(pair => pair.First * pair.Second < 0);
        }

        Assert.That((Crossings(0.995 * time) > 1, Crossings(1.005 * time)), Is.EqualTo((true, 1)));
    }

    [TestCase("fitzhugh-nagumo", "mean_v", -0.045660150, 0.018712892)]
    [TestCase("fractional-gray-scott-2d", "peak_v", 0.991661025, 0.386481852)]
    public void SystemsMatchTheReference(string example, string column, double meanU, double other)
    {
        Output run = Solve(Repository.Example(example), "time.end=100");

        Assert.That(
            new[] { run["mean_u"][^1], run[column][^1] },
            Is.EqualTo(new[] { meanU, other }).Within(1e-4).Percent
        );
    }

    [TestCase("etd-cn", 1, 0.057289047908, 1e-11)]
    [TestCase("etd-cn", 40, -0.867633727144, 1e-11)]
    [TestCase("etd2rk", 1, 0.06178072, 1e-8)]
    [TestCase("etd2rk", 40, 0, 1e-11)]
    public void AModeIsAmplifiedExactly(string stepper, int mode, double factor, double tolerance) =>
        Assert.That(
            Solve(
                Heat,
                "domain.x=[0,1]",
                "domain.cells=64",
                $"species.u.initial=sin({mode}*pi*x)",
                "time.end=0.5",
                $"solver.stepper={stepper}",
                $"observables={{a='2*integral(u*sin({mode}*pi*x))'}}"
            )["a"][^1],
            Is.EqualTo(factor).Within(tolerance)
        );

    [TestCase("etd-cn", new[] { 1.4535e-3, 3.9098e-4, 1.0171e-4, 2.5961e-5 })]
    [TestCase("etd2rk", new[] { 1.3989e-3, 3.5900e-4, 9.1068e-5, 2.2942e-5 })]
    public void SecondOrderErrorsMatchTheReference(string stepper, double[] errors)
    {
        const string model = """
            definitions = { wave = "exp(-t)*cos(pi*x)*cos(pi*y)", w = "1 + wave" }
            domain = { x = [0, 1], y = [0, 2], cells = 16 }
            species.u = { diffusion = 0.5, order = 1.5, initial = "w", exact = "w", source = "u*(1 - u) - w*(1 - w) + (0.5*(2*pi^2)^0.75 - 1)*wave" }
            time = { end = 1 }
            """;

        Assert.That(
            new[] { 10, 20, 40, 80 }.Select(steps =>
                Solve(model, $"time.step=1/{steps}", $"solver.stepper={stepper}")["u_error_max"][^1]
            ),
            Is.EqualTo(errors).Within(0.5).Percent
        );
    }

    [TestCase(2, false, 0.20122652, 0.48489829, 0.434295)]
    [TestCase(1.5, false, 0.20048675, 0.48732273, 0.414408)]
    [TestCase(1.5, true, 0.18781243, 0.47728620, 0.419461)]
    public void PredatorsAndPreyMatchTheReference(
        double order,
        bool secondStart,
        double meanU,
        double meanV,
        double peak
    )
    {
        string[] start = secondStart
            ?
            [
                "species.u.initial=6/35 - 2e-7*(x - 180)*(x - 720) - 6e-7*(y - 90)*(y - 210)",
                "species.v.initial=116/245 - 3e-5*(x - 450) - 6e-5*(y - 135)",
            ]
            : [];

        Output run = Solve(
            Repository.Example("fractional-predator-prey"),
            2,
            [$"parameters.alpha={order}", "domain.cells=[192,64]", "time.end=50", .. start]
        );

        Assert.That(new[] { run["mean_u"][^1], run["mean_v"][^1] }, Is.EqualTo(new[] { meanU, meanV }).Within(1e-7));
        Assert.That(run["peak_u"][^1], Is.EqualTo(peak).Within(2e-6));
    }

    [Test]
    public void TheRestStateStays([Values("etd-cn", "etd2rk")] string stepper) =>
        Assert.That(
            Solve(
                    Repository.Example("fractional-predator-prey"),
                    "domain.cells=8",
                    "species.u.initial=6/35",
                    "species.v.initial=116/245",
                    "time.end=10",
                    $"solver.stepper={stepper}"
                )
                .Last("fields/u"),
            Is.All.EqualTo(6.0 / 35).Within(1e-12)
        );

    /// <summary>Wang and Zhai (2023), as published.</summary>
    [TestCase(1, new[] { 3.9212e-3, 1.9980e-3, 1.0086e-3, 5.0671e-4 })]
    [TestCase(2, new[] { 1.2908e-4, 3.3107e-5, 8.3832e-6, 2.1092e-6 })]
    [TestCase(3, new[] { 1.4809e-6, 1.8992e-7, 2.4046e-8, 3.0251e-9 })]
    [TestCase(4, new[] { 3.1132e-8, 1.9696e-9, 1.2395e-10, 7.7799e-12 })]
    public void TheIntegratingFactorTableIsReproduced(int order, double[] published)
    {
        double[][] v =
        [
            .. new[] { 16, 32, 64, 128, 256 }.Select(steps =>
                Solve(Efk, $"time={{end=1, step='1/{steps}'}}", $"solver.stepper=ifrk{order}").Last("fields/v")
            ),
        ];

        double[] errors = [.. v.Zip(v[1..], (a, b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max())];

        Assert.That(errors, Is.EqualTo(published).Within(2).Percent);
        Assert.That(Math.Log2(errors[2] / errors[3]), Is.EqualTo(order).Within(0.05));
    }

    [Test]
    public void TheEnergyAndTheFieldMatchTheReference([Values(64, 128)] int cells)
    {
        Output run = Solve(Efk, 3, "time.end=1", $"domain.cells={cells}");

        Assert.That(
            new[] { run["centre"][^1], run["average"][^1] },
            Is.EqualTo(new[] { 0.1034152661, 0.2946105564 }).Within(1e-9)
        );
        Assert.That(
            new[] { run["energy"][0], run["energy"][^1] },
            Is.EqualTo(new[] { 240.987193, 189.965934 }).Within(1e-5)
        );
    }

    [TestCase(0, 0.163091502)]
    [TestCase(1e-4, 0.162780356)]
    [TestCase(0.1, 0.023710394)]
    public void HyperdiffusionDampsAWave(double kappa, double peak) =>
        Assert.That(
            Solve(
                Efk,
                $"parameters.kappa={kappa}",
                "domain={x=[-4,4], cells=256, centering='node', boundary='periodic'}",
                "species.v.initial=sin(pi*x)",
                "time={end=0.2, step=0.01}",
                "observables={peak='max(v)'}"
            )["peak"][^1],
            Is.EqualTo(peak).Within(1e-8)
        );

    [TestCase(1, 0.253145034194)]
    [TestCase(2, 0.263192804612)]
    [TestCase(3, 0.263532729016)]
    [TestCase(4, 0.263539498718)]
    public void AUniformStateFollowsItsRungeKuttaScheme(int order, double value) =>
        Assert.That(
            Solve(
                Efk,
                "domain.cells=4",
                "species.v.initial=0.1",
                "time={end=1, step=0.1}",
                "output={}",
                $"solver.stepper=ifrk{order}"
            )["average"][^1],
            Is.EqualTo(value).Within(1e-11)
        );

    [TestCase(1e-4, 121.956, 0.508362)]
    [TestCase(0.004, 643.301, 0.488642)]
    public void TheEnergyOfARingFallsAtEveryStep(double kappa, double first, double last)
    {
        double[] energy = Solve(
            Efk,
            $"parameters.kappa={kappa}",
            "parameters.width=5*(2/256)/atanh(0.9)",
            "domain.x=[-1,1]",
            "domain.y=[-1,1]",
            "domain.cells=256",
            "species.v.initial=-1 + tanh((0.4 - hypot(x, y))/width) - tanh((0.3 - hypot(x, y))/width)",
            "time={end=0.028, step=0.001}",
            "output.observe_every=0.001"
        )["energy"];

        Assert.That(energy, Is.Ordered.Descending);
        Assert.That(new[] { energy[0], energy[^1] }, Is.EqualTo(new[] { first, last }).Within(1e-3).Percent);
    }

    [TestCase("etd2ab", 3.5644326262e-3)]
    [TestCase("etd2rk", 3.7745858740e-3)]
    [TestCase("if2ab", 3.7176631800e-3)]
    [TestCase("ifrk2", 3.7483224195e-3)]
    [TestCase("etd2rk-midpoint", 3.7247740839e-3)]
    public void AScalarEquationMatchesTheReferenceAtSecondOrder(string stepper, double value)
    {
        double After(int steps) =>
            Solve(
                "species.u = { linear = -5, source = 'u^2', initial = 0.5 }\nobservables.value = 'u'",
                $"time={{end=1, step='1/{steps}'}}",
                $"solver={{method='spectral', stepper='{stepper}'}}"
            )["value"][^1];
        double exact = 1 / (0.2 + 1.8 * Math.Exp(5));

        Assert.That(After(10), Is.EqualTo(value).Within(1e-7).Percent);
        Assert.That((After(40) - exact) / (After(80) - exact), Is.InRange(3.8, 4.2));
    }

    [TestCase("etd2ab", 1.1241e-2, 3.1724e-7)]
    [TestCase("etd2rk", 8.5693e-3, 3.4668e-6)]
    [TestCase("if2ab", 1.0000, 4.9821e-2)]
    [TestCase("ifrk2", 19.888, 1.5949e-2)]
    public void AStiffForcedProblemMatchesTheReference(string stepper, double coarse, double fine) =>
        Assert.That(
            new[] { 0.125, 0.001 }.Select(step =>
                Solve(Forced, $"time.step={step}", $"solver.stepper={stepper}")["u_error_max"][^1]
            ),
            Is.EqualTo(new[] { coarse, fine }).Within(1).Percent
        );

    /// <summary>The Fourier scheme of Akhter and others (2025).</summary>
    [Test]
    public void TheSemiImplicitFourierSchemeMatchesTheReference()
    {
        Output run = Solve(
            Repository.Example("predator-prey"),
            "definitions.mobility=1",
            "domain.cells=256",
            "domain.boundary=periodic",
            "species.u.initial=exp(-(x - 50)^2/2)",
            "solver={method='spectral', stepper='imex-euler'}"
        );

        Assert.That(
            new[] { run["prey"][^1], run["predators"][^1] },
            Is.EqualTo(new[] { 0.257320002, 0.582003433 }).Within(1e-8)
        );
    }

    [Test]
    public void TheBaselineProblemGivesTheAnswerOfTheCProgram() =>
        Assert.That(
            Solve(File.ReadAllText(Repository.At("benchmarks", "baselines", "spectral-2d.toml")))["mean_v"][^1],
            Is.EqualTo(0.278268128346).Within(1e-11)
        );
}
