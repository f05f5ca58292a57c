using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;

namespace RDHpc.Tests.Numerics;

/// <summary>Every scheme of the registry, on every discretization.</summary>
public class RegisteredSchemeTests : Sandbox
{
    private static IEnumerable<string> Discretizations => Eigenmodes.Discretizations;

    private static IEnumerable<string> FixedSchemes =>
        TimeSchemes.All.Where(scheme => !scheme.IsAdaptive && scheme is not ExactScheme).Select(scheme => scheme.Name);

    private static IEnumerable<string> AdaptiveSchemes =>
        TimeSchemes.All.Where(scheme => scheme.IsAdaptive).Select(scheme => scheme.Name);

    [Test]
    public void HalvingTheStepShowsTheStatedOrder(
        [ValueSource(nameof(FixedSchemes))] string scheme,
        [ValueSource(nameof(Discretizations))] string discretization
    )
    {
        double coarse = Error(discretization, $"solver.stepper={scheme}", "time.step=1/32");
        double fine = Error(discretization, $"solver.stepper={scheme}", "time.step=1/64");

        Assert.That(Math.Log2(coarse / fine), Is.EqualTo(TimeSchemes.Named(scheme).Order).Within(0.2));
    }

    /// <summary>The step is held at its longest by a loose tolerance, and the first short steps add next to no error.</summary>
    [Test]
    public void AnAdaptiveSchemeHasItsOrderAtItsLongestStep([ValueSource(nameof(AdaptiveSchemes))] string scheme)
    {
        string[] keys = [$"solver.stepper={scheme}", "time.tolerance=0.1", "solver.tolerance=1e-13"];

        double coarse = Error("graph", [.. keys, "time.step=1/32"]);
        double fine = Error("graph", [.. keys, "time.step=1/64"]);

        Assert.That(Math.Log2(coarse / fine), Is.EqualTo(TimeSchemes.Named(scheme).Order).Within(0.4));
    }

    /// <summary>The problem damps its errors, so the global one is within a few times the tolerance of a step.</summary>
    [Test]
    public void AnAdaptiveSchemeMeetsItsTolerance(
        [ValueSource(nameof(AdaptiveSchemes))] string scheme,
        [ValueSource(nameof(Discretizations))] string discretization
    ) => Assert.That(Error(discretization, $"solver.stepper={scheme}", "time.tolerance=1e-8"), Is.LessThan(5e-8));

    [Test]
    public void ASteadyStateIsFound([ValueSource(nameof(Discretizations))] string discretization)
    {
        string model = Eigenmodes.Model(discretization, Root).Replace("shape*cos(2*t)", "5*(known - u)");

        Output run = Solve(model, "definitions.g=1", "species.u.initial=0", "time={steady = true}");

        Assert.That(run.Final("error"), Is.LessThan(1e-8));
    }

    /// <summary>The L1 formula is exact for a solution that is linear in time, whose half derivative is 2√(t/π).</summary>
    [Test]
    public void AMemoryInTimeIsFollowed([ValueSource(nameof(Discretizations))] string discretization)
    {
        string model = Eigenmodes.Model(discretization, Root).Replace("cos(2*t)", "2*sqrt(t/pi)");

        Output run = Solve(model, "definitions.g=1 + t", "species.u.time_order=0.5", "time.step=0.05");

        Assert.That(run.Final("error"), Is.LessThan(1e-8));
    }

    [TestCase("finite-difference", "100*sin(pi/10)^2")]
    [TestCase("spectral", "pi^2")]
    [TestCase("graph", "(2 - 2*cos(2*pi/5))")]
    [TestCase("fractional graph", "(2 - 2*cos(2*pi/5))^0.75")]
    public void TheExactStepperMakesNoError(string discretization, string eigenvalue)
    {
        Output run = Solve(
            Eigenmodes.Model(discretization, Root),
            "solver.stepper=exact",
            "species.u.source=0",
            "species.u.diffusion=0.3",
            $"definitions.g=exp(-0.3*{eigenvalue}*t)",
            "output.every=0.25"
        );

        Assert.That(run["error"], Has.All.LessThan(1e-11));
        Assert.That(run.Steps, Is.EqualTo(4));
    }

    /// <summary>u = x + exp(−π²t)·sin πx, which polynomials of degree 16 and 32 cubic elements resolve.</summary>
    [TestCase("legendre", "solver.degree=16", 1e-10)]
    [TestCase("bernstein", "solver.degree=16", 1e-8)]
    [TestCase("finite-element", "solver.degree=3", 1e-5)]
    public void TheExactStepperTakesConstantWallValues(string method, string degree, double tolerance)
    {
        const string model = """
            domain = { x = [0, 1], cells = 8 }
            species.u = { diffusion = 1, initial = "x + sin(pi*x)", boundary = { value = "x" } }
            time.end = 0.05
            observables.error = "max(abs(u - x - exp(-pi^2*t)*sin(pi*x)))"
            """;

        Output run = Solve(model, $"solver.method={method}", degree, "solver.stepper=exact");

        Assert.That(run.Final("error"), Is.LessThan(tolerance));
    }

    [Test]
    public void AMatrixFunctionFollowsASolutionThatDecaysOutOfRange()
    {
        string[] keys = ["species.u.source=0", "species.u.linear=-100", "definitions.g=0", "time={end=8, step=0.05}"];

        Assert.That(Error("fractional graph", [.. keys, "solver.stepper=etd2rk"]), Is.LessThan(1e-300));
    }

    [Test]
    public void ATwoStepSchemeIsGivenEvenSteps([Values("legendre", "finite-element", "graph")] string discretization) =>
        Assert.That(Error(discretization, "solver.stepper=etd2ab"), Is.LessThan(1e-5));

    private double Error(string discretization, params string[] keys) =>
        Solve(Eigenmodes.Model(discretization, Root), [.. keys, "output.frames=false"]).Final("error");
}
