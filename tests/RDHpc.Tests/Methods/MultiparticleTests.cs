using RDHpc.Diagnostics;

namespace RDHpc.Tests.Methods;

public class MultiparticleTests : Sandbox
{
    /// <summary>A model that was written for finite differences.</summary>
    private const string Autocatalysis = """
        seed = 1
        [domain]
        x = [0, 4]
        cells = 16
        [species.A]
        diffusion = 0.3
        initial = "1 + 0.5*cos(x)"
        boundary = { x_min = { value = 2 } }
        [species.B]
        diffusion = "0.1 + 0.05*x"
        velocity = 0.2
        initial = "0.5*exp(-(x - 2)^2)"
        [[reactions]]
        equation = "A + B -> 2 B"
        rate = 1.5
        [[reactions]]
        equation = "2 B -> A"
        rate = 0.4
        [time]
        end = 2
        step = 0.01
        [observables]
        amount = "integral(B)"
        """;

    private const string Particles = "solver.method=multiparticle";

    private static double Distance(Output one, Output other, string field) =>
        one.Last($"fields/{field}").Zip(other.Last($"fields/{field}"), (a, b) => Math.Abs(a - b)).Max();

    /// <summary>Fluctuations bias the mean by O(1/size), and spread it by O(1/√size).</summary>
    [Test]
    public void TheEnsembleMeanTendsToThePdeAsTheSystemGrows()
    {
        double exact = Solve(Autocatalysis)["amount"][^1];

        Output[] runs =
        [
            .. new[] { 3, 30, 3000 }.Select(size =>
                Solve(
                    Autocatalysis,
                    2,
                    Particles,
                    $"solver.system_size={size}",
                    $"ensemble.runs={(size < 100 ? 1000 : 40)}"
                )
            ),
        ];

        double[] errors = [.. runs.Select(run => Math.Abs(run["amount"][^1] - exact))];
        Assert.That(errors[0], Is.GreaterThan(10 * runs[0]["amount_se"][^1]));
        Assert.That(errors[1], Is.LessThan(errors[0] / 5));

        // Taking transport and reactions in turn costs up to step × rate = 1 % of the change.
        Assert.That(errors[2], Is.LessThan(4 * runs[2]["amount_se"][^1] + 0.002 * exact));
        Assert.That(
            runs[1]["amount_sd"][^1] / runs[2]["amount_sd"][^1],
            Is.EqualTo(10).Within(4 * 10 / Math.Sqrt(2 * 40))
        );
    }

    [Test]
    public void TheMeanModeConvergesToFiniteDifferences(
        [Values("{value = '1 + t'}", "{flux = 0.3}", "{flux = '-0.5*B'}", "{derivative = '1 - B'}", "'absorbing'")]
            string wall,
        [Values("cell", "node")] string centering
    )
    {
        double Error(int cells)
        {
            string[] keys =
            [
                $"species.B.boundary={{x_max = {wall}}}",
                $"domain.centering={centering}",
                $"domain.cells={cells}",
                "time={end = 0.5}",
            ];
            return Distance(
                Solve(Autocatalysis, keys),
                Solve(Autocatalysis, [.. keys, Particles, "solver.mode=mean"]),
                "B"
            );
        }

        double fine = Error(128);

        Assert.That(fine, Is.LessThan(2e-3).And.LessThan(Error(32) / 6));
    }

    [Test]
    public void ThreeAxesAreSweptInTurn() =>
        Assert.That(
            Solve(
                Specimens.Heat,
                Particles,
                "solver.mode=mean",
                "domain={x = [0, 1], y = [0, 1], z = [0, 1], cells = 16, boundary = {y = 'absorbing', z = 'periodic'}}",
                "species.u={diffusion = [1, 0.5, 0.1], velocity = [0, 0, 1], initial = 'cos(pi*x)*sin(pi*y)*sin(2*pi*z)'}",
                "species.u.exact=cos(pi*x)*sin(pi*y)*sin(2*pi*(z - t))*exp(-1.9*pi^2*t)"
            )["u_error_max"][^1],
            Is.LessThan(5e-5)
        );

    /// <summary>Independent walkers in touch with a reservoir have Poisson counts.</summary>
    [Test]
    public void AValueWallIsAReservoir([Values("cell", "node")] string centering)
    {
        Output run = Solve(
            Specimens.Heat,
            Particles,
            "solver.system_size=50",
            "ensemble.runs=2000",
            "time.end=1.5",
            $"domain={{x = [0, 1], cells = 5, centering = '{centering}'}}",
            "species.u={diffusion = 1, boundary = {x_min = {value = 2}, x_max = {value = 1}}}",
            "observables={n = '50*integral(u)'}"
        );

        Assert.That(run["n"][^1], Is.EqualTo(75).Within(4 * Math.Sqrt(75.0 / 2000)));
        Assert.That(Math.Pow(run["n_sd"][^1], 2), Is.EqualTo(75).Within(4 * 75 * Math.Sqrt(2.0 / 2000)));
    }

