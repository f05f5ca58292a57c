using System.Numerics;

namespace RDHpc.Tests.Methods;

/// <summary>Figures for the graphs of Benzi and Simunec (2022) come from dense eigendecompositions.</summary>
public class GraphTests : Sandbox
{
    private const string Model = """
        [parameters]
        start = 1
        [species.u]
        diffusion = 1
        order = 1
        initial = "node == start"
        [time]
        end = 1
        [observables]
        there = "at(u, start)"
        norm = "sqrt(integral(u^2))"
        amount = "integral(u)"
        """;

    [TestCase("equidistributed")]
    [TestCase("shift-invert")]
    public void ADirectedCycleFollowsItsFourierSeries(string poles)
    {
        Complex Root(int power) => Complex.FromPolarCoordinates(1, 2 * Math.PI * power / 200);
        IEnumerable<double> exact = Enumerable
            .Range(0, 200)
            .Select(j =>
                Enumerable.Range(0, 200).Average(k => (Complex.Exp(-Complex.Sqrt(1 - Root(-k))) * Root(j * k)).Real)
            );
        string cycle = Graph(string.Concat(Enumerable.Range(0, 200).Select(j => $"{j} {(j + 1) % 200}\n")));

        Assert.That(
            Solve(Model, 2, cycle, "parameters.start=0", $"solver.poles={poles}").Last("fields/u"),
            Is.EqualTo(exact).Within(1e-9)
        );
    }

    [TestCase("minnesota.mtx", 1, 1, 0.4552171912144, 0.4953496064088)]
    [TestCase("minnesota.mtx", 1, 10, 0.02295742706541, 0.07224116528572)]
    [TestCase("wiki-Vote-scc.txt", 3, 1, 0.01944368478174, 0.07455561365963)]
    [TestCase("roget_dat.txt", 1, 1, 0.04388831113407, 0.07581110855992)]
    [TestCase("GD01_b.mtx", 1, 1, 0.3912805112832, 0.4454830311437)]
    [TestCase("chesapeake.mtx", 1, 1, 0.06701567621176, 0.1696024188151)]
    public void PublishedGraphsGiveTheDenseResults(string file, int start, double time, double there, double norm)
    {
        Output run = Solve(Model, [.. Published(file, start), $"time.end={time}"]);

        Assert.That(
            new[] { run.Final("there"), run.Final("norm"), run.Final("amount") },
            Is.EqualTo(new[] { there, norm, 1 }).Within(1e-6).Percent
        );
        Assert.That(run.Last("fields/u"), Is.All.Positive);
    }

    [TestCase("wiki-Vote-scc.txt", 3, 0.3725455521, 596.1939227, 1.0081211318e-4)]
    [TestCase("roget_dat.txt", 1, 0.082249745, 22.71276824, 1.0377087922e-4)]
    public void TheSpectrumAndTheStationaryStateAreReported(
        string file,
        int start,
        double lowest,
        double highest,
        double stationary
    )
    {
        Output run = Solve(Model, Published(file, start));

        Assert.That(
            new[] { run.Count("lowest_eigenvalue"), run.Count("highest_eigenvalue"), run.Last("graph/stationary")[0] },
            Is.EqualTo(new[] { lowest, highest, stationary }).Within(1e-6).Percent
        );
    }

    // The vectors that an independent program needs for an error of 1e-10. A fifth more are allowed.
    [Category("Slow")]
    [TestCase("minnesota.mtx", 1, 29, "solver.poles=equidistributed")]
    [TestCase("minnesota.mtx", 1, 66, "solver.poles=shift-invert")]
    [TestCase("minnesota.mtx", 1, 27, "time.end=10")]
    [TestCase("minnesota.mtx", 1, 75, "solver.poles=time-shift", "time.end=10")]
    [TestCase("minnesota.mtx", 1, 14, "solver.poles=polynomial", "species.u.order=2")]
    [TestCase("roget_dat.txt", 1, 22, "solver.poles=equidistributed")]
    [TestCase("roget_dat.txt", 1, 33, "solver.poles=shift-invert")]
    [TestCase("roget_dat.txt", 1, 37, "solver.poles=time-shift")]
    [TestCase("wiki-Vote-scc.txt", 3, 57, "solver.poles=shift-invert")]
    [TestCase("wiki-Vote-scc.txt", 3, 61, "solver.poles=time-shift")]
    [TestCase("wiki-Vote-scc.txt", 3, 42, "solver.zero=none")]
    [TestCase("wiki-Vote-scc.txt", 3, 38, "solver.zero=corrected")]
    [TestCase("wiki-Vote-scc.txt", 3, 34, "solver.zero=shift")]
    [TestCase("wiki-Vote-scc.txt", 3, 33, "solver.zero=explicit")]
    [TestCase("wiki-Vote-scc.txt", 3, 33, "solver.zero=implicit")]
    public void EachVariantNeedsNoMoreVectorsThanItShould(string file, int start, int vectors, params string[] keys) =>
        Assert.That(
            Error([.. Published(file, start), .. keys], $"solver.dimension={(int)(1.2 * vectors)}"),
            Is.LessThan(1e-10)
        );

    [Category("Slow")]
    [TestCase("none", 4e-3)]
    [TestCase("corrected", 6e-4)]
    [TestCase("implicit", 9e-6)]
    public void PolynomialsStallOnAPower(string zero, double error) =>
        Assert.That(
            Error(
                Published("wiki-Vote-scc.txt", 3),
                "solver.poles=polynomial",
                $"solver.zero={zero}",
                "solver.dimension=100"
            ),
            Is.InRange(error / 3, 3 * error)
        );

