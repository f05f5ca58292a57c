namespace RDHpc.Tests.Methods;

/// <summary>The results of Chubynsky and Slater (2012). Bands are 4σ.</summary>
public class LatticeWalkTests : Sandbox
{
    /// <summary>From 0 to walls at ±1, which lie on sites.</summary>
    private const string Escape = """
        seed = 1
        [domain]
        x = [-1, 1]
        cells = 4
        centering = "node"
        boundary = "absorbing"
        [species.u]
        diffusion = 0.5
        count = 1000000
        position = [0]
        [time]
        end = 40
        [solver]
        method = "lattice-walk"
        mode = "mean"
        """;

    private static readonly string[] Moments = ["u_passage_time", "u_passage_time2", "u_passage_time3"];

    private static string Box(int dimensions, double half, int cells, string boundary) =>
        $"domain={{{string.Concat("xyz"[..dimensions].Select(axis => $"{axis} = [{-half}, {half}], "))}cells = {cells}, boundary = {boundary}}}";

    private static string Start(params double[] position) =>
        $"species.u={{diffusion = 1, count = 1, position = [{string.Join(", ", position)}]}}";

    [Test]
    public void FirstPassageMomentsAreExact([Values(1, 2, 4, 8)] int n)
    {
        double[] Found(string scheme) =>
            [.. Moments.Select(Solve(Escape, $"domain.cells={2 * n}", $"solver.scheme={scheme}").Final)];

        Assert.That(
            Found("product"),
            Is.EqualTo(new[] { 1, 5.0 / 3, 61.0 / 15 + 2 / (45 * Math.Pow(n, 4)) }).Within(1e-9)
        );
        Assert.That(
            Found("ordinary"),
            Is.EqualTo(new[] { 1, (5 - 2.0 / (n * n)) / 3, 61.0 / 15 - 10.0 / (3 * n * n) + 4 / (15 * Math.Pow(n, 4)) })
                .Within(1e-9)
        );
    }

    /// <summary>The ordinary walk arrives only at every second step, and then at twice the rate.</summary>
    [TestCase("product", 2, 1, 1.567223, 1.232782)]
    [TestCase("ordinary", 10, 2, 1.583844, 1.238808)]
    public void TheRateDecaysAsPublished(string scheme, int n, int parity, double factor, double decay)
    {
        Output run = Solve(
            Escape,
            $"domain.cells={2 * n}",
            $"solver.scheme={scheme}",
            "time.end=10",
            "output={observe_every = 1}"
        );

        var tail = Fit(run, "--exponential", $"u_passage_rate/{parity}", "--from", "4");
        Assert.That(new[] { tail["factor"][0], tail["decay"][0] }, Is.EqualTo(new[] { factor, decay }).Within(1e-6));
    }

    [Test]
    public void RandomWalksHaveThoseMoments([Values("walkers", "counts")] string mode)
    {
        Output optimal = Solve(Escape, $"solver.mode={mode}", "time.end=16");
        Output ordinary = Solve(Escape, $"solver.mode={mode}", "time.end=16", "solver.scheme=ordinary");

        Assert.That(optimal.Final(Moments[0]), Is.EqualTo(1).Within(0.0033));
        Assert.That(optimal.Final(Moments[1]), Is.EqualTo(5.0 / 3).Within(0.013));
        Assert.That(ordinary.Final(Moments[1]), Is.EqualTo(1.5).Within(0.013).And.Not.EqualTo(5.0 / 3).Within(0.013));
    }

    [Test]
    public void AWallHalfACellAwayDelaysThePassage([Values(3, 5, 9)] int sites) =>
        Assert.That(
            Solve(Escape, "domain.centering=cell", $"domain.cells={sites}", "time.end=48").Final(Moments[0]),
            Is.EqualTo(1 + 1.0 / (sites * sites)).Within(1e-9)
        );

    [TestCase("product", 4, 48, 16, 2872.0 / 3, 64)]
    [TestCase("compact", 4, 48, 16, 2872.0 / 3, 572.0 / 9)]
    [TestCase("ordinary", 4, 48, 44.0 / 3)]
    public void AFreeWalkHasTheseMoments(string scheme, params double[] moments)
    {
        string[] powers = ["x^2", "x^4", "x^2*y^2", "x^6", "(x*y*z)^2"];

        Output run = Solve(
            Escape,
            [
                Box(3, 12.5, 25, "'periodic'"),
                Start(0, 0, 0),
                $"solver.scheme={scheme}",
                "time.end=2",
                .. powers.Select((power, i) => $"observables.m{i}=integral(u*{power})"),
            ]
        );

        Assert.That(run.Steps, Is.EqualTo(12));
        Assert.That(moments.Select((_, i) => run.Final($"m{i}")), Is.EqualTo(moments).Within(1e-9));
    }

