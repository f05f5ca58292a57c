namespace RDHpc.Tests.Numerics;

/// <summary>A fixed step that cannot follow the reactions must never give its answer in silence.</summary>
public class StepWarningTests : Sandbox
{
    private static IEnumerable<string> Discretizations => Eigenmodes.Discretizations;

    /// <summary>An explicit step multiplies the solution by 1 − 300h, which is stable only up to h = 1/150.</summary>
    [Test]
    public void ALossThatIsTooFastForAnExplicitStepIsWarnedOf(
        [ValueSource(nameof(Discretizations))] string discretization,
        [Values("imex-euler", "etd2rk")] string stepper
    )
    {
        string[] keys = [$"solver.stepper={stepper}", "species.u.source=-300*u", "time.end=0.04", "definitions.g=1"];
        string model = Eigenmodes.Model(discretization, Root);

        Assert.That(Solve(model, [.. keys, "time.step=0.01"]).Warnings, Does.Contain("unstable above a step of 0.006"));
        Assert.That(Solve(model, [.. keys, "time.step=0.005"]).Warnings, Does.Not.Contain("unstable"));
    }

    [Test]
    public void ALinearTermThatAMatrixFunctionLeavesOutCountsAsExplicit()
    {
        string[] keys = ["species.u.source=0", "time={end=0.04, step=0.01}", "solver.stepper=etdrk4"];
        string model = Eigenmodes.Model("fractional graph", Root);

        Assert.That(Solve(model, [.. keys, "species.u.linear=-300 - node"]).Warnings, Does.Contain("unstable"));
        Assert.That(Solve(model, [.. keys, "species.u.linear=-300"]).Warnings, Is.EqualTo("[]"));
    }

    /// <summary>u′ = u³ from 5 blows up at t = 0.02.</summary>
    [Test]
    public void ALinearisedStepThroughABlowUpIsWarnedOf([Values("finite-difference", "legendre")] string method)
    {
        const string model = """
            domain = { x = [0, 1], cells = 4 }
            species.u = { diffusion = 1, initial = 5, source = "u^3" }
            solver.stepper = "linearised-cn"
            """;

        Assert.That(
            Solve(model, $"solver.method={method}", "time={end=0.1, step=0.01}").Warnings,
            Does.Contain("blown up")
        );
        Assert.That(
            Solve(model, $"solver.method={method}", "time={end=0.01, step=0.001}").Warnings,
            Does.Not.Contain("blown up")
        );
    }

    [Test]
    public void FiniteElementsFollowATimeMeshByDefault() =>
        Assert.That(
            Solve(Eigenmodes.Model("finite-element", Root), "time.mesh={steps = 100, power = 2}").Final("error"),
            Is.LessThan(1e-3)
        );
}