    [Test]
    public void ATinyPoleCancelsNothing([Values("shift", "implicit")] string zero) =>
        Assert.That(
            Error(
                [.. Published("minnesota.mtx", 1), "species.u.order=0.5", "time.end=10"],
                "solver.poles=time-shift",
                $"solver.zero={zero}",
                "solver.dimension=60"
            ),
            Is.LessThan(1e-8)
        );

    [Test]
    public void OneBasisServesAllTimesOnAnyRanks()
    {
        string[] keys =
        [
            Graph(
                string.Concat(Enumerable.Range(0, 500).Select(j => $"{j} {(j + 1) % 500} 2\n{j} {j * j % 499} 0.5\n"))
            ),
            "output.every=0.25",
            "solver.linear_solver=iterative",
        ];
        Output alone = Solve(Model, keys);

        Assert.That(alone.Count("krylov_bases"), Is.EqualTo(1));
        Assert.That(Solve(Model, 4, keys).Everything(), Is.EqualTo(alone.Everything()));
    }

    // Between two nodes with the rates 3 and 1, the eigenvalue is 4, and a quarter stays at the first.
    [TestCase("1 2 3\n2 1 1\n")]
    [TestCase("\uFEFF# a comment\r\n1\t70\t3\r\n\r\n70\t1\t1\r\n70\t70\t9")]
    [TestCase("source,target,weight\n1,2,1\n1,2,2\n2,1,1\n")]
    [TestCase("% asym posweighted\n% 2 2 2\n1 2 3 1700000000\n2 1 1 1700000001\n")]
    [TestCase("%%MatrixMarket matrix coordinate real general\n%\n2 2 2\n1 2 3.0\n2 1 1e0\n")]
    public void FilesReadAsPeopleHaveThem(string text) =>
        Assert.That(Solve(Model, Graph(text)).Final("there"), Is.EqualTo(0.25 + 0.75 * Math.Exp(-2)).Within(1e-12));

    [TestCase("1 2 3\n2 1 -1\n", "edges.txt:2")]
    [TestCase("1 2\n2 1\n2", "truncated")]
    [TestCase("1 2 1,250\n2 1 3\n", "decimals or thousands")]
    [TestCase("1 2\n2 1\n2 3\n", "not strongly connected")]
    [TestCase(
        "%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 4000000000\n1 2\n2 1\n",
        "claims 4,000,000,000 edges"
    )]
    [TestCase("2 3\n3 2\n", "has no node 1")]
    public void ABadGraphIsRefused(string text, string message) =>
        Assert.That(Refusal(Model, 1, Graph(text)), Does.Contain(message));

    // On an undirected graph an even start stays even, and follows the logistic law.
    [TestCase("species.u.order=1")]
    [TestCase("species.u.order=2")]
    [TestCase("species.u.order=2", "solver.stepper=sdirk4")]
    public void ReactionsActOnTheNodes(params string[] keys) =>
        Assert.That(
            Solve(
                    Model,
                    2,
                    [
                        Graph("1 2\n2 3\n3 1\n3 4\n"),
                        "domain.directed=false",
                        "species.u.initial=0.5",
                        "species.u.source=u*(1 - u)",
                        "time.step=0.05",
                        .. keys,
                    ]
                )
                .Final("there"),
            Is.EqualTo(1 / (1 + Math.Exp(-1))).Within(1e-7)
        );

    [Test]
    public void ResultsKeepTheLabels()
    {
        Output run = UnderMpi(
            "openmpi",
            2,
            Model,
            Graph("from,to\n\"Zürich, HB\",Bern\nBern,\"Zürich, HB\"\n"),
            "species.u.initial=\"node == 'Bern'\"",
            "time.end=0"
        );

        Assert.That(
            File.ReadAllLines(Path.Combine(run.Folder, "frames", "000000.csv")),
            Is.EqualTo(["node,u", "\"Zürich, HB\",0", "Bern,1"])
        );
    }

    [Test]
    public void AnotherGraphCannotResumeARun()
    {
        RunOptions options = NewFolder();
        Solve(Model, 1, options, Graph("1 2\n2 1\n"));

        Assert.That(
            () =>
                Solve(Model, 1, options with { Existing = ExistingRun.Resume }, Graph("1 2 25\n2 1 1\n"), "time.end=2"),
            Throws.Exception.Message.Contains("A file that the model reads has changed")
        );
    }

    private static string[] Published(string file, int start) =>
        [
            $"domain={{graph='{Repository.Data("graphs", file)}', weights=false, component='largest'}}",
            $"parameters.start={start}",
        ];

    private string Graph(string text) => $"domain.graph='{Save(text, "edges.txt")}'";

    /// <summary>Relative, against the converged result that the dense figures above vouch for.</summary>
    private double Error(string[] problem, params string[] variant)
    {
        double[] converged = Solve(
                Model,
                [.. problem, "solver.poles=auto", "solver.zero=auto", "solver.tolerance=1e-13"]
            )
            .Last("fields/u");
        return Math.Sqrt(
            Solve(Model, [.. problem, .. variant]).Last("fields/u").Zip(converged, (a, b) => (a - b) * (a - b)).Sum()
                / converged.Sum(u => u * u)
        );
    }
}
