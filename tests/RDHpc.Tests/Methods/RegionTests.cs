namespace RDHpc.Tests.Methods;

public class RegionTests : Sandbox
{
    /// <summary>U is harmonic but for its quadratic part, and its outward slope on the circle is x + 2.</summary>
    private const string Disc = """
        definitions = { U = "x + x^2 + y^2" }
        domain = { x = [-1.1, 1.2], y = [-1.2, 1.1], inside = "x^2 + y^2 < 1" }
        species.u = { diffusion = 1, source = "U - u - 4", exact = "U" }
        time = { steady = true }
        observables = { area = "integral(1)", least = "min(x)", average = "mean(2)", rim = "at(u, 0.999, 0)" }
        """;

    [TestCase("value='U'", 2)]
    [TestCase("derivative='x + 2'", 1)]
    [TestCase("flux='x + 2 + U - u'", 1)]
    public void TheErrorFallsAtTheStatedOrder(string condition, double order)
    {
        double Error(int cells) =>
            Solve(Disc, 3, $"domain.cells={cells}", $"domain.boundary.cut={{{condition}}}")["u_error_l2"][0];

        Assert.That(Math.Log2(Error(32) / Error(256)) / 3, Is.GreaterThan(order - 0.2));
    }

    [Test]
    public void ObservablesSeeOnlyTheRegion()
    {
        Output run = Solve(Disc, "domain.cells=200", "domain.boundary={value='U'}");

        Assert.That(
            new[] { "area", "least", "average", "rim" }.Select(name => run[name][0]),
            Is.EqualTo(new[] { Math.PI, -1, 2, 2 }).Within(0.03)
        );
        Assert.That(run.Last("fields/u")[0], Is.Zero);
    }

    [Test]
    public void AClosedRegionKeepsItsAmountOnAnySplit([Values("rk4", "crank-nicolson")] string stepper)
    {
        string[] keys =
        [
            "domain.cells=21",
            "species.u={diffusion='1 + u', velocity=[1, 'x'], initial='random()'}",
            "time={end=0.02, step=0.001}",
            $"solver.stepper={stepper}",
            "observables={mass='integral(u)'}",
        ];

        Output run = Solve(Disc, keys);

        Assert.That(run["mass"][^1], Is.EqualTo(run["mass"][0]).Within(1e-10));
        Assert.That(Solve(Disc, 4, keys).Everything(), Is.EqualTo(run.Everything()));
    }

    [Test]
    public void AnEmptyRegionIsRefused() =>
        Assert.That(Refusal(Disc, 1, "domain.cells=9", "domain.inside=x > 5"), Does.Contain("No point"));
}
