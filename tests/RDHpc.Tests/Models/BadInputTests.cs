namespace RDHpc.Tests.Models;

public class BadInputTests : Sandbox
{
    [TestCase("diffusion = 1", "difusion = 1", "model.toml:5:1", "Did you mean 'diffusion'?")]
    [TestCase("\"cos(pi*x)\"", "\"cso(pi*x)\"", "model.toml:6:12", "Did you mean 'cos'?")]
    [TestCase("\"cos(pi*x)\"", "\"cos(pi*y)\"", "model.toml:6:19", "no y axis")]
    [TestCase("\"cos(pi*x)\"", "\"cos(pi*x\"", "model.toml:6:", ")")]
    [TestCase("cells = 10", "cells = ", "model.toml:3:", "")]
    [TestCase("cells = 10", "cells = 2.5", "model.toml:3:9", "whole number")]
    [TestCase("diffusion = 1", "diffusion = -1", "model.toml:5:13", "negative")]
    [TestCase("diffusion = 1", "diffusion = \"0.5 - x\"", "model.toml:5:14", "negative (-0.45) at x = 0.95")]
    [TestCase("diffusion = 1", "hyperdiffusion = 0.5", "model.toml:5:1", "cannot honour species.u.hyperdiffusion")]
    [TestCase(
        "cells = 10",
        "cells = 10\nboundary = { x_min = \"periodic\" }",
        "model.toml:4:",
        "periodic on both sides"
    )]
    [TestCase("[time]", "[definitions]\na = \"b\"\nb = \"a\"\n[time]", "model.toml:9:6", "a -> b -> a")]
    [TestCase(
        "end = 0.1",
        "end = 0.1\nstep = 0.007",
        "model.toml:9:8",
        "stability limit of rk4 for this model and grid, 0.00696323"
    )]
    [TestCase("end = 0.1", "end = 0.1\nstep = 0.0051\n[solver]\nstepper = \"Euler\"", "model.toml:9:8", "0.005.")]
    [TestCase("cells = 10", "cells = 1e13", "model.toml:3:9", "of memory")]
    [TestCase("amplitude = \"2*integral(", "a = \"2*(", "model.toml:10:6", "one number")]
    [TestCase("amplitude = \"", "a = \"at(u, 2) + ", "model.toml:10:6", "outside the domain")]
    [TestCase(
        "[observables]",
        "[ensemble]\nruns = 2\n[observables]\namplitude_sd = 1",
        "model.toml:12:",
        "taken by the standard deviation"
    )]
    [TestCase(
        "[time]",
        "[parameters]\na = { distribution = \"beta\", alpha = 1, beta = 1, range = [2, 3] }\n[time]",
        "model.toml:8:",
        "none of this beta law"
    )]
    [TestCase(
        "[time]",
        "[parameters]\nrate = 1\n[ensemble]\nsweep = { rat = [1] }\n[time]",
        "model.toml:10:",
        "Did you mean 'rate'?"
    )]
    public void AMistakeIsNamedWithItsPlace(string good, string bad, string place, string cause) =>
        Assert.That(Refusal(Specimens.Heat.Replace(good, bad), ranks: 2), Does.StartWith(place).And.Contain(cause));

    [TestCase(
        "parameters.a={distribution='uniform', range=[-1, 1]}|reactions=[{equation='u ->', rate='a'}]",
        "negative for some values"
    )]
    [TestCase("time.steady=true|species.u.source=t", "no steady state")]
    [TestCase("domain.stretch.x=2*s", "Make it run from 0 to 1")]
    [TestCase("domain.x=[0, 2, 1]|domain.cells=2", "larger than the one before")]
    [TestCase("time.mesh=[0.01, 0.02]", "does not cover the run")]
    [TestCase("solver={stepper='theta', theta=2}", "from 0 to 1")]
    public void AContradictionBetweenKeysIsNamed(string keys, string cause) =>
        Assert.That(Refusal(Specimens.Heat, 1, keys.Split('|')), Does.Contain(cause));

    [Test]
    public void BlocksThinnerThanTheHaloAreRefused() =>
        Assert.That(Refusal(Specimens.Heat, ranks: 11), Does.Contain("thinner than the halo"));

    [Test]
    public void NestingPastTheLimitIsRefused() =>
        Assert.That(
            Refusal(Specimens.Heat, 1, $"species.u.source={new string('(', 100_000)}u{new string(')', 100_000)}"),
            Does.Contain("100")
        );

    [Test]
    public void DiffusionThatOutgrowsTheStepLaterIsRefusedAtTheStart() =>
        Assert.That(
            Refusal(Specimens.Heat, 1, "species.u.diffusion=1 + 10*t", "time.step=0.004", "solver.stepper=euler"),
            Does.Contain("0.0025")
        );

    [Test]
    public void AnUnstableStepCanBeAllowedWithAWarning() =>
        Assert.That(
            Solve(Specimens.Heat, "time.step=0.01", "solver.allow_unstable=true").Warnings,
            Does.Contain("stability limit")
        );

    [Test]
    public void AKeyOfAnotherMethodGetsANote() =>
        Assert.That(
            Solve(Specimens.Heat, "solver.system_size=100").Warnings,
            Does.Contain("solver.system_size has no effect")
        );
}
