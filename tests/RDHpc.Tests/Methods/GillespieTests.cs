using RDHpc.Diagnostics;

namespace RDHpc.Tests.Methods;

/// <summary>Means are allowed four standard errors.</summary>
public class GillespieTests : Sandbox
{
    private const int Runs = 4000;

    private static readonly string Immigration = $$"""
        seed = 1
        [parameters]
        k = 10
        [species.A]
        [[reactions]]
        equation = "-> A"
        rate = "k"
        [[reactions]]
        equation = "A ->"
        rate = 0.5
        [time]
        end = 3
        [solver]
        method = "gillespie"
        [observables]
        n = "A"
        [output]
        frames = false
        [ensemble]
        runs = {{Runs}}
        """;

    private static void AssertPoisson(Output run, double mean, double size = 1)
    {
        Assert.That(run["n"][^1] * size, Is.EqualTo(mean).Within(4 * Math.Sqrt(mean / Runs)));
        Assert.That(
            Math.Pow(run["n_sd"][^1] * size, 2),
            Is.EqualTo(mean).Within(4 * Math.Sqrt((mean + 2 * mean * mean) / Runs))
        );
    }

    [Test]
    public void ImmigrationAndDeathGivePoissonsLaw([Values(1, 30)] double size) =>
        AssertPoisson(Solve(Immigration, $"solver.system_size={size}"), size * 20 * (1 - Math.Exp(-1.5)), size);

    [TestCase("10*(1 + sin(5*t))", 30 + 2 * (1 + 0.7596879128588213))]
    [TestCase("if(abs(t - 2) < 1e-6, 5e6, 0)", 10)]
    [TestCase("exp(t)", 19.085536923187668)]
    public void ARateThatChangesWithTimeIsFollowedExactly(string rate, double integral) =>
        AssertPoisson(Solve(Immigration, $"reactions.0.rate=\"{rate}\"", "reactions.1.rate=0"), integral);

    /// <summary>Two particles wait for a time of mean V/(2·rate).</summary>
    [Test]
    public void PairsAreCountedWithoutRepeats()
    {
        Output run = Solve(
            Immigration,
            "reactions=[{equation = '2 A ->', rate = 1}]",
            "species.A.count=2",
            "solver.system_size=5"
        );

        Assert.That(run["n"][^1], Is.EqualTo(0.4 * Math.Exp(-2 * 3 / 5.0)).Within(4 * run["n_se"][^1]));
    }

    /// <summary>With births at k/(1 + n), detailed balance makes P(n) proportional to (2k)ⁿ/n!².</summary>
    [Test]
    public void ALawGivesItsStationaryDistribution()
    {
        double[] weights =
        [
            .. Enumerable
                .Range(0, 40)
                .Select(n => Math.Pow(20, n) / Math.Pow(MathNet.Numerics.SpecialFunctions.Factorial(n), 2)),
        ];

        Output run = Solve(Immigration, "reactions.0={equation = '-> A', law = 'k/(1 + A)'}", "time.end=30");

        Assert.That(
            run["n"][^1],
            Is.EqualTo(weights.Select((weight, n) => weight * n).Sum() / weights.Sum()).Within(4 * run["n_se"][^1])
        );
    }

    [Test]
    public void ASourceIsBirthOrDeathByItsSign()
    {
        Output run = Solve(Immigration, "reactions=[]", "species.A={count = 50, source = '4 - A'}", "time.end=40");

        Assert.That((run["n"][^1], run["n_sd"][^1]), Is.EqualTo((4, 0)));
        Assert.That(run.Warnings, Does.Contain("birth where it is positive"));
    }

    [Test]
    public void AnOutputAtAnEventsTimeComesAfterIt()
    {
        Output run = Solve(
            Immigration,
            "events=[{when = 't >= 0.3', set = {A = 7, k = 0}}]",
            "output.observe_every=0.1",
            "reactions.1.rate=0"
        );

        Assert.That(run["n"][2], Is.EqualTo(2).Within(4 * run["n_se"][2]));
        Assert.That(run["n"][3..], Has.All.EqualTo(7));
    }

    [Test]
    public void ThePathDoesNotDependOnWhenItIsObserved() =>
        Assert.That(Solve(Immigration, "output.observe_every=0.01")["n"][^1], Is.EqualTo(Solve(Immigration)["n"][^1]));

    [Test]
    public void TheExampleSettlesAtItsExactMeans()
    {
        Output run = Solve(Repository.Example("gene-expression"), "time.end=30", "ensemble.runs=1000");

        Assert.That(run["transcripts"][^1], Is.EqualTo(8).Within(4 * run["transcripts_se"][^1]));
        Assert.That(run["proteins"][^1], Is.EqualTo(160).Within(4 * run["proteins_se"][^1]));
    }

    [TestCase("reactions.0={equation = '-> A', law = '2.5 - A'}", "propensity of the reaction -> A is -0.5")]
    [TestCase("reactions.0={equation = '-> A', law = '9*sqrt(2.5 - A)'}", "is NaN")]
    [TestCase("reactions.0={equation = '-> 1000 A', law = '1 + A^4'}", "too often")]
    [TestCase("events=[{when = 't > 1', set = {A = 1e17}}]", "overflow")]
    public void ARunThatCannotGoOnSaysWhy(string key, string cause) =>
        Assert.That(
            () => Solve(Immigration, key, "reactions.1.rate=0", "ensemble={}", "time.end=100"),
            Throws.TypeOf<RunException>().With.Message.Contain(cause)
        );

    [Test]
    public void AModelInSpaceIsSentToTheLattice() =>
        Assert.That(
            Refusal(Specimens.Heat, 1, "solver.method=gillespie", "species.u.initial=100"),
            Does.Contain("multiparticle")
        );

    [TestCase("species.A.initial=1e17", "overflow")]
    [TestCase("species.A.initial=-1", "not negative")]
    [TestCase("events=[{when = 't > 1', set = {B = 1}}]", "'B' is neither")]
    public void BadInputIsRefused(string key, string cause) =>
        Assert.That(Refusal(Immigration, 1, key), Does.Contain(cause));
}
