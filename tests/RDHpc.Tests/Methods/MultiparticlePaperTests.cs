namespace RDHpc.Tests.Methods;

/// <summary>The cases of Vigelius and Meyer (2012), against their exact solutions. Bands are 4σ.</summary>
public class MultiparticlePaperTests : Sandbox
{
    private const string Plane = """
        seed = 1
        [domain]
        x = [-16.25, 40.25]
        y = [-24.25, 16.25]
        cells = [113, 81]
        [species.u]
        diffusion = [1, 0.5]
        velocity = [3, -1]
        count = 1000000
        position = [0, 0]
        [time]
        end = 4
        [solver]
        method = "multiparticle"
        [definitions]
        X = "integral(x*u)/integral(u)"
        Y = "integral(y*u)/integral(u)"
        [observables]
        total = "integral(u)"
        mean_x = "X"
        mean_y = "Y"
        xx = "integral(x^2*u)/integral(u) - X^2"
        xy = "integral(x*y*u)/integral(u) - X*Y"
        yy = "integral(y^2*u)/integral(u) - Y^2"
        """;

    private const string Line = """
        [domain]
        x = [-2.5, 2.5]
        cells = 5
        [species.u]
        diffusion = 1
        form = "ito"
        count = 1
        position = [0]
        [time]
        end = 1
        [solver]
        method = "multiparticle"
        mode = "mean"
        [observables]
        centre = "integral(x*u)"
        variance = "integral(x^2*u) - integral(x*u)^2"
        """;

    private static readonly string[] Moments = ["mean_x", "mean_y", "xx", "xy", "yy"];

    private static string Centres(double first, double last, double h, string axes = "x") =>
        $"domain={{{string.Concat(axes.Select(axis => $"{axis} = [{first - h / 2:R}, {last + h / 2:R}], "))}cells = {Math.Round((last - first) / h) + 1}}}";

    private static double[] Last(Output run, params string[] columns) => [.. columns.Select(column => run[column][^1])];

    private static double Count(Output run, string key) =>
        run.Record.GetProperty("solver").GetProperty(key).GetDouble();

    [TestCase(1, 0.163953414, 0.259370482, 0.095417068)]
    [TestCase(4, 0.134328680, 0.547339595, 0.010024874)]
    [TestCase(0, 1.0 / 6, 1.0 / 6, 1.0 / 6)]
    [TestCase(1e-12, 1.0 / 6, 1.0 / 6, 1.0 / 6)]
    public void OneStepHasTheFirstPassageProbabilities(double velocity, double step, double up, double down)
    {
        double taken = Count(Solve(Line, $"species.u.velocity={velocity}"), "step_length");

        Assert.That(taken, Is.EqualTo(step).Within(1e-9));
        Assert.That(
            Solve(Line, $"species.u.velocity={velocity}", $"time.end={taken:R}").Last("fields/u"),
            Is.EqualTo(new[] { 0, down, 1 - up - down, up, 0 }).Within(1e-9)
        );
    }

    [Test]
    public void ObliqueDriftHasItsExactMoments()
    {
        Output mean = Solve(Plane, "solver.mode=mean");
        Output counts = Solve(Plane);

        Assert.That(Last(mean, Moments), Is.EqualTo(new[] { 12, -4, 8, 0, 4 }).Within(1e-9));
        Assert.That((Count(mean, "sweeps_u_x"), Count(mean, "sweeps_u_y")), Is.EqualTo((100, 49)));
        Assert.That(counts["total"], Has.All.EqualTo(1e6));
        Assert.That(
            Last(counts, Moments)
                .Zip([12, -4, 8, 0, 4], (found, exact) => Math.Abs(found - exact))
                .Zip([0.012, 0.008, 0.046, 0.023, 0.023], (error, band) => error / band),
            Has.All.LessThan(1)
        );
    }

    [Test]
    public void TheFokkerPlanckSchemeLosesDiffusionToDrift() =>
        Assert.That(
            Last(Solve(Plane, "solver.mode=mean", "solver.scheme=fokker-planck"), "xx", "yy"),
            Is.EqualTo(new[] { 6.557002, 3.673191 }).Within(1e-5)
        );

    [TestCase("first-passage", 9.73e-5, 6.60e-6, 4.21e-7)]
    [TestCase("fokker-planck", 1.47e-2, 3.39e-3, 8.32e-4)]
    public void TheDensityConvergesAtFourthOrSecondOrder(string scheme, params double[] errors) =>
        Assert.That(
            new[] { 0.5, 0.25, 0.125 }.Select(h =>
                Solve(
                    Line,
                    Centres(-16, 40, h),
                    $"solver.scheme={scheme}",
                    "species.u.velocity=3",
                    "time.end=4",
                    "species.u.exact=exp(-(x - 3*t)^2/(4*t))/sqrt(4*pi*t)"
                )["u_error_max"][^1]
            ),
            Is.EqualTo(errors).Within(2).Percent
        );

