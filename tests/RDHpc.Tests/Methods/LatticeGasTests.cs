namespace RDHpc.Tests.Methods;

/// <summary>Means are allowed four standard errors.</summary>
public class LatticeGasTests : Sandbox
{
    private const string Ring = """
        seed = 1
        [parameters]
        k = 1
        [domain]
        x = [0, 12]
        cells = 12
        boundary = "periodic"
        [species]
        A = { diffusion = 0.5, count = 4 }
        B = { diffusion = 0.5, count = 4 }
        C = {}
        [time]
        end = 2000
        [solver]
        method = "lattice-gas"
        [observables]
        a = "integral(A)"
        b = "integral(B)"
        c = "integral(C)"
        fullest = "max(A + B + C)"
        [output]
        observe_every = 10
        """;

    private static string Rules(params string[] rules) =>
        $"reactions=[{string.Join(", ", rules.Select((rule, i) => $"{{name = 'r{i}', propensity = 'k', equation = {rule}}}"))}]";

    private static string Cube(int dimensions, int side, string more = "") =>
        $"domain={{{string.Concat("xyz"[..dimensions].Select(axis => $"{axis} = [0, {side}], "))}cells = {side}{more}}}";

    /// <summary>Every event is counted and does what its equation says, and a failed attempt leaves no trace.</summary>
    [Test]
    public void CountsFollowTheEventsAndKeepToTheCapacity(
        [Values(1, 2, 3)] int dimensions,
        [Values("1", "3", "3, site = 'same'", "2, search = true")] string variant
    )
    {
        int capacity = variant[0] - '0';
        string keys = variant[1..];
        (string Equation, int[] Change)[] rules =
        [
            ("A + B -> C", [-1, -1, 1]),
            ("C -> A + B", [1, 1, -1]),
            ("A + 2 B -> 3 A", [2, -2, 0]),
            ("2 A -> 2 A + B", [0, 1, 0]),
            ("B + A -> 2 B", [-1, 1, 0]),
            ("2 B ->", [0, -2, 0]),
            ("-> A + C", [1, 0, 1]),
            ("A + C -> C + A", [0, 0, 0]),
            ("A -> B", [-1, 1, 0]),
            ("C ->", [0, 0, -1]),
        ];

        Output run = Solve(
            Ring,
            Cube(dimensions, dimensions == 1 ? 40 : 5, ", boundary = {x = 'periodic'}"),
            $"solver.capacity={capacity}",
            Rules([.. rules.Select((rule, i) => $"'{rule.Equation}'{(i == 6 ? ", site = 'neighbour'" : keys)}")])
        );

        double[][] events = [.. rules.Select((_, i) => run[$"r{i}_events"])];
        Assert.That(events.Select(counts => counts.Sum()), Has.All.Positive);
        Assert.That(run["fullest"].Max(), Is.EqualTo(capacity));
        foreach ((int species, double[] totals) in new[] { run["a"], run["b"], run["c"] }.Index())
        {
            Assert.That(
                totals.Zip(totals[1..], (before, after) => after - before),
                Is.EqualTo(
                    Enumerable
                        .Range(1, 200)
                        .Select(row => rules.Select((rule, i) => rule.Change[species] * events[i][row]).Sum())
                )
            );
        }
    }

    /// <summary>
    /// With exclusion all arrangements are equally likely, so a neighbour holds one of 4 others with chance 4/11.
    /// </summary>
    [TestCase("'A + B -> B + A'", "r0_rate", 4.0 / 11)]
    [TestCase("'A + B -> B + A'", "r0_coupling", 12.0 / 11)]
    [TestCase("'A + B -> B + A'", "B_motion_rate", 4.0 / 11)]
    [TestCase("'B -> B'", "r0_raw_rate", 4.0 / 11 * 8 / 12)]
    public void ARateIsThePropensityTimesTheChanceOfItsCondition(string rule, string column, double exact)
    {
        Output run = Solve(Ring, Rules(rule), "output.observe_every=1000", "ensemble.runs=50");

        Assert.That(run.Final(column), Is.EqualTo(exact).Within(4 * run.Final($"{column}_se")));
        Assert.That(run.Final($"{column}_se"), Is.LessThan(0.01 * exact));
    }

    [Test]
    public void AFreeWalkerDiffusesInPropensityTime([Values(1, 2, 3)] int dimensions)
    {
        Output run = Solve(
            Ring,
            Cube(dimensions, 21),
            "solver.capacity=64",
            "time.end=8",
            "ensemble.runs=20",
            "output.frames=false",
            $"species={{A = {{diffusion = 0.7, count = 60, position = [{string.Join(", ", Enumerable.Repeat(10.5, dimensions))}]}}}}",
            "observables={x2 = 'integral(A*(x - 10.5)^2)/60'}"
        );

        // A step lasts 1/(2·dimensions·D).
        Assert.That(run.Final("x2"), Is.EqualTo(8.0 / dimensions).Within(4 * run.Final("x2_se")));
    }

    /// <summary>Each site is full for a share k/(k + 1) of the time, and sites act even on an empty lattice.</summary>
    [Test]
    public void SitesGiveBirthWithoutReactants()
    {
        Output run = Solve(
            Ring,
            Cube(2, 300),
            "species={A = {}}",
            "observables={a = 'mean(A)'}",
            "reactions=[{equation = '-> A', propensity = 3}, {equation = 'A ->', propensity = 1}]",
            "time.end=20"
        );

        Assert.That(run.Final("a"), Is.EqualTo(0.75).Within(4 * Math.Sqrt(0.75 * 0.25) / 300));
        Assert.That(run.Final("reaction1_coupling"), Is.EqualTo(3 * 0.25).Within(0.02));
    }