    /// <summary>⟨x⁴⟩ = 12D²t² + (2p − 12p²)·t/τ. Walkers go round the ring, and their displacements do not.</summary>
    [Test]
    public void AnyStepProbabilityMayBeChosen([Values(0.05, 0.5)] double p)
    {
        double fourth = 48 + (2 * p - 12 * p * p) * 2 / p;
        string[] keys = [Start(0), $"time={{end = 2, step = {p}}}", "observables.m=integral(u*x^4)"];

        Output walkers = Solve(
            Escape,
            [.. keys, Box(1, 1.5, 3, "'periodic'"), "solver.mode=walkers", "species.u.count=100000"]
        );

        Assert.That(
            Solve(Escape, [.. keys, Box(1, 40.5, 81, "'periodic'")]).Final("m"),
            Is.EqualTo(fourth).Within(1e-9)
        );

        // For a normal law of variance 4, x² has the variance 32 and x⁴ has 96·4⁴; the slow walk's tails are longer.
        Assert.That(walkers.Final("u_displacement2"), Is.EqualTo(4).Within(4 * Math.Sqrt((fourth - 16) / 1e5)));
        Assert.That(walkers.Final("u_displacement_x4"), Is.EqualTo(fourth).Within(4 * Math.Sqrt(1.5 * 96 * 256 / 1e5)));
    }

    [TestCase(2, "product", 1.808e-4, 1.168e-5, 7.359e-7)]
    [TestCase(2, "compact", 1.808e-4, 1.168e-5, 7.359e-7)]
    [TestCase(2, "ordinary", 1.66e-2, 4.30e-3, 1.08e-3)]
    [TestCase(3, "product", 1.328e-5, 8.485e-7, 5.333e-8)]
    [TestCase(3, "compact", 3.835e-5, 2.433e-6, 1.527e-7)]
    public void WallsKeepTheOrder(int dimensions, string scheme, params double[] errors)
    {
        (string axes, string mode, double rate) =
            dimensions == 2
                ? ("", "cos(pi*x)*cos(2*pi*y)", 5)
                : (
                    ", z = [0, 1], boundary = {y = 'absorbing', z_max = 'absorbing'}",
                    "cos(pi*x)*sin(pi*y)*cos(pi*z/2)",
                    2.25
                );

        Assert.That(
            new[] { 8, 16, 32 }.Select(cells =>
                Solve(
                        Escape,
                        $"domain={{x = [0, 1], y = [0, 1], cells = {cells}{axes}}}",
                        $"solver.scheme={scheme}",
                        "time.end=0.03125",
                        $"species.u={{diffusion = 1, initial = '{mode}', exact = '{mode}*exp(-{rate}*pi^2*t)'}}"
                    )
                    .Final("u_error_max")
            ),
            Is.EqualTo(errors).Within(1).Percent
        );
    }

    /// <summary>
    /// A diagonal move that a wall refuses whole, in place of letting it slide, is only of first order.
    /// </summary>
    [Test]
    public void RefusingCrossingMovesWouldFailThatTest()
    {
        const int Size = 8;
        static double Mode(int site) =>
            Math.Cos(Math.PI * (site % Size + 0.5) / Size) * Math.Cos(2 * Math.PI * (site / Size + 0.5) / Size);
        double[] field = [.. Enumerable.Range(0, Size * Size).Select(Mode)];
        for (int step = 0; step < 12; step++)
        {
            double[] old = field;
            field =
            [
                .. old.Select(
                    (own, site) =>
                        Enumerable
                            .Range(0, 9)
                            .Sum(move =>
                            {
                                int x = site % Size + move % 3 - 1;
                                int y = site / Size + move / 3 - 1;
                                return (move % 3 == 1 ? 4 : 1)
                                    * (move / 3 == 1 ? 4 : 1)
                                    / 36.0
                                    * (x is < 0 or Size || y is < 0 or Size ? own : old[y * Size + x]);
                            })
                ),
            ];
        }

        Assert.That(
            field.Select((value, site) => Math.Abs(value - Mode(site) * Math.Exp(-5 * Math.PI * Math.PI / 32))).Max(),
            Is.EqualTo(4.49e-2).Within(1).Percent
        );
    }

