using MathNet.Numerics;

namespace RDHpc.Tests.Methods;

/// <summary>
/// The cases of Fröhner and Noé (2018), with faster rates. Values are exact, or from an independent program. Bands are
/// 4σ.
/// </summary>
public class DetailedBalanceTests : Sandbox
{
    private const string Pair = """
        seed = 1
        [parameters]
        L = 6
        [domain]
        x = [0, "L"]
        y = [0, "L"]
        z = [0, "L"]
        cells = 1
        boundary = "periodic"
        [species]
        A = { diffusion = 5, count = 1 }
        B = { diffusion = 5, count = 1 }
        C = { diffusion = 5 }
        [[reactions]]
        name = "binding"
        equation = "A + B <-> C"
        rate = "2*L^3/1.28"
        reverse_rate = 2
        radius = 2
        [[potentials]]
        between = ["A", "B"]
        energy = "2.5*(r - 2)^2"
        cutoff = 2
        [time]
        end = 22800
        step = 2e-4
        [solver]
        method = "brownian"
        scheme = "detailed-balance"
        [observables]
        bound = "integral(C)"
        [output]
        observe_every = 0.2
        """;

    private static readonly string Crowd = Repository.Example("crowded-binding");

    private static string Distances(string name) =>
        $"histograms.{name}={{reaction = '{name}', range = [0, 2], bins = 4}}";

    private static double Mean(Output run, string column, int from) => run[column][from..].Average();

    [Test]
    public void TheRateIsSharedOverTheEffectiveVolume()
    {
        double[] Constants(string model, params string[] keys) =>
            [
                .. Launch(["calibrate", Save(model), .. keys.SelectMany(key => new[] { "--set", key })])
                    .Succeeded()
                    .Split('\n')
                    .Where(line => line.Contains("volume") || line.Contains("intrinsic"))
                    .Select(line => double.Parse(line.Split('=')[1])),
            ];

        Assert.That(
            Constants(Pair, "parameters.L=16", "reactions.0.rate=0.32"),
            Is.EqualTo(new[] { 19.529349, 13.980972, 1.6329665e-2 }).Within(1e-4).Percent
        );
        Assert.That(
            Constants(Crowd, "domain.x=[0, 20]", "domain.y=[0, 20]", "domain.z=[0, 20]", "reactions.0.rate=0.05"),
            Is.EqualTo(new[] { 15.393354, 18.116968, 3.2407992e-3 }).Within(1e-4).Percent
        );
    }

    /// <summary>
    /// About 20,000 cycles. The plain scheme parts pairs evenly in the ball, and so drives a current.
    /// </summary>
    [TestCase("detailed-balance", 0.1581, 0.011, 0.1581, 0.011)]
    [TestCase("doi", 0.193, 0.016, 27.0 / 64, 0.014)]
    [Category("Slow")]
    public void OnePairBindsWhereItPartsOnlyInBalance(
        string scheme,
        double binding,
        double bindingBand,
        double parting,
        double partingBand
    )
    {
        Output run = Solve(Pair, $"solver.scheme={scheme}", Distances("binding"), Distances("binding_reverse"));

        Assert.That(run.Last("histograms/binding")[..3].Sum(), Is.EqualTo(binding).Within(bindingBand));
        Assert.That(run.Last("histograms/binding_reverse")[..3].Sum(), Is.EqualTo(parting).Within(partingBand));
        if (scheme != "doi")
        {
            Assert.That(1 / Mean(run, "bound", from: 0) - 1, Is.EqualTo(1.28).Within(0.055));
            Assert.That(
                run["binding_acceptance"].Concat(run["binding_reverse_acceptance"]).Where(double.IsFinite),
                Has.All.EqualTo(1)
            );
        }
    }

    /// <summary>
    /// P(c) is in proportion to (Kd·V)⁻ᶜ/(c!·(20 − c)!²). Were events dropped because an earlier one had only been
    /// looked at, the mean would be 3.55. Proposing faster than needed slows the reverse too, and keeps the law.
    /// </summary>
    [TestCase("")]
    [TestCase(", intrinsic_rate = 0.5")]
    public void ManyParticlesWithoutForcesFollowTheirExactLaw(string more) =>
        Assert.That(
            Mean(
                Solve(
                    Pair,
                    "potentials=[]",
                    "species.A.count=20",
                    "species.B.count=20",
                    $"reactions=[{{equation = 'A + B <-> C', rate = 10, reverse_rate = 1, radius = 2{more}}}]",
                    "time={end = 2100, step = 5e-3}",
                    "output.observe_every=0.5"
                ),
                "bound",
                from: 200
            ),
            Is.EqualTo(7.451).Within(0.12).And.Not.EqualTo(3.55).Within(0.12)
        );

