using RDHpc.Diagnostics;

namespace RDHpc.Tests.Methods;

/// <summary>Means over particles are allowed four standard errors.</summary>
public class BrownianTests : Sandbox
{
    private const int Walkers = 40_000;

    private static readonly string Line = $$"""
        seed = 1
        [domain]
        x = [0, 1]
        cells = 50
        [species.u]
        diffusion = 1
        initial = "1 + cos(pi*x)"
        [time]
        end = 0.1
        [solver]
        method = "brownian"
        system_size = {{Walkers}}
        [observables]
        amount = "integral(u)"
        moment = "integral(x*u)"
        """;

    private const string Pde = "solver.method=finite-difference";

    private static double Band(double mean) => 4 * Math.Sqrt(mean / Walkers);

    [TestCase("species.u.boundary=no-flux")]
    [TestCase("species.u.boundary=absorbing", "time.step=0.02")]
    [TestCase("species.u.boundary={x_min = 'absorbing'}", "species.u.velocity=2")]
    [TestCase(
        "domain.boundary=periodic",
        "species.u.velocity=3*sin(20*t)",
        "species.u.diffusion=0.1",
        "domain.cells=400"
    )]
    [TestCase("species.u.diffusion=0.2 + 3*x")]
    [TestCase("species.u.diffusion=0.2 + 3*x", "species.u.form=ito")]
    [TestCase("species.u.potential=8*(x - 0.8)^2", "solver.kT=2")]
    [TestCase("species.u.source=40*x^2*(1 + sin(30*t)) + u*10*(x - 0.6)")]
    [TestCase("reactions=[{equation = 'u ->', rate = '20*x'}, {equation = '-> 2 u', rate = 3}]")]
    public void ParticlesWithoutPartnersFollowThePde(params string[] keys)
    {
        Output particles = Solve(Line, 2, keys);
        Output exact = Solve(Line, [.. keys, Pde, "time={end = 0.1}"]);

        // Pairs and families spread the sum up to twice as widely.
        double band =
            Band(exact.Final("amount")) * (keys[0].Contains("source") || keys[0].Contains("reactions") ? 1.5 : 1);
        Assert.That(particles.Final("amount"), Is.EqualTo(exact.Final("amount")).Within(band));
        Assert.That(particles.Final("moment"), Is.EqualTo(exact.Final("moment")).Within(band / 2));
    }

    [Test]
    public void StepsAreNormalAndIndependent()
    {
        Output run = Solve(
            Line,
            "domain={x = [-9, 9], y = [-9, 9], z = [-9, 9], cells = 1}",
            "species.u={diffusion = 0.5, count = 400000, position = [0, 0, 0]}",
            "time={end = 1, step = 1}",
            "solver.system_size=400000",
            "observables={m0 = 'integral(u*(x + y + z))', m1 = 'integral(u*(x^2 + y^2 + z^2 - 3))', m2 = 'integral(u*(x^4 + y^4 + z^4 - 9))', m3 = 'integral(u*(x*y + y*z + z*x))', m4 = 'integral(u*(x^2 - 1)*(y^2 - 1))'}"
        );

        double[] variances = [3, 6, 288, 3, 4];
        Assert.That(
            variances.Select((variance, i) => run.Final($"m{i}") / Math.Sqrt(variance / 400_000)),
            Has.All.InRange(-4, 4)
        );
    }

    [Test]
    [Category("Slow")]
    public void TheExampleGivesThePdesAnswer([Values("lambda-rho", "detailed-balance", "doi")] string scheme)
    {
        string model = Repository.Example("reversible-binding");

        Output particles = Solve(model, 2, $"solver.scheme={scheme}", "time.end=1");
        Output exact = Solve(model, Pde, "time={end = 1}", "domain.cells=[64, 1, 1]");

        Assert.That(
            particles.Final("bound"),
            Is.EqualTo(exact.Final("bound")).Within(4 * Math.Sqrt(exact.Final("bound") / 5000))
        );
        Assert.That(
            particles.Final("centre"),
            Is.EqualTo(exact.Final("centre")).Within(4 * Math.Sqrt(1 / (5000 * exact.Final("bound"))))
        );
    }

