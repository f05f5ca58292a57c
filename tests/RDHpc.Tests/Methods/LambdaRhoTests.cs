using RDHpc.Methods.Brownian;

namespace RDHpc.Tests.Methods;

/// <summary>
/// The results of Lipková, Zygalakis, Chapman and Erban (2011). Values with more digits than the paper's come from an
/// independent program. Bands are 4σ.
/// </summary>
public class LambdaRhoTests : Sandbox
{
    /// <summary>Proteins in nm and ns, with both rates 10⁴ times those of the paper. γ is 1.</summary>
    private const string Proteins = """
        seed = 1
        [parameters]
        faster = 1e4
        [domain]
        x = [0, 50]
        y = [0, 50]
        z = [0, 50]
        cells = 1
        boundary = "periodic"
        [species]
        A = { diffusion = 1, count = 5 }
        B = { diffusion = 1, count = 5 }
        C = { diffusion = 1, count = 5 }
        [[reactions]]
        name = "binding"
        equation = "A + B <-> C"
        rate = "1.660539e-3*faster"
        reverse_rate = "66.7e-9*faster"
        radius = 2
        [time]
        end = 1e7
        step = 1
        [solver]
        method = "brownian"
        [observables]
        free = "integral(A)"
        """;

    private static string Binding(string keys) =>
        $"reactions=[{{name = 'binding', equation = 'A + B <-> C', reverse_rate = 0, {keys}}}]";

    private Dictionary<string, double> Calibrate(params string[] keys) =>
        Launch(["calibrate", Save(Proteins), .. keys.SelectMany(key => new[] { "--set", key })])
            .Succeeded()
            .Split('\n')
            .Select(line => line.Split(" = "))
            .Where(parts => parts.Length == 2)
            .ToDictionary(parts => parts[0], parts => double.Parse(parts[1]));

    [TestCase(0, 24.488909, 0.7341978)]
    [TestCase(0.5, 20.838057, 0.6876289)]
    [TestCase(1, 13.504192, 0.5179862)]
    [TestCase(2, 8.784273, 0.2589931)]
    public void ShortStepsHaveClosedForms(double alpha, double rate, double rebinding)
    {
        double chance = Rebinding.ContinuousProbability(beta: 2, alpha);

        Assert.That(
            new[] { Rebinding.ContinuousRate(beta: 2) / (1 - chance), chance },
            Is.EqualTo(new[] { rate, rebinding }).Within(1e-4).Percent
        );
    }

    [TestCase(0.05, 20.847, 0.002)]
    [TestCase(0.0011, 20.838057, 0.001)]
    [TestCase(0.0009, 20.838057, 0.001)]
    public void FiniteStepsTendToThem(double gamma, double rate, double tolerance)
    {
        var pair = new Rebinding(gamma, probability: 2 * gamma * gamma);

        Assert.That(
            2 * pair.Irreversible / (1 - pair.ProbabilityAt(0.5)) / (gamma * gamma),
            Is.EqualTo(rate).Within(tolerance)
        );
    }

    /// <summary>The paper's rebinding is low, since it cuts off the tail of 1/r.</summary>
    [TestCase(0.5, 0.5, 4.4258, 1.000052, 0.125760)]
    [TestCase(0.5, 0.25, 0.8887, 1.000541, 0.384933)]
    [TestCase(1, 0.25, 0, 1.064086, 0.132604)]
    [TestCase(1, 0.5, 0, 2.162976, 0.237006)]
    [TestCase(1, 0.75, 0, 3.298278, 0.321334)]
    [TestCase(1, 1, 0, 4.471703, 0.390864)]
    public void TheRateFollowsFromTheProbability(
        double gamma,
        double probability,
        double alpha,
        double kappa,
        double rebinding
    )
    {
        var found = Calibrate(
            $"time={{end = 0, step = {gamma * gamma}}}",
            Binding($"radius = 2, probability = {probability}, unbinding_radius = {2 * alpha}")
        );

        Assert.That(
            new[] { found["gamma"], found["kappa"], found["rebinding"] },
            Is.EqualTo(new[] { gamma, kappa, rebinding }).Within(1e-5)
        );
    }

