namespace RDHpc.Tests.Methods;

/// <summary>
/// The cases of Swailem and Täuber (2024). Bands are about 4σ. Values that the paper does not print are exact, or come
/// from an independent program.
/// </summary>
public class LatticeGasPaperTests : Sandbox
{
    private const string Crowd = """
        seed = 1
        [parameters]
        sigma = 0.05
        K = 2
        [domain]
        x = [0, 100]
        y = [0, 100]
        cells = 100
        boundary = "periodic"
        [species.A]
        diffusion = 0.25
        initial = 1
        [[reactions]]
        name = "birth"
        equation = "A -> 2 A"
        propensity = "sigma"
        [time]
        end = 50
        [solver]
        method = "lattice-gas"
        capacity = "K"
        [observables]
        a = "mean(A)"
        [output]
        observe_every = 1
        frames = false
        [ensemble]
        runs = 20
        """;

    private static readonly string Predators = Repository.Example("lattice-predator-prey");

    private static string Cycle(string equation, double propensity) =>
        $"reactions=[{string.Join(", ", new[] { "AB", "BC", "CA" }.Select(pair => $"{{name = '{pair}', equation = '{string.Format(equation, pair[0], pair[1])}', propensity = {propensity}}}"))}]";

    private static double Mean(Output run, string column, int from) => run[column][from..].Average();

    [Test]
    [Category("Slow")]
    public void CoagulationInOneDimensionFollowsItsExactSolution()
    {
        Output run = Solve(
            Crowd,
            2,
            "domain={x = [0, 100000], cells = 100000, boundary = 'periodic'}",
            "species.A.diffusion=0.5",
            "parameters.K=1",
            "reactions=[{name = 'merge', equation = '2 A -> A', propensity = 1}]",
            "time.end=1000",
            "ensemble.runs=12"
        );

        Assert.Multiple(() =>
        {
            Assert.That(run["a"][1], Is.EqualTo(0.619486).Within(0.0015));
            Assert.That(run["a"][10], Is.EqualTo(0.239955).Within(0.0009));
            Assert.That(run["a"][100], Is.EqualTo(0.079155).Within(0.0005));
            Assert.That(run["a"][1000], Is.EqualTo(0.025204).Within(0.00025));
            Assert.That(Fit(run, "--power", "a", "--from", "100")["exponent"][0], Is.EqualTo(-0.5).Within(0.01));
            Assert.That(
                Fit(run, "--power", "merge_raw_rate", "--from", "100")["exponent"][0],
                Is.EqualTo(-1).Within(0.06)
            );
            Assert.That(
                Fit(run, "--power", "merge_raw_rate", "--against", "merge_actors", "--from", "100")["exponent"][0],
                Is.EqualTo(2).Within(0.12)
            );
        });
    }

    /// <summary>Occupations are Poisson, cut off at K. The logistic guess 1 − a/K would give 0.25.</summary>
    [Test]
    public void CrowdedHopsSucceedWhereASiteIsNotFull() =>
        Assert.That(
            Mean(
                Solve(Crowd, 2, "reactions=[]", "species.A.initial=1.5", "time.end=150", "ensemble.runs=12"),
                "A_motion_rate",
                from: 51
            ),
            Is.EqualTo(0.41144).Within(0.001).And.Not.EqualTo(0.25).Within(0.001)
        );

    [Test]
    public void RestrictedBirthFallsAlongThePublishedLine()
    {
        var line = Fit(Solve(Crowd, 2), "--line", "birth_raw_rate", "--against", "birth_actors");

        Assert.That(line["intercept"][0], Is.EqualTo(0.067).Within(0.003));
        Assert.That(line["slope"][0], Is.EqualTo(-0.033).Within(0.0015));
    }

    /// <summary>The maxima are flat, so that an independent program's are known only to a few steps.</summary>
    [Test]
    [Category("Slow")]
    public void TheCrossoverTimeGrowsWithTheLogarithmOfTheCapacity() =>
        Assert.That(
            Fit(
                Solve(Crowd, 2, "ensemble.sweep={K = [5, 20]}", "time.end=75"),
                "--peak",
                "birth_actors/K + birth_raw_rate/sigma"
            )["place"],
            Is.EqualTo(new[] { 28, 59 }).Within(4)
        );

