using MathNet.Numerics.Distributions;
using RDHpc.Methods.Surfaces;

namespace RDHpc.Tests.Methods;

/// <summary>
/// Pairs on membranes, against exact solutions. Bands are 4σ, and any bias that is named beside them.
/// </summary>
public class SurfacePairTests : Sandbox
{
    private const double Infinite = double.PositiveInfinity;
    private const double Contact = 3.0414252324;

    private const string Sphere = """
        parameters = { R = 1, D = 1, share = 0, start = 3, on = 2, off = 0 }
        domain = { x = ["-1.1*R", "1.1*R"], y = ["-1.1*R", "1.1*R"], z = ["-1.1*R", "1.1*R"] }
        surfaces.ball.implicit = "x^2 + y^2 + z^2 - R^2"
        [species]
        A = { surface = "ball", count = 1, diffusion = "share*D", position = [0, 0, "-R"], radius = "0.03*R" }
        B = { surface = "ball", count = 1, diffusion = "(1 - share)*D", position = ["R*sin(start)", 0, "R*cos(start)"], radius = "0.07*R" }
        C = { surface = "ball" }
        [[reactions]]
        equation = "A + B <-> C"
        intrinsic_rate = "on*D"
        intrinsic_reverse_rate = "off*D/R^2"
        [time]
        step = "0.001*R^2/D"
        [observables]
        free = "integral(B)"
        cosine = "(integral(A*x)*integral(B*x) + integral(A*y)*integral(B*y) + integral(A*z)*integral(B*z))/R^2"
        far = "free*(-cosine > cos(2.5))"
        [output]
        frames = false
        """;

    private const string Planes = """
        parameters = { gap = 0.02 }
        domain = { x = [0, 1], y = [0, 1], z = [0, 0.1], boundary = { x = "periodic", y = "periodic" } }
        surfaces = { lower = { implicit = "z" }, upper = { implicit = "gap - z" } }
        [species]
        A = { surface = "lower", count = 1, diffusion = 0.5, encounter_height = 0.01 }
        B = { surface = "upper", count = 1, diffusion = 0.5, encounter_height = 0.02 }
        C = { surface = "lower", diffusion = 0.25 }
        [[reactions]]
        equation = "A + B <-> C"
        radius = 0.05
        intrinsic_rate = 2
        intrinsic_reverse_rate = 2
        [time]
        end = 4
        step = 5e-4
        [observables]
        bound = "integral(C)"
        [output]
        frames = false
        """;

    private static readonly double[][] Published =
    [
        [0.2, 3, Infinite, 0, 0.15555, 0.11582],
        [1, 2, Infinite, 0, 0.75733, 0.71108],
        [0.2, Contact, 2, 0, 0.60291, 0.39008],
        [0.2, 3, 2, 0, 0.66925, 0.43366],
        [0.2, 3, 2, 2, 0.73218, 0.45399],
        [2, 3, 2, 2, 0.88763, 0.78626],
    ];

    [Test]
    public void TheSeriesAgreesWithFiniteVolumes([Range(0, 5)] int row)
    {
        double[] given = Published[row];
        var exact = new SpherePair(0.1, given[2], given[3]);

        Assert.That(
            new[] { exact.Free(given[1], given[0]), exact.Free(given[1], given[0], 2.5) },
            Is.EqualTo(given[4..]).Within(4e-5)
        );
    }

    [Test]
    public void APairOnASphereFollowsTheSeries() =>
        Compare(4, 5000, "parameters.share=0.4", "parameters.R=3", "parameters.D=0.2");

    [TestCase(0, 100_000)]
    [TestCase(1, 20_000)]
    [TestCase(2, 100_000)]
    [TestCase(3, 100_000)]
    [TestCase(4, 100_000)]
    [TestCase(5, 20_000)]
    [TestCase(0, 50_000, "parameters.share=0.5")]
    [TestCase(4, 100_000, "parameters.share=0.3")]
    [TestCase(4, 50_000, "parameters.R=2.5", "parameters.D=0.04")]
    [Category("Slow")]
    public void ManyPairsOnASphereFollowTheSeries(int row, int runs, params string[] keys) => Compare(row, runs, keys);

    /// <summary>
    /// (r^m ± a^2m/r^m)·cos mθ is harmonic, and suits a disc that reflects or absorbs. So its mean is kept.
    /// </summary>
    [Test]
    public void TheAngleKeepsHarmonicFunctions(
        [Values(0.05, 1, 6, 60)] double radius,
        [Values(0, Infinite)] double bind,
        [Values(1, 2)] int m
    )
    {
        const int points = 600;
        var table = new PairTable(radius, 0.5, bind, 0, 1);
        double[] normals = [.. Enumerable.Range(0, points).Select(i => Normal.InvCDF(0, 1, (i + 0.5) / points))];
        foreach (double start in new[] { radius + 0.1, radius + 0.9, radius + 3 })
        {
            double mean = normals
                .SelectMany(_ => normals, (radial, angular) => table.Step(start, (radial, angular)))
                .Average(end => Harmonic(end.Distance, end.Angle));

            Assert.That(
                (1 - table.BindingProbability(start)) * mean,
                Is.EqualTo(Harmonic(start, 0)).Within(0.006 * Math.Pow(1 + start, m - 1))
            );
        }

        double Harmonic(double r, double angle) =>
            (Math.Pow(r, m) + (bind == 0 ? 1 : -1) * Math.Pow(radius * radius / r, m)) * Math.Cos(m * angle);
    }