    [Test]
    public void AnOrnsteinUhlenbeckProcessHasItsMeanAndCovariance()
    {
        double Error(double h, string mode) =>
            Last(
                    Solve(
                        Plane,
                        Centres(-6, 6, h, "xy"),
                        $"solver.mode={mode}",
                        "time.end=1",
                        "species.u.position=[2, -1]",
                        "species.u.velocity=['-x - 0.5*y', '0.5*x - y']"
                    ),
                    Moments
                )
                .Zip([0.822060, 0.029897, 0.845262, 0.069912, 0.451735], (found, exact) => Math.Abs(found - exact))
                .Max();

        double fine = Error(0.1, "mean");

        Assert.That(fine, Is.LessThan(0.002));
        Assert.That(Error(0.2, "mean") / fine, Is.InRange(3, 5));
        Assert.That(Error(0.1, "counts"), Is.LessThan(0.006));
    }

    [Test]
    public void GeometricBrownianMotionIsLogNormal() =>
        Assert.That(
            Last(
                Solve(
                    Line,
                    Centres(0.2, 6, 0.02),
                    "species.u.velocity=0.5*x",
                    "species.u.diffusion=0.02*x^2",
                    "species.u.position=[1]"
                ),
                "centre",
                "variance"
            ),
            Is.EqualTo(new[] { 1.648721, 0.110935 }).Within(1e-4)
        );

    [Test]
    public void DriftMayDependOnAMomentOfTheWhole() =>
        Assert.That(
            Last(
                Solve(
                    Line,
                    Centres(-5, 5, 0.05),
                    "species.u.velocity=-x - 0.5*integral(x*u)",
                    "species.u.diffusion=0.5",
                    "species.u.position=[2]"
                ),
                "centre",
                "variance"
            ),
            Is.EqualTo(new[] { 0.446260, 0.432332 }).Within(1e-3)
        );

    [TestCase("form = 'ito'", "first-passage", -1)]
    [TestCase("form = 'ito', velocity = 3", "first-passage", 0)]
    [TestCase("form = 'flux'", "first-passage", 0)]
    [TestCase("form = 'flux'", "centred", 0)]
    public void AtRestItosFormPilesUpWhereDiffusionIsSlow(string keys, string scheme, int power)
    {
        Output run = Solve(
            Line,
            "domain={x = [0, 1], cells = 20}",
            $"species.u={{diffusion = '1 + 3*x', initial = 1, {keys}}}",
            $"solver.scheme={scheme}",
            "time.end=1.5"
        );

        double[] shape = [.. run.Last("grid/x").Select(x => Math.Pow(1 + 3 * x, power))];
        Assert.That(run.Last("fields/u"), Is.EqualTo(shape.Select(value => value / shape.Average())).Within(1e-10));
    }

    [Test]
    public void BirthAndDeathLeavePoissonCounts()
    {
        double[] counts = Solve(
                Plane,
                "domain={x = [0, 128], y = [0, 128], cells = 128, boundary = 'periodic'}",
                "species.u={diffusion = 1, velocity = [1, -0.5]}",
                "reactions=[{equation = '-> u', rate = 20}, {equation = 'u ->', rate = 2}]",
                "time.end=1"
            )
            .Last("fields/u");

        Assert.That(counts.Average(), Is.EqualTo(8.6466).Within(0.092));
        Assert.That(MathNet.Numerics.Statistics.Statistics.Variance(counts), Is.EqualTo(8.6466).Within(0.39));
    }

    /// <summary>
    /// Upstream the probability would be −0.0168. Clamping it would turn the drift into 2.32, and D is then 1.84.
    /// </summary>
    [Test]
    public void TheGuardKeepsTheDriftAndWarns()
    {
        Output run = Solve(Line, Centres(-10, 60, 1), "species.u.velocity=4", "time.step=0.02");

        Assert.That(Last(run, "centre", "variance"), Is.EqualTo(new[] { 4, 2 * 1.84 }).Within(1e-9));
        Assert.That(run.Warnings, Does.Contain("finer grid"));
        Assert.That(Count(run, "guarded_cells"), Is.EqualTo(71));
    }

    [Test]
    public void NeuronsLeanAwayFromTheRepellent()
    {
        Output run = Solve(Repository.Example("migrating-neurons"), "domain.cells=40");

        double sigma = run["spread"][^1] / Math.Sqrt(20_000);
        Assert.That(run["total"], Has.All.EqualTo(20_000));
        Assert.That(run["centre"][12], Is.Zero.Within(4 * sigma));
        Assert.That(run["centre"][^1], Is.GreaterThan(4 * sigma));
    }
}