    [TestCase("", 3)]
    [TestCase(", partners = 'one'", 1)]
    public void PredationTakesAllThePreyOfASite(string keys, int least)
    {
        Output run = Solve(
            Ring,
            "species={A = {count = 1, position = [0.5]}, B = {count = 3, position = [1.5]}, C = {}}",
            "solver.capacity=3",
            Rules($"'B + A -> 2 A'{keys}"),
            "time.end=1",
            "output.observe_every=1",
            "ensemble.runs=400"
        );

        // Four attempts, each with a chance of one half. Taking one at a time, 0, 1, 2 or 3 come out.
        Assert.That(
            run.Final("r0_events"),
            least == 3 ? Is.EqualTo(3 * 15 / 16.0).Within(4 * run.Final("r0_events_se")) : Is.LessThan(2)
        );
    }

    /// <summary>The prey is on one of six neighbours, and a step has two attempts.</summary>
    [TestCase(true, 1)]
    [TestCase(false, 11.0 / 36)]
    public void ASearchFindsThePartnerThatABlindAttemptMayMiss(bool search, double chance)
    {
        Output run = Solve(
            Ring,
            Cube(3, 3),
            "species={A = {count = 1, position = [1, 1, 1]}, B = {count = 1, position = [1, 1, 2]}, C = {}}",
            Rules($"'A + B -> A', search = {(search ? "true" : "false")}"),
            "time.end=1",
            "ensemble.runs=2000"
        );

        Assert.That(run.Final("r0_events"), Is.EqualTo(chance).Within(4 * Math.Sqrt(chance * (1 - chance) / 2000)));
    }

    [Test]
    public void WithNobodyLeftToActTheRatesAreUndefined()
    {
        Output run = Solve(Ring, Rules("'A + B ->'"), "time.end=2e12", "output.observe_every=1e12");

        Assert.That(run["r0_events"], Is.EqualTo(new[] { 0, 4, 0 }));
        Assert.That(run.Final("r0_rate"), Is.NaN);
        Assert.That(run.Warnings, Is.EqualTo("[]"));
    }

    [Test]
    public void AProfileIsKeptEvenWhereItFillsTheLattice()
    {
        Output run = Solve(
            Ring,
            "species={A = {initial = 'x/12'}, B = {initial = '1 - x/12'}, C = {}}",
            "time.end=0",
            "ensemble.runs=2000"
        );

        Assert.That(
            run.Last("fields/A"),
            Is.EqualTo(run.Last("grid/x").Select(x => x / 12)).Within(4 * 0.5 / Math.Sqrt(2000))
        );
        Assert.That(run.Final("a") + run.Final("b"), Is.EqualTo(12).Within(1e-9));
    }

    [Test]
    public void AnObstacleStaysEmptyAndIsNeverCrossed()
    {
        Output run = Solve(
            Ring,
            Cube(1, 12, ", inside = 'abs(x - 6.5) - 0.5'"),
            "species.A.initial=x < 6",
            "species.B.initial=x > 7",
            "observables={left = 'integral(A*(x < 6))'}"
        );

        Assert.That(run["left"], Has.All.EqualTo(4));
        Assert.That(run.Last("fields/B")[..7], Has.All.Zero);
    }

    [TestCase("species={A = {initial = 1}, B = {initial = 1}, C = {}}", "overfull, x = 0.5: 2 particles")]
    [TestCase("species.C.count=5", "overfull: there is room for 4 of the 5")]
    [TestCase("species.A.position=[3]", "overfull: there is room for 1 of the 4")]
    [TestCase("species.C.initial=-x", "not negative")]
    [TestCase("reactions=[{equation = 'A ->', propensity = -1}]", "at least 0")]
    [TestCase("reactions=[{equation = 'A ->', propensity = 'sqrt(-k)'}]", "is NaN")]
    [TestCase("reactions=[{equation = 'A ->', rate = 1}]", "Add a propensity")]
    [TestCase("reactions=[{equation = 'A <-> B', propensity = 1}]", "one way")]
    [TestCase("reactions=[{equation = 'A + B ->', propensity = 1, site = 'same'}]", "could never fire")]
    [TestCase("reactions=[{equation = 'A + B ->', propensity = 1, actor = 'C'}]", "must be a reactant")]
    [TestCase("reactions=[{equation = 'A + B ->', propensity = 1, partners = 'all'}]", "Use \"one\"")]
    [TestCase("species.A.velocity=1", "cannot honour species.A.velocity")]
    [TestCase("species.A.source=1", "Write it as reactions with a propensity")]
    [TestCase("domain.boundary=absorbing", "cannot honour a wall with a value")]
    [TestCase("time.end=2.5", "whole number of Monte Carlo steps")]
    [TestCase("solver.capacity=0", "whole number from 1")]
    [TestCase("domain.cells=2000000000", "too many places")]
    [TestCase("observables.A_motion_rate=1", "another name")]
    public void BadInputIsRefused(string key, string cause) => Assert.That(Refusal(Ring, 1, key), Does.Contain(cause));
}