    /// <summary>The radii are found from the rates, as the file has none.</summary>
    [Test]
    public void ANetworkInTheDiluteLimitFollowsItsRateEquations()
    {
        string[] keys =
        [
            "domain={x = [0, 1], y = [0, 1], z = [0, 1], cells = 1, boundary = 'periodic'}",
            "species={u = {diffusion = 1, initial = 1}, E = {diffusion = 0.3, initial = 0.3}, P = {diffusion = 0.5}, Q = {diffusion = 2}}",
            "reactions=[{equation = '2 u -> Q', rate = 2}, {equation = 'u + E -> P + E', rate = 4}, {equation = 'E + u -> Q + E', rate = 8}, {equation = 'Q -> 2 u', rate = 1}, {equation = 'P + Q ->', rate = 5}]",
            "observables={mu = 'mean(u)', mP = 'mean(P)', mQ = 'mean(Q)'}",
            "time={end = 0.4, step = 0.001}",
        ];

        Output particles = Solve(Line, 2, keys);
        Output exact = Solve(Line, [.. keys, Pde]);

        Assert.That(
            new[] { "mu", "mP", "mQ" }.Select(name =>
                (particles.Final(name) - exact.Final(name)) / Band(exact.Final(name))
            ),
            Has.All.InRange(-1, 1)
        );
    }

    [Test]
    public void NoParticleReactsTwiceAndNoneIsLost([Values("lambda-rho", "detailed-balance", "doi")] string scheme)
    {
        Output run = Solve(
            Specimens.Particles,
            8,
            [.. Specimens.Scheme(scheme), "species.B.boundary={}", "reactions.3.rate=0", "reactions.4.rate=0"]
        );

        double[] ids = [.. "ABCD".SelectMany(species => run.Last($"particles/{species}/id"))];
        Assert.That(run["conserved"], Has.All.EqualTo(run["conserved"][0]));
        Assert.That(ids, Is.Unique.And.Length.EqualTo(run.Final("all")));
        Assert.That(
            run["binding_events"].Sum() - run["binding_reverse_events"].Sum(),
            Is.EqualTo(run.Last("particles/C/id").Length)
        );
        Assert.That(run["binding_reverse_events"].Sum(), Is.GreaterThan(100));
    }

    /// <summary>Against a sum over all pairs, which needs no cells.</summary>
    [Test]
    public void TheCellsMissNoPairAndCountNoneTwice(
        [Values(1, 2, 3)] int dimensions,
        [Values(0.03, 0.2, 0.49)] double cutoff,
        [Values("periodic", "no-flux")] string walls,
        [Values(1, 4)] int ranks
    )
    {
        double[] sides = [2, 1.3, 1];
        Output run = Solve(
            Line,
            ranks,
            $"domain={{{string.Concat("xyz"[..dimensions].Zip(sides, (axis, side) => $"{axis} = [-0.7, {side - 0.7}], "))}cells = 1, boundary = '{walls}'}}",
            "species.u={diffusion = 1, count = 700}",
            $"potentials=[{{between = ['u', 'u'], energy = '{cutoff} - r', cutoff = {cutoff}}}]",
            "time={end = 1e-4, step = 1e-4}"
        );

        double[][] places = [.. run.Last("particles/u/position").Chunk(dimensions)];
        double Distance(double[] a, double[] b) =>
            Math.Sqrt(
                a.Select((x, i) => Math.Abs(x - b[i]))
                    .Select((gap, i) => walls == "periodic" ? Math.Min(gap, sides[i] - gap) : gap)
                    .Sum(gap => gap * gap)
            );
        Assert.That(
            run.Final("energy"),
            Is.Positive.And.EqualTo(
                    places.SelectMany((a, i) => places[..i].Select(b => Math.Max(cutoff - Distance(a, b), 0))).Sum()
                )
                .Within(1e-7)
                .Percent
        );
    }