    [Test]
    public void PredatorsAndPreyShowTheirMacroscopicRates()
    {
        Output run = Solve(Predators, 2, "ensemble.runs=6", "output.frames=false");

        double[] rates = Fit(run, "--from", "301", "--rates", "mean-field.toml")["value"];
        Launch(
                "run",
                "mean-field.toml",
                "--set",
                "domain.cells=4",
                "--set",
                "species.predator.initial=0.1225",
                "--set",
                "species.prey.initial=0.49",
                "--set",
                "time.end=20"
            )
            .Succeeded();

        var equations = new Output(At("out", "mean-field"));
        Assert.Multiple(() =>
        {
            Assert.That(Mean(run, "a", from: 300), Is.EqualTo(0.1226).Within(0.0015));
            Assert.That(Mean(run, "b", from: 300), Is.EqualTo(0.490).Within(0.006));
            Assert.That(4 * rates[0], Is.EqualTo(0.451).Within(0.003));
            Assert.That(4 * rates[1], Is.EqualTo(0.250).Within(0.005));
            Assert.That(rates[2], Is.EqualTo(0.5).Within(0.002));
            Assert.That(rates[3], Is.EqualTo(0.1249).Within(0.002));
            Assert.That(rates[4], Is.EqualTo(1.019).Within(0.010));

            // The rate equations circle their fixed point, which is the lattice's state.
            Assert.That(equations["a"], Has.All.EqualTo(0.1226).Within(0.005));
        });
    }

    [Test]
    public void WeakPredatorsSurviveOnlyIfTheySearch()
    {
        string[] keys = ["reactions.2.propensity=0.8", "time.end=500", "output.frames=false"];

        Output searching = Solve(Predators, [.. keys, "reactions.2.search=true"]);

        Assert.That(Solve(Predators, keys).Final("a"), Is.Zero);
        Assert.That(
            new[] { Mean(searching, "a", from: 300), Mean(searching, "b", from: 300) },
            Is.EqualTo(new[] { 0.10, 0.58 }).Within(0.02)
        );
    }

    [Test]
    [Category("Slow")]
    public void RockPaperScissorsHasItsCouplings()
    {
        double[] couplings =
        [
            .. new[] { 0.4, 1 }.Select(propensity =>
            {
                Output run = Solve(
                    Predators,
                    2,
                    [
                        .. Three("initial = '1/3', motion = 'exchange'"),
                        Cycle("{0} + {1} -> 2 {0}", propensity),
                        "time.end=500",
                        "ensemble.runs=5",
                    ]
                );
                return new[] { "AB", "BC", "CA" }.Average(rule => Mean(run, $"{rule}_coupling", from: 201));
            }),
        ];

        Assert.That(couplings[0], Is.EqualTo(0.324).Within(0.006));
        Assert.That(couplings[1], Is.EqualTo(0.691).Within(0.014));
        Assert.That(Math.Log(couplings[1] / couplings[0]) / Math.Log(2.5), Is.EqualTo(0.85).Within(0.05));
    }

    /// <summary>
    /// Where sites hold many, the lattice is near its rate equations, whose cycle has ω² = birth·death.
    /// </summary>
    [Test]
    public void PredatorsAndPreyOscillateAsTheirMeasuredRatesSay()
    {
        Output run = Solve(
            Predators,
            "domain={x = [0, 10], y = [0, 10], cells = 10, boundary = 'periodic'}",
            "solver.capacity=1000",
            "species.predator.initial=60",
            "species.prey.initial=40",
            "reactions.0.propensity=0.1",
            "reactions.1.propensity=0.1",
            "reactions.2.propensity=0.002",
            "output.frames=false"
        );

        double[] rates = Fit(run, "--rates", "mean-field.toml", "--raw")["value"];
        var spectrum = Fit(run, "--frequency", "a");

        Assert.That(
            spectrum["angular_frequency"][0],
            Is.EqualTo(Math.Sqrt(rates[2] * rates[3])).Within(Math.PI * spectrum["resolution"][0])
        );
    }

    private static string[] Three(string keys) =>
        [
            $"species={{{string.Join(", ", "ABC".Select(name => $"{name} = {{diffusion = 0.25, {keys}}}"))}}}",
            "observables={}",
            "output.frames=false",
        ];
}
