namespace RDHpc.Tests.Numerics;

public class ErrorControlTests : Sandbox
{
    private const string TraceSpecies = """
        species.water = { initial = 55 }
        species.dye = { initial = 1e-12, source = "-7*dye" }
        time.end = 1
        observables.left = "1e12*mean(dye)"
        """;

    private static readonly string[] Adaptive = ["dormand-prince", "sdirk4"];

    [TestCaseSource(nameof(Adaptive))]
    public void ASmallAbsoluteToleranceResolvesATraceSpecies(string stepper) =>
        Assert.That(
            Solve(TraceSpecies, $"solver.stepper={stepper}", "time.absolute_tolerance={dye = 1e-24}").Final("left"),
            Is.EqualTo(Math.Exp(-7)).Within(1e-3).Percent
        );

    [TestCaseSource(nameof(Adaptive))]
    public void ALargeAbsoluteToleranceSavesTheStepsOfADecayThatNoLongerMatters(string stepper)
    {
        const string decay = """
            species.u = { initial = 1, source = "-u" }
            time.end = 100
            observables.left = "mean(u)"
            """;

        Output relative = Solve(decay, $"solver.stepper={stepper}");
        Output absolute = Solve(decay, $"solver.stepper={stepper}", "time.absolute_tolerance=1e-6");

        Assert.That(absolute.Steps, Is.LessThan(relative.Steps / 3));
        Assert.That(absolute.Final("left"), Is.Zero.Within(1e-5));
    }

    [Test]
    public void DenseOutputIsAccurateAndLeavesTheStepsAlone(
        [ValueSource(nameof(Adaptive))] string stepper,
        [Values("finite-difference", "spectral", "finite-element with an inflow", "graph")] string discretization
    )
    {
        string model = Eigenmodes.Model(discretization, Root);
        string[] keys = [$"solver.stepper={stepper}", "time.dense_output=true", "time.tolerance=1e-7"];

        Output once = Solve(model, keys);
        Output often = Solve(model, [.. keys, "output.observe_every=0.002"]);

        Assert.That(often["error"], Has.Length.EqualTo(501).And.All.LessThan(2e-6));
        Assert.That(often.Steps, Is.EqualTo(once.Steps).And.LessThan(100));
        Assert.That(often.Last("fields/u"), Is.EqualTo(once.Last("fields/u")));
    }

    /// <summary>The solution follows sin t to 1e-9, and the end of even a very long implicit step does so too.</summary>
    [Test]
    public void DenseOutputFollowsAStiffForcedSolutionBetweenTheEndsOfSteps()
    {
        const string model = """
            species.u = { source = "-1e9*(u - sin(t))" }
            time = { end = 20, dense_output = true, tolerance = 1e-4, absolute_tolerance = 1e-4 }
            solver.stepper = "sdirk4"
            output = { observe_every = 0.1, frames = false }
            observables.error = "abs(mean(u) - sin(t))"
            """;

        Assert.That(Solve(model)["error"], Has.All.LessThan(1e-3));
    }

    [Test]
    public void ASteadyStateWaitsForASmallSlowSpecies()
    {
        const string model = """
            species.u = { source = "1e6 - u" }
            species.v = { source = "1e-6*(1 - v)" }
            time.steady = true
            observables.slow = "mean(v)"
            """;

        Assert.That(Solve(model).Final("slow"), Is.EqualTo(1).Within(1e-6));
    }

    [Test]
    public void AFixedStepperNotesTheKeysOfErrorControl() =>
        Assert.That(
            Solve(TraceSpecies, "time.step=0.01", "time.absolute_tolerance=1", "time.dense_output=true").Warnings,
            Does.Contain("time.absolute_tolerance has no effect on rk4").And.Contain("time.dense_output has no effect")
        );
}