    /// <summary>The chances to stay, to move along one axis of the wall, and along two.</summary>
    [TestCase("product", "no-flux", 0.5, 0, 5.0 / 6)]
    [TestCase("product", "absorbing", 0.5, 1.0 / 3, 1.0 / 2)]
    [TestCase("product", "absorbing", 1, 1.0 / 6, 2.0 / 3)]
    [TestCase("product", "absorbing", 0.25, 2.0 / 3, 1.0 / 6)]
    [TestCase("compact", "no-flux", 0.5, 0, 5.0 / 9, 5.0 / 36)]
    [TestCase("compact", "absorbing", 0.5, 1.0 / 3, 1.0 / 3, 1.0 / 12)]
    [TestCase("product", "no-flux", 0.5, 0, 10.0 / 27, 5.0 / 54, 5.0 / 216)]
    [TestCase("product", "absorbing", 0.5, 1.0 / 3, 2.0 / 9, 1.0 / 18, 1.0 / 72)]
    [TestCase("compact", "no-flux", 0.5, 0, 7.0 / 18, 1.0 / 12, 1.0 / 36)]
    [TestCase("compact", "absorbing", 0.5, 1.0 / 3, 5.0 / 18, 1.0 / 36, 1.0 / 36)]
    [TestCase("compact", "absorbing", 1, 1.0 / 6, 1.0 / 3, 1.0 / 18, 1.0 / 36)]
    public void OneStepBesideAWallGivesThePublishedTable(
        string scheme,
        string wall,
        double distance,
        double lost,
        params double[] table
    )
    {
        double[] field = Solve(
                Escape,
                Box(table.Length, 2.5, 5, $"'{wall}'"),
                Start(new[] { -2.0, 0, 0 }[..table.Length]),
                $"solver.scheme={scheme}",
                $"solver.wall_distance={distance}",
                $"time.end={1.0 / 6:R}"
            )
            .Last("fields/u");

        int start = new[] { 0, 10, 60 }[table.Length - 1];
        Assert.That(
            new[] { 0, 5, 30 }[..table.Length].Select(move => field[start + move]),
            Is.EqualTo(table).Within(1e-15)
        );
        Assert.That(1 - field.Sum(), Is.EqualTo(lost).Within(1e-15));
    }

    [Test]
    public void NothingPassesAnObstacle(
        [Values("mean", "counts", "walkers")] string mode,
        [Values("product", "ordinary")] string scheme
    )
    {
        Output run = Solve(
            Escape,
            Box(2, 4, 8, "'no-flux'"),
            "domain.inside=abs(x - y) - 0.5",
            Start(2.5, -2.5),
            "species.u.count=10000",
            $"solver.mode={mode}",
            $"solver.scheme={scheme}",
            "time.end=100",
            "observables={here = 'integral(u*(x > y))', corner = 'integral(u*(x > 3 and y < -3))'}"
        );

        Assert.That(run.Final("here"), Is.EqualTo(10_000).Within(1e-8));
        Assert.That(
            run.Final("corner"),
            Is.EqualTo(10_000 / 28.0).Within(mode == "mean" ? 1e-3 : 4 * Math.Sqrt(10_000 / 28.0))
        );
    }

    [Test]
    public void AnAbsorbingObstacleIsAWallLikeAnyOther([Values("mean", "walkers")] string mode) =>
        Assert.That(
            Solve(
                    Escape,
                    Box(1, 1.8, 9, "{cut = 'absorbing'}"),
                    "domain.inside=1 - abs(x)",
                    $"solver.mode={mode}",
                    "species.u.count=100000"
                )
                .Final(Moments[0]),
            Is.EqualTo(1.04).Within(mode == "mean" ? 1e-9 : 4 * 0.85 / Math.Sqrt(1e5))
        );

    [TestCase("time.step=0.3", "at most")]
    [TestCase("species.u.velocity=1", "cannot honour species.u.velocity")]
    [TestCase("species.u.diffusion=1 + x", "only with constant coefficients")]
    [TestCase("species.u.source=1", "Walkers only move")]
    [TestCase("species.u.position=[1]", "on a wall")]
    [TestCase("species.u.count=1e15", "do not fit in memory")]
    [TestCase("solver.wall_distance=0.1", "from 0.2 to 1")]
    public void BadInputIsRefused(string key, string cause) =>
        Assert.That(Refusal(Escape, 1, "solver.mode=walkers", key), Does.Contain(cause));
}