    [TestCase("detailed-balance", 8.29, 0.25)]
    [TestCase("doi", 9.85, 0.4)]
    [Category("Slow")]
    public void CrowdingShiftsTheEquilibrium(string scheme, double bound, double band) =>
        Assert.That(
            Mean(
                Solve(
                    Crowd,
                    $"solver.scheme={scheme}",
                    "domain={x = [0, 7], y = [0, 7], z = [0, 7], cells = 1, boundary = 'periodic'}",
                    "species.A.count=16",
                    "species.B.count=16",
                    "time.end=2100",
                    "histograms={}",
                    "output={observe_every = 0.25}"
                ),
                "bound",
                from: 400
            ),
            Is.EqualTo(bound).Within(band)
        );

    /// <summary>Refusals slow both directions alike.</summary>
    [Test]
    [Category("Slow")]
    public void ACatalystKeepsTheEquilibriumOfItsRates()
    {
        Output run = Solve(
            Pair,
            "species.B.count=0",
            "species.C.count=1",
            "time.end=12000",
            "observables={b = 'integral(B)'}",
            "reactions=[{name = 'turn', equation = 'A + C <-> B + C', rate = 2000, reverse_rate = 1000, radius = 2}]",
            "potentials=[{between = ['A', 'C'], energy = '2.5*(r - 1)^2', cutoff = 1}, {between = ['B', 'C'], energy = '2.5*(r - 2)^2', cutoff = 2}]"
        );

        double b = Mean(run, "b", from: 0);
        Assert.That(b / (1 - b), Is.EqualTo(2).Within(0.15));
        Assert.That(run["turn_events"].Sum() / (12_000 * (1 - b)) / (2000 / 216.0), Is.EqualTo(0.748).Within(0.05));
    }

    /// <summary>
    /// In a field U = x, a change of species and a birth from a reservoir both follow Boltzmann's law.
    /// </summary>
    [Test]
    public void AnExternalPotentialEntersTheAcceptance()
    {
        Output run = Solve(
            Pair,
            "potentials=[]",
            "domain={x = [0, 2], cells = 1}",
            "solver.system_size=5000",
            "time={end = 12, step = 0.002}",
            "species={A = {diffusion = 1}, B = {diffusion = 1, potential = 'x'}, C = {}}",
            "reactions=[{equation = '<-> A', rate = 2, reverse_rate = 2}, {equation = 'A <-> B', rate = 2, reverse_rate = 2}]",
            "observables={a = 'integral(A)', b = 'integral(B)'}"
        );

        double b = 1 - Math.Exp(-2);
        Assert.That(run.Final("a"), Is.EqualTo(2).Within(4 * Math.Sqrt(2 / 5000.0)));
        Assert.That(run.Final("b"), Is.EqualTo(b).Within(4 * Math.Sqrt(b / 5000)));
        Assert.That(
            run.Final("energy") / 5000,
            Is.EqualTo(1 - 3 * Math.Exp(-2)).Within(4 * Math.Sqrt((2 - 10 * Math.Exp(-2)) / 5000))
        );
    }

    /// <summary>
    /// Two particles in a box: g(r) is V·exp(−U)/Z, and the pressure is kT·(1/V + 1/Z), with Z = V − Vex.
    /// </summary>
    [Test]
    public void OnePairHasItsBoltzmannEnergyPressureAndDistances()
    {
        const double Volume = 4.5 * 4.5 * 4.5;
        const double Z = Volume - 13.980972;
        static double Shell(Func<double, double> f, double from, double to) =>
            Integrate.GaussLegendre(r => 4 * Math.PI * r * r * Math.Exp(-2.5 * (r - 2) * (r - 2)) * f(r), from, to, 32);

        Output run = Solve(
            Pair,
            2,
            "parameters.L=4.5",
            "reactions=[]",
            "time={end = 0.5, step = 2.5e-4}",
            "output.observe_every=0.5",
            "ensemble.runs=4000",
            "histograms.g={pairs = ['A', 'B'], range = [1, 2], bins = 2, from = 0.5}"
        );

        Assert.That(
            run.Final("energy"),
            Is.EqualTo(Shell(r => 2.5 * (r - 2) * (r - 2), 0, 2) / Z).Within(4 * run.Final("energy_se"))
        );
        Assert.That(run.Final("pressure"), Is.EqualTo(1 / Volume + 1 / Z).Within(4 * run.Final("pressure_se")));
        Assert.That(
            run.Last("histograms/g")[1],
            Is.EqualTo(Volume / Z * Shell(_ => 1, 1.5, 2) / (4 * Math.PI / 3 * (8 - 3.375)))
                .Within(4 * run.Last("se/g")[1])
        );
    }
}
