using System.Numerics;

namespace RDHpc.Tests.Methods;

public class ConvolutionTests : Sandbox
{
    private const string Pair = """
        domain = { x = [0, 1], cells = 64 }
        species.u = { initial = "random()" }
        species.v = { initial = "convolve(K, u)" }
        definitions.K = 1
        time.end = 0
        """;

    private const double SecondOrder = 2.0 / 64 / 64;

    private static readonly string Fisher = Repository.Example("nonlocal-fisher-kpp");

    /// <summary>The widths choose between halos, transforms along some axes or all, and a folded line.</summary>
    [TestCase(new[] { 61 }, "", 0.03)]
    [TestCase(new[] { 64 }, "x", 0.5)]
    [TestCase(new[] { 1001 }, "", 0.5)]
    [TestCase(new[] { 1000 }, "x", 0.02)]
    [TestCase(new[] { 20011 }, "", 0.5)]
    [TestCase(new[] { 20011 }, "", 0.002)]
    [TestCase(new[] { 17000 }, "x", 0.002)]
    [TestCase(new[] { 12, 13 }, "xy", 0.2)]
    [TestCase(new[] { 40, 33 }, "y", 0.2)]
    [TestCase(new[] { 1, 300 }, "", 3)]
    [TestCase(new[] { 12, 15, 14 }, "x", 0.3)]
    public void AProductIsThePlainSumOnAnyNumberOfRanks(int[] cells, string periodic, double width)
    {
        string[] axes = [.. "xyz"[..cells.Length].Select(axis => $"{axis}")];
        string[] keys =
        [
            .. axes.Select(axis => $"domain.{axis}=[0, 1]"),
            .. periodic.Select(axis => $"domain.boundary.{axis}=periodic"),
            $"domain.cells=[{string.Join(',', cells)}]",
            $"definitions.K=exp(-(r/{width})^2)*(1 + 0.3*{axes[^1]})",
        ];

        Output[] runs = [.. new[] { 1, 2, 7 }.Select(ranks => Solve(Pair, ranks, keys))];

        double[] u = runs[0].Last("fields/u");
        double[] v = runs[0].Last("fields/v");
        int[] tried = [.. Enumerable.Range(0, 40).Select(i => (int)((long)i * (u.Length - 1) / 39))];
        Assert.That(
            tried.Select(i => v[i]),
            Is.EqualTo(tried.Select(i => u.Select((value, j) => value * Kernel(i, j)).Sum() / u.Length)).Within(1e-13)
        );
        Assert.That(runs.Select(run => run.Everything()), Has.All.EqualTo(runs[0].Everything()));

        double Kernel(int i, int j)
        {
            double square = 0;
            double last = 0;
            for (int axis = 0; axis < cells.Length; (i, j) = (i / cells[axis], j / cells[axis++]))
            {
                int n = cells[axis];
                bool wraps = periodic.Contains(axes[axis]);
                int steps = i % n - j % n;
                double offset = (double)steps / n - (wraps ? Math.Round((double)steps / n) : 0);
                square = square + offset * offset;
                last = wraps && 2 * Math.Abs(steps) == n ? 0 : offset;
            }

            return Math.Exp(-square / (width * width)) * (1 + 0.3 * last);
        }
    }

    [TestCase("r < 0.2371", "", 0.4742, 1e-10)]
    [TestCase("r <= 0.25", "", 0.5, 1e-10)]
    [TestCase("r^-0.5", "", 2.828427125, SecondOrder)]
    [TestCase("exp(-(r/1e-4)^2)/1e-4", "", 1.772453851, SecondOrder)]
    [TestCase("r < 0.3", "domain.y=[0, 1]", 0.282743339, 1e-5)]
    [TestCase("1/r", "domain.y=[0, 1]", 3.525494348, SecondOrder)]
    public void AJumpOrASingularityKeepsItsIntegral(string kernel, string axis, double integral, double tolerance) =>
        Assert.That(
            Solve(
                    Pair,
                    $"definitions.K={kernel}",
                    "species.u.initial=1",
                    "domain.boundary=periodic",
                    axis is "" ? "seed=0" : axis
                )
                .Last("fields/v"),
            Has.All.EqualTo(integral).Within(tolerance)
        );

    [Test]
    public void OnlyARegionCounts() =>
        Assert.That(
            Solve(Pair, "domain.inside=x < 0.5", "observables.excess=max(abs(convolve(1, 1 + u) - integral(1 + u)))")
                .Final("excess"),
            Is.LessThan(1e-14)
        );

    [TestCase("finite-difference", "dormand-prince")]
    [TestCase("finite-difference", "crank-nicolson")]
    [TestCase("finite-difference", "etd2rk")]
    [TestCase("spectral", "etdrk4")]
    public void AWaveGrowsAsLinearTheorySays(string method, string stepper)
    {
        double k = 2 * Math.PI * 28 / 40;
        string[] keys =
        [
            $"solver={{method='{method}', stepper='{stepper}'}}",
            $"species.u.initial=1 + 1e-4*cos({k}*x)",
            "time={end=5, step=0.05}",
            $"observables.wave=2*mean(u*cos({k}*x))",
        ];

        Assert.That(
            Math.Log(Solve(Fisher, keys).Final("wave") / 1e-4) / 5,
            Is.EqualTo(-0.002 * k * k - Math.Sin(k) / k).Within(0.5).Percent
        );
    }

    /// <summary>
    /// Two modes from the fastest, 28, a wave has fallen behind by a factor 100 when the clumps form.
    /// </summary>
    [Test]
    public void TheClumpsHaveTheWavelengthOfTheFastestWave()
    {
        double[] u = Solve(Fisher).Last("fields/u");

        int strongest = Enumerable
            .Range(1, 100)
            .MaxBy(mode =>
                u.Select((value, j) => Complex.FromPolarCoordinates(value, 2 * Math.PI * mode * j / u.Length))
                    .Aggregate(Complex.Add)
                    .Magnitude
            );

        Assert.That((u.Max() > 2, strongest is >= 27 and <= 29), Is.EqualTo((true, true)), $"{strongest}");
    }

    [Test]
    public void EachRunOfAnEnsembleHasItsOwnKernel()
    {
        string[] keys =
        [
            "parameters.w={distribution='uniform', range=[0.01, 0.4]}",
            "definitions.K=r < w",
            "domain={x=[0,1], cells=512, boundary='periodic'}",
            "ensemble.runs=9",
        ];

        Assert.That(
            Solve(Pair, 2, [.. keys, "observables.error=max(abs(convolve(K, 1) - 2*w))"]).Final("error"),
            Is.LessThan(1e-12)
        );
    }

    [TestCase("may hold only the offset", "definitions.K=t*r")]
    [TestCase("may hold only the offset", "species.v.initial=convolve(u, K)")]
    [TestCase("does not settle", "definitions.K=1/r")]
    [TestCase("NaN or infinite around the offset", "definitions.K=sqrt(x)")]
    [TestCase("hides the distance", "definitions.K=exp(-r)", "parameters.r=1")]
    [TestCase("declare r under [parameters]", "species.u.source=r*u")]
    [TestCase("stretched grid", "domain.stretch.x=s^2")]
    [TestCase("derivative of the kernel", "species.u.source=dx(convolve(K, u))")]
    [TestCase("multiparticle cannot honour convolve(...) in species.v.initial", "solver.method=multiparticle")]
    public void WhatCannotBeHonouredIsRefused(string reason, params string[] keys) =>
        Assert.That(Refusal(Pair, 2, keys), Does.Contain(reason));
}
