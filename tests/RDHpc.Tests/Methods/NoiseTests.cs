using RDHpc.Storage;

namespace RDHpc.Tests.Methods;

/// <summary>
/// The cases of Liu, Khan and Yan (2016), against the exact moments of the scheme. Bands are four sigma.
/// </summary>
public class NoiseTests : Sandbox
{
    private static readonly string Model = Repository.Example("stochastic-heat");

    private static readonly string[] Forced =
    [
        "species.u.order=2",
        "species.u.initial=10*x^2*(1 - x)^2",
        "output={}",
        "species.u.source=-0.5*u + 15*x^2*(1 - x)^2*exp(t) - 10*(2 - 12*x + 12*x^2)*exp(t)",
    ];

    [TestCase(4, 1.523883)]
    [TestCase(16, 1.617772)]
    [TestCase(32, 1.654321)]
    public void WithoutNoiseTheMeanMatchesTheReference(int count, double middle) =>
        Assert.That(
            Solve(
                Model,
                [
                    .. Forced,
                    "species.u.noise=0",
                    "solver.stepper=imex-euler",
                    "ensemble={}",
                    $"domain.cells={count}",
                    $"time.step=1/{count}",
                ]
            )["middle"][^1],
            Is.EqualTo(middle).Within(1e-6)
        );

    /// <summary>
    /// For du = −u dt + dW, the θ-method has the stationary variance 1/(2 + (2θ − 1)h). Each of the 20,000 cells is a
    /// sample, so σ is √(2/20,000) = 1 % of that, and the band is 4σ.
    /// </summary>
    [TestCase("implicit-euler", 1 / 2.5)]
    [TestCase("crank-nicolson", 1 / 2.0)]
    public void AnImplicitStepperHasTheStationaryVarianceOfItsScheme(string stepper, double variance)
    {
        const string model = """
            seed = 1
            domain = { x = [0, 20000], cells = 20000 }
            species.u = { linear = -1, noise = 1 }
            time = { end = 10, step = 0.5 }
            observables.variance = "mean(u^2)"
            """;

        Assert.That(
            Solve(model, $"solver.stepper={stepper}").Final("variance"),
            Is.EqualTo(variance).Within(4).Percent
        );
    }

    [Test]
    public void TheMeanAndVarianceAreThoseOfTheScheme()
    {
        Output run = Solve(Model, [.. Forced, "domain.cells=32", "time.step=1/32", "ensemble.runs=20000"]);

        Assert.That(run["middle"][^1], Is.EqualTo(1.654321).Within(0.0085));
        Assert.That(Math.Pow(run["middle_sd"][^1], 2), Is.EqualTo(0.090093).Within(0.0036));
    }

    [TestCase(2, 0.066904, 0.0045)]
    [TestCase(1.5, 0.169620, 0.0085)]
    [TestCase(1.2, 0.352796, 0.0128)]
    public void TheMeanSquareIsTheSumOverTheModes(double order, double square, double band) =>
        Assert.That(Solve(Model, $"species.u.order={order}")["square"][^1], Is.EqualTo(square).Within(band));

    [Test]
    public void ANonlinearEquationMatchesTheReference()
    {
        Output run = Solve(
            Model,
            "species.u={diffusion=0.1, order=1.5, noise=0.5, source='u - u^3', initial='sin(pi*x)'}",
            "domain.cells=32",
            "ensemble.runs=10000"
        );

        Assert.That(run["middle"][^1], Is.EqualTo(0.462).Within(0.028));
        Assert.That(run["square"][^1], Is.EqualTo(0.4608).Within(0.0105));
    }

    [Test]
    public void ConvergeGivesTheStrongErrorOnOnePath()
    {
        Launch(
                "converge",
                Save(Model),
                "--set",
                "time.step=1/16",
                "--set",
                "ensemble.runs=400",
                "--step-factor",
                "4",
                "--out",
                "study"
            )
            .Succeeded();

        Assert.That(
            File.ReadLines(At("study", "convergence.csv")).Skip(1).Select(line => double.Parse(Csv.Cells(line)[2])),
            Is.EqualTo(new[] { 0.233513, 0.152957, 0.077498 }).Within(3).Percent
        );
    }

    /// <summary>
    /// Under Itô's reading du = u dW keeps its mean; Stratonovich's would multiply it by e^½. The variance is e − 1.
    /// </summary>
    [Test]
    public void MultiplicativeNoiseIsReadAsIto([Values("euler", "rk4", "etdrk4")] string stepper) =>
        Assert.That(
            Solve(
                "species.u = { noise = 'u', initial = 1 }\nobservables.value = 'u'\ntime = { end = 1, step = 0.01 }\nensemble.runs = 4000",
                $"solver={{stepper='{stepper}', method='{(stepper == "etdrk4" ? "spectral" : "finite-difference")}'}}"
            )["value"][^1],
            Is.EqualTo(1).Within(4 * Math.Sqrt((Math.E - 1) / 4000))
        );

    /// <summary>In a closed box of length 2 the amount is a Brownian motion of variance 2t, on any grid.</summary>
    [Test]
    public void FiniteDifferencesTakeNoiseOnAnySplit([Values("cell", "node")] string centering)
    {
        string[] keys =
        [
            $"domain={{x=[0,2], cells=5, centering='{centering}'}}",
            "species.u.order=2",
            "solver={}",
            "observables={amount='integral(u)'}",
        ];

        Assert.That(Solve(Model, keys)["amount_sd"][^1], Is.EqualTo(Math.Sqrt(2)).Within(4 / Math.Sqrt(4000)));
        Assert.That(
            Solve(Model, 3, [.. keys, "ensemble={runs=20, ranks_per_run=3}"]).Everything(),
            Is.EqualTo(Solve(Model, [.. keys, "ensemble.runs=20"]).Everything())
        );
    }

    [Test]
    public void NoiseWithNoLimitGetsAWarning([Values] bool flat) =>
        Assert.That(
            Solve(Model, "ensemble={}", "observables={}", "time.end=0.01", flat ? "domain.y=[0,1]" : "seed=0")
                .Warnings.Contains("no limit"),
            Is.EqualTo(flat)
        );
}
