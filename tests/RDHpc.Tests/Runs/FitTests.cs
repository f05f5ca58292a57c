namespace RDHpc.Tests.Runs;

public class FitTests : Sandbox
{
    private const string Curves = """
        [parameters]
        k = 2
        half = "k/2"
        [species.u]
        [time]
        end = 40
        [observables]
        wave = "5 + exp(-0.02*t)*cos(k*t)"
        growth = "3*k^2*t^1.5"
        hill = "7 - (t - 3.33*k)^2"
        [output]
        observe_every = 0.25
        """;

    [TestCase("--power growth --from 1", "exponent", 1.5)]
    [TestCase("--power growth --from 1", "factor", 12)]
    [TestCase("--line hill --against (t-6.66*half)^2", "slope", -1)]
    [TestCase("--exponential 4*exp(-k*t) --to 5", "decay", 2)]
    [TestCase("--peak hill", "place", 6.66)]
    [TestCase("--peak hill", "height", 7)]
    public void AFitFindsWhatWasPutIn(string arguments, string result, double value) =>
        Assert.That(Fit(Solve(Curves), arguments.Split(' '))[result], Is.EqualTo(new[] { value }).Within(1e-5));

    /// <summary>For 0, 1, 0, 1 at t = 0 to 3, the residual variance is 0.4, and the times spread by 5.</summary>
    [Test]
    public void ALineHasTheErrorsOfLeastSquares()
    {
        var line = Fit(Solve(Curves, "time.end=3", "output.observe_every=1"), "--line", "mod(t, 2)");

        Assert.That(
            line.Values.Select(column => column[0]),
            Is.EqualTo(new[] { 0.2, Math.Sqrt(0.28), 0.2, Math.Sqrt(0.08), 4 }).Within(1e-5)
        );
    }

    [Test]
    public void ASweepGivesAFitForEachPointOrOneAcrossThem()
    {
        Output sweep = Solve(Curves, "ensemble.sweep={k = [1, 2, 4]}");

        Assert.That(Fit(sweep, "--frequency", "wave")["angular_frequency"], Is.EqualTo(new[] { 1, 2, 4 }).Within(0.01));
        Assert.That(
            Fit(sweep, "--power", "growth", "--against", "half")["exponent"],
            Is.EqualTo(new[] { 2 }).Within(1e-5)
        );
    }

    [TestCase("--power grwth", "Did you mean 'growth'?")]
    [TestCase("--power growth", "takes logarithms")]
    [TestCase("--peak growth", "no peak")]
    [TestCase("--frequency growth", "no oscillation")]
    [TestCase("--line wave --from 50", "No row")]
    [TestCase("--line wave --peak wave", "exactly one")]
    [TestCase("--rates new.toml", "lattice-gas")]
    public void WhatCannotBeFittedIsRefused(string arguments, string cause)
    {
        Finished fit = Launch(["fit", Solve(Curves).Folder, .. arguments.Split(' ')]);

        Assert.That((fit.Status, fit.Output), Is.EqualTo((2, "")));
        Assert.That(fit.Errors, Does.Contain(cause));
    }
}
