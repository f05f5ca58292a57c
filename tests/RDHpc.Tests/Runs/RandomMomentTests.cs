using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Runs;
using RDHpc.Runs.Ensembles;

namespace RDHpc.Tests.Runs;

/// <summary>
/// The case of Casabán, Company and Jódar (2021). Reference values are exact, or come from a separate implementation
/// of the scheme, with Gauss quadrature over the two parameters.
/// </summary>
public class RandomMomentTests : Sandbox
{
    private static readonly string Model = Repository.Example("random-diffusion");

    [TestCase(10, 125, 3.5963756386, 2.92273e-3)]
    [TestCase(20, 500, 3.5990825487, 7.11689e-4)]
    [TestCase(40, 2000, 3.5997596960, 1.75652e-4)]
    [TestCase(80, 8000, 3.5999290093, 4.36356e-5)]
    public void OneRealisationMatchesTheReference(int cells, int steps, double middle, double interiorError)
    {
        Output run = Solve(
            Model,
            "parameters={a=0.5, c=0.5}",
            "ensemble={}",
            $"domain.cells={cells}",
            $"time.step=1/{steps}"
        );

        Assert.That(run["middle"][^1], Is.EqualTo(middle).Within(1e-9));
        Assert.That(
            run["u_error_l2"][^1] * Math.Sqrt(cells / (cells - 1.0)),
            Is.EqualTo(interiorError).Within(0.1).Percent
        );
    }

    [TestCase(0, 0.5, 2.2e-4, 0.05395601, 0.4, 0.6)]
    [TestCase(1, 0.49668660, 1.2e-4, 0.02867640, 0.45, 0.55)]
    [Category("Slow")]
    public void TruncationIsConditioning(
        int parameter,
        double mean,
        double fourSigma,
        double sd,
        double low,
        double high
    )
    {
        var sampler = new Sampler(new Job(new ModelFile("model.toml", Model, []), new Remarks()).Model);

        double[] draws = [.. Enumerable.Range(0, 1_000_000).Select(run => sampler.Draw(run).Draws[parameter])];

        Assert.That(draws.Average(), Is.EqualTo(mean).Within(fourSigma));
        Assert.That(
            Math.Sqrt(draws.Average(draw => (draw - mean) * (draw - mean))),
            Is.EqualTo(sd).Within(0.3).Percent
        );
        Assert.That(new[] { draws.Min(), draws.Max() }, Is.All.InRange(low, high));
    }

    [Test]
    public void TheMomentsAreWithinFourSigma()
    {
        Output run = Solve(Model, 2);

        Assert.That(run["middle"][^1], Is.EqualTo(3.58866).Within(0.0063));
        Assert.That(run["middle_sd"][^1], Is.EqualTo(0.17895).Within(0.0038));
        Assert.That(run["middle_se"][^1], Is.EqualTo(run["middle_sd"][^1] / Math.Sqrt(12800)));
        Assert.That(
            new[] { "fields", "sd", "se" }.Select(group => run.Last($"{group}/u")[10]),
            Is.EqualTo(new[] { "", "_sd", "_se" }.Select(suffix => run[$"middle{suffix}"][^1]))
        );

        // The exact solution's moments at x = 1/4 and 3/4: four sigma, and 1e-3 for the scheme's own error.
        foreach ((int node, double mean, double sd) in new[] { (5, 2.4106358, 0.1333394), (15, 5.4239379, 0.2440787) })
        {
            Assert.That(run.Last("fields/u")[node], Is.EqualTo(mean).Within(4 * sd / Math.Sqrt(12800) + 1e-3));
            Assert.That(run.Last("sd/u")[node], Is.EqualTo(sd).Within(4 * sd / Math.Sqrt(2 * 12800)));
        }
    }

    [Test]
    public void TheStepLimitComesFromTheWorstCase()
    {
        string[] fine =
        [
            "domain.cells=80",
            "ensemble.runs=16",
            "observables.least=min(u)",
            "output.observe_every=1/80",
        ];

        Assert.That(Refusal(Model, 1, [.. fine, "time.step=1/6900"]), Does.Contain($"{1.0 / 7680:G6}"));
        Assert.That(Solve(Model, [.. fine, "time.step=1/7680", "parameters.a=0.6"])["least"], Is.All.Positive);
        Assert.That(
            Solve(
                Model,
                "domain.cells=80",
                "time.step=1/6900",
                "parameters={a=0.6, c=0.5}",
                "ensemble={}",
                "solver.allow_unstable=true"
            )["u_error_max"][^1],
            Is.GreaterThan(1e140)
        );
        Assert.That(
            Launch("check", Save(Model), "--set", "domain.cells=80", "--set", "time.step=1e-4").Succeeded(),
            Does.Contain("0.000130208 for stability, 0.000130208 for positivity")
        );
    }

    /// <summary>Plain sampling has an error of 0.179/√256 = 0.011. The scheme's own mean is 3.58866.</summary>
    [TestCase("latin-hypercube")]
    [TestCase("sobol")]
    public void StratifiedSamplingIsAtLeastTenTimesAsAccurate(string sampling)
    {
        IEnumerable<double> errors = Enumerable
            .Range(0, 8)
            .Select(seed =>
                Solve(Model, $"seed={seed}", "ensemble.runs=256", $"ensemble.sampling={sampling}")["middle"][^1]
                - 3.58866
            );

        Assert.That(Math.Sqrt(errors.Average(error => error * error)), Is.LessThan(0.179 / 16 / 10));
    }
}