    [Test]
    public void AnyOneConstantFollowsFromTheOthers()
    {
        var paper = Calibrate("parameters.faster=1");

        Assert.That(
            new[] { paper["kappa"], paper["probability"], paper["rebinding"] },
            Is.EqualTo(new[] { 2.075674e-4, 4.955315e-5, 2.480989e-5 }).Within(0.01).Percent
        );
        Assert.That(Calibrate()["probability"], Is.EqualTo(0.504968).Within(1e-6));
        Assert.That(Calibrate("reactions.0.unbinding_radius=0")["probability"], Is.EqualTo(0.480433).Within(1e-6));
        Assert.That(
            Calibrate(Binding("rate = '8*2.162976', probability = 0.5, unbinding_radius = 0"))["radius"],
            Is.EqualTo(2).Within(1e-5)
        );
        Assert.That(
            Calibrate("time.step=0.25", Binding("rate = '32*1.000541', radius = 2, probability = 0.25"))[
                "unbinding_radius"
            ],
            Is.EqualTo(2 * 0.8887).Within(1e-4)
        );

        var chosen = Calibrate("time.step=0.25", Binding("rate = '32*1.000052', radius = 2, rebinding = 0.125760"));
        Assert.That(
            new[] { chosen["probability"], chosen["unbinding_radius"] },
            Is.EqualTo(new[] { 0.5, 2 * 4.4258 }).Within(1e-4)
        );
    }

    /// <summary>P(a) is in proportion to Qᵃ/(a!²·(10 − a)!), with Q = 5.02096.</summary>
    [Test]
    [Category("Slow")]
    public void FifteenParticlesFollowTheWellMixedLaw([Values(0, 2)] double unbinding)
    {
        Output run = Solve(
            Proteins,
            $"reactions.0.unbinding_radius={unbinding}",
            "output.observe_every=500",
            "histograms.n={of = 'free', range = [-0.5, 10.5], bins = 11, from = 2.5e5}"
        );

        double[] law =
        [
            .. Enumerable
                .Range(0, 11)
                .Select(a =>
                    Math.Pow(5.02096, a)
                    / Math.Pow(MathNet.Numerics.SpecialFunctions.Factorial(a), 2)
                    / MathNet.Numerics.SpecialFunctions.Factorial(10 - a)
                ),
        ];
        Assert.That(run["free"][500..].Average(), Is.EqualTo(4.892).Within(0.06));

        // That band stands for some 7,000 independent samples.
        Assert.That(
            run.Last("histograms/n"),
            Is.EqualTo(law.Select(weight => weight / law.Sum())).Within(4 * Math.Sqrt(0.25 / 7000))
        );
    }

    /// <summary>A pair parts at one point in the first step, and is given up once it is ten radii apart.</summary>
    [Test]
    [Category("Slow")]
    public void TheShareThatRebindsIsThatOfTheIntegralEquation() =>
        Assert.That(
            Solve(
                    Proteins,
                    2,
                    "domain={x = [-20, 20], y = [-20, 20], z = [-20, 20], cells = 1}",
                    "species={A = {}, B = {diffusion = 0.5}, C = {count = 1, position = [0, 0, 0]}, D = {}}",
                    "reactions=[{equation = 'C -> A + B', rate = 50}, {equation = 'A + B -> D', radius = 1, probability = 0.5}, {equation = 'B ->', rate = '50*(x^2 + y^2 + z^2 > 100)'}]",
                    "observables={rebound = 'integral(D)'}",
                    "time.end=200",
                    "output.frames=false",
                    "ensemble.runs=200000"
                )
                .Final("rebound"),
            Is.EqualTo(0.217).Within(0.004)
        );

    [TestCase("parameters.faster=1e5", "Give a radius of at least")]
    [TestCase("reactions.0.rebinding=0.9", "No unbinding radius gives")]
    [TestCase("reactions.0.probability=0.9", "can only be from")]
    [TestCase("reactions.0.radius=26", "more than half the periodic box")]
    [TestCase("reactions.0.rebinding=0.001", "The unbinding radius is")]
    [TestCase("species={A = {}, B = {}, C = {}}", "Neither partner diffuses")]
    [TestCase("time.step=0.3", "whole number of steps")]
    public void WhatCannotBeCalibratedSaysWhatToChange(string key, string mend)
    {
        Finished calibration = Launch("calibrate", Save(Proteins), "--set", key);

        Assert.That((calibration.Status, calibration.Output), Is.EqualTo((2, "")));
        Assert.That(calibration.Errors, Does.Contain(mend));
        Assert.That(Refusal(Proteins, 2, key), Does.Contain(mend));
    }
}