    [Test]
    public void AStartFollowsANarrowProfileOnAnyGrid()
    {
        Output run = Solve(
            Line,
            3,
            "domain.cells=2",
            "species.u.initial=exp(-(x - 0.3)^2/2e-8)/sqrt(2e-8*pi)",
            "time.end=0",
            "observables.variance=integral(u*(x - moment/amount)^2)",
            "observables.binned=max(u)",
            "histograms.h={species = 'u', of = '(x - 0.3)/1e-4', range = [-1, 1], bins = 1}"
        );

        Assert.That((run.Final("amount"), run.Final("binned")), Is.EqualTo((1, 2)));
        Assert.That(run.Final("variance"), Is.EqualTo(1e-8).Within(1e-8 * Band(2)));
        Assert.That(run.Last("histograms/h")[0], Is.EqualTo(0.682689).Within(Band(0.22)));
    }

    [TestCase("reactions=[{equation = 'u -> 2 u', rate = 500}]", "growth without bound")]
    [TestCase("reactions=[{equation = '-> u', rate = 1e9}]", "would be born in one step")]
    [TestCase("reactions=[{equation = 'u ->', rate = 'x - 0.5'}]", "This rate is -")]
    [TestCase("species.u.potential=1e5*(x - 0.5)^2", "step is too long for the forces")]
    [TestCase(
        "potentials=[{between = ['u', 'u'], energy = '(1e-6/r)^12', cutoff = 1e-4}]",
        "step is too long for the forces"
    )]
    public void ARunThatCannotGoOnSaysWhy(string key, string cause) =>
        Assert.That(
            () => Solve(Line, 3, key, "solver.particle_limit=100000", "time.step=1e-4"),
            Throws.InstanceOf<ExplainedException>().With.Message.Contain(cause)
        );

    [TestCase("potentials=[{between = ['u', 'u'], energy = '1 - r', cutoff = 0.4}]", "thinner than that")]
    [TestCase(
        "potentials=[{between = ['u', 'u'], energy = '1e4*(r - 0.1)^2', cutoff = 0.1}]",
        "too long for the forces between u and u"
    )]
    [TestCase("potentials=[{between = ['u', 'v'], energy = 1, cutoff = 0.1}]", "Unknown species 'v'")]
    [TestCase("potentials=[{between = ['u', 'u'], energy = 'sqrt(0.05 - r)', cutoff = 0.1}]", "is NaN")]
    [TestCase("reactions=[{equation = '2 u ->', rate = 1e9, radius = 0.01}]", "cannot be reached")]
    [TestCase("reactions=[{equation = '2 u ->', rate = 1}]", "need a radius")]
    [TestCase("reactions=[{equation = '3 u ->', rate = 1}]", "Only two particles")]
    [TestCase("reactions=[{equation = 'u ->', law = 'u'}]", "reactions only by mass action")]
    [TestCase("species.u.source=u^2", "only as a + b·u")]
    [TestCase("species.u.diffusion=u", "only if it depends on no species")]
    [TestCase("species.u.boundary={value = 1}", "(Dirichlet) only if that is 0")]
    [TestCase("species.u.initial=x - 0.5", "not negative")]
    [TestCase("species.u.initial=1/x", "has no bound")]
    [TestCase("species.u.initial=random()", "at random already")]
    [TestCase("solver.system_size=1e13", "memory")]
    [TestCase("histograms.h={range = [0, 1]}", "has one of")]
    public void BadInputIsRefused(string key, string cause) =>
        Assert.That(Refusal(Line, 3, "time.step=1e-4", key), Does.Contain(cause));
}