    [Test]
    public void ParticlesAreWholeKeptAndNeverNegative()
    {
        Output run = Solve(
            Specimens.Counts,
            Particles,
            "species.u.boundary=no-flux",
            "species.c.boundary=no-flux",
            "species.u.source=0",
            "domain.boundary=no-flux"
        );

        Assert.That(run["total"], Has.All.EqualTo(run["total"][0]));
        Assert.That(
            run.Last("fields/u").Concat(run.Last("fields/c")).Select(value => value * 16),
            Has.All.Matches<double>(n => n >= 0 && double.IsInteger(n))
        );
    }

    [Test]
    public void ACountIsPlacedExactlyAndInProportion()
    {
        Output run = Solve(
            Specimens.Heat,
            Particles,
            "species.u={initial = 'x', count = 1000}",
            "time.end=0",
            "ensemble.runs=500",
            "observables={total = 'integral(u)', left = 'integral(u*(x < 0.5))'}"
        );

        Assert.That((run["total"][0], run["total_sd"][0]), Is.EqualTo((1000, 0)));
        Assert.That(run["left"][0], Is.EqualTo(250).Within(4 * Math.Sqrt(187.5 / 500)));
        Assert.That(Math.Pow(run["left_sd"][0], 2), Is.EqualTo(187.5).Within(4 * 187.5 * Math.Sqrt(2.0 / 500)));
    }

    /// <summary>
    /// The variance is 2∫D dt, though the step was planned when D was a hundredth of what it becomes.
    /// </summary>
    [Test]
    public void AStepIsCutWhenDiffusionHasGrown()
    {
        Output run = Solve(
            Specimens.Heat,
            Particles,
            "solver.mode=mean",
            "domain={x = [-40.5, 40.5], cells = 81}",
            "time={end = 2, step = 0.5}",
            "species.u={diffusion = 'if(t < 1, 0.1, 10)', count = 1, position = [0]}",
            "observables={variance = 'integral(x^2*u)'}"
        );

        Assert.That(run["variance"][^1], Is.EqualTo(20.2).Within(1e-9));
        Assert.That(run.Last("fields/u"), Has.None.Negative);
    }

    [TestCase(4, false)]
    [TestCase(40, true)]
    public void CellsThatLosePairsGetAWarning(int cells, bool warns) =>
        Assert.That(
            Solve(
                Autocatalysis,
                Particles,
                $"domain={{x = [0, 4], y = [0, 4], z = [0, 4], cells = {cells}}}",
                "species.B.velocity=[0, 0, 0]",
                "solver.system_size=30",
                "time.end=0.01"
            )
                .Warnings.Contains("bimolecular"),
            Is.EqualTo(warns)
        );

    [TestCase("reactions.1={equation = 'B -> A', law = 'B - 1'}", "propensity of the reaction B -> A is -")]
    [TestCase("reactions.1={equation = 'B -> A', law = 'sqrt(1 - t)'}", "is NaN at t = 1")]
    [TestCase("species.A.diffusion=1 - t", "diffusion of A is -")]
    [TestCase("species.A.boundary={x_min = {flux = 1e16}}", "overflow")]
    [TestCase("reactions=[{equation = '2 A -> 3 A', rate = 5}]", "growth without bound")]
    public void ARunThatCannotGoOnSaysWhyAndWhere(string key, string cause) =>
        Assert.That(
            () => Solve(Autocatalysis, 2, Particles, "solver.system_size=100", key),
            Throws.TypeOf<RunException>().With.Message.Contain(cause).And.Message.Contain("x = ")
        );

    [TestCase("species.A.initial=cos(x)", "not negative")]
    [TestCase("solver.system_size=1e18", "overflow")]
    [TestCase("species.B.form=laplacian", "only in a form that keeps the amount")]
    [TestCase("species.A.noise=1", "cannot honour species.A.noise")]
    [TestCase("species.A={count = 5, position = [9]}", "outside the domain")]
    [TestCase("species.A.boundary={x_min = {value = -1}}", "not negative")]
    [TestCase("reactions.0={equation = 'A -> B', propensity = 1}", "cannot honour reactions.propensity")]
    public void BadInputIsRefused(string key, string cause) =>
        Assert.That(Refusal(Autocatalysis, 2, Particles, key), Does.Contain(cause));
}