    [TestCase(200, 1)]
    [TestCase(5000, 2, Category = "Slow")]
    public void AcrossAGapTheBoundShareIsThatOfEquilibrium(int runs, int ranks)
    {
        double expected = 1 / (2 - Math.PI * 0.05 * 0.05);

        Assert.That(
            Solve(Planes, ranks, $"ensemble.runs={runs}").Final("bound"),
            Is.EqualTo(expected).Within(4 * 0.5 / Math.Sqrt(runs))
        );
    }

    [TestCase("parameters.gap=0.0301", false)]
    [TestCase("parameters.gap=0.03", true)]
    [TestCase("surfaces.upper.implicit='z - gap'", true)]
    public void OnlyAGapWithinTheEncounterHeightIsBridged(string key, bool binds) =>
        Assert.That(
            Solve(Planes, key, "species.A.count=30", "species.B.count=30", "time.end=0.1").Final("bound") > 0,
            Is.EqualTo(binds)
        );

    /// <summary>
    /// In equilibrium C/(A·B) = κa/κd, with many molecules as with one pair. The runs give the σ; overlaps that are
    /// refused add under 1 %.
    /// </summary>
    [Test]
    [Category("Slow")]
    public void ManyMoleculesObeyMassAction([Values("lower", "upper")] string partner)
    {
        Output run = Solve(
            Planes,
            2,
            $"species.B.surface={partner}",
            "domain.x=[0,20]",
            "domain.y=[0,20]",
            "species.A.count=400",
            "species.B.count=400",
            "species.C.count=400",
            "time.end=2",
            "observables.ratio='integral(C)*400/(integral(A)*integral(B))'",
            "ensemble.runs=24"
        );

        Assert.That(run.Final("ratio"), Is.EqualTo(1).Within(4 * run.Final("ratio_se") + 0.01));
    }

    [Test]
    public void CrowdingIsReported() =>
        Assert.That(
            Solve(Planes, "species.A.count=100", "species.B.count=100", "time.end=0.05").Warnings,
            Does.Contain("crowding breaks")
        );

    [Test]
    public void ARateBesideAnIntrinsicOneIsSaidToHaveNoEffect([Values("rate", "reverse_rate")] string key)
    {
        Output run = Solve(Planes, $"reactions.0.{key}=1", "time.end=0.05");

        Assert.That(run.Warnings, Does.Contain($".{key} has no effect"));
    }

    [TestCase("reactions.0={equation='A + B -> C', rate=1, radius=0.1}", "Give the intrinsic_rate")]
    [TestCase("reactions.0={equation='A + B -> C', intrinsic_rate=1}", "no size to meet with")]
    [TestCase("reactions.0={equation='-> A', rate=1}", "births from nothing")]
    [TestCase("reactions.0={equation='A -> B', rate=1}", "a surface that no reactant is on")]
    [TestCase("species={A={surface='lower'}, B={surface='upper'}, C={surface='lower'}}", "encounter_height")]
    [TestCase("reactions.0.radius=0.4", "more than half the periodic box")]
    [TestCase("reactions.0.intrinsic_reverse_rate=-1", "is negative")]
    public void APairThatCannotBeSteppedIsRefused(string key, string cause) =>
        Assert.That(Refusal(Planes, 1, key), Does.Contain(cause));

    /// <summary>Taking the sphere as flat over a pair's range leaves a bias of 0.004 at this step.</summary>
    private void Compare(int row, int runs, params string[] keys)
    {
        double time = Published[row][0];
        double start = Published[row][1];
        double bind = Published[row][2];
        double unbind = Published[row][3];
        var exact = new SpherePair(0.1, bind, unbind);

        Output run = Solve(
            Sphere,
            2,
            [
                $"time.end={time}*R^2/D",
                $"parameters.start={start}",
                $"parameters.off={unbind}",
                double.IsFinite(bind) ? $"parameters.on={bind}" : "reactions.0.intrinsic_rate=inf",
                $"ensemble.runs={runs}",
                .. keys,
            ]
        );

        Assert.That(run.Final("free"), Is.EqualTo(exact.Free(start, time)).Within(0.004 + 4 * run.Final("free_se")));
        Assert.That(run.Final("far"), Is.EqualTo(exact.Free(start, time, 2.5)).Within(0.004 + 4 * run.Final("far_se")));
    }
}
