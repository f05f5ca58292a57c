using RDHpc.Catalog;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators.Implicit;

namespace RDHpc.Tests.Methods;

/// <summary>The two examples of Ge and Zhao. The errors come from a separate implementation.</summary>
public class ShiftedBdf2Tests : Sandbox
{
    private const string Forced = """
        definitions = { S = "sin(x)*sin(y)" }
        domain = { x = [0, "pi"], y = [0, "pi"], cells = 64, centering = "node", boundary = "absorbing" }
        species.u = { diffusion = 1, source = "u*(1 - u) + cos(t)*S + sin(t)*S*(1 + sin(t)*S)", exact = "sin(t)*S" }
        time = { end = 1 }
        solver = { stepper = "shifted-bdf2" }
        """;

    [Test]
    public void TheWeightsAndTheMeshAreThoseOfTheFormulas()
    {
        (double a0, double a2) = ShiftedBdf2.Weights(shift: 2, length: 0.15, ratio: 1.5);

        Assert.That(new[] { a0, a2 }, Is.EqualTo(new[] { 18, 56.0 / 3 }).Within(1e-13));
        Assert.That(
            MethodCatalog.Read(new ModelFile("model.toml", Forced, [Mesh(4, "0.75")])).Time.Mesh,
            Is.EqualTo(new[] { 0, 0.23231722, 0.48528137, 0.74283601, 1 }).Within(1e-8)
        );
    }

    [TestCase("sqrt(2)", "", 4.27822e-3, 1.02742e-3, 1.45648e-3)]
    [TestCase("2", "", 1.03959e-2, 2.70119e-3, 4.02927e-3)]
    [TestCase("pi", "", 2.69715e-2, 7.64719e-3, 1.16958e-2)]
    [TestCase("2", "0.75", 1.12041e-2, 2.96073e-3, 4.41541e-3)]
    [TestCase("2", "1.5", 1.34365e-2, 3.70672e-3, 5.52038e-3)]
    public void TheErrorsMatchTheReference(string shift, string grading, double ten, double twenty, double twentyL2)
    {
        Output[] runs =
        [
            .. new[] { 10, 20 }.Select(steps => Solve(Forced, $"solver.shift={shift}", Mesh(steps, grading))),
        ];

        Assert.That(
            new[] { runs[0]["u_error_max"][^1], runs[1]["u_error_max"][^1], runs[1]["u_error_l2"][^1] },
            Is.EqualTo(new[] { ten, twenty, twentyL2 }).Within(0.1).Percent
        );
    }

    [Test]
    public void TheOrderInTimeIsTwo(
        [Values("1", "sqrt(2)", "2", "pi")] string shift,
        [Values("", "0.75", "1.5")] string grading
    )
    {
        double[][] u =
        [
            .. new[] { 40, 80, 160 }.Select(steps =>
                Solve(Forced, "domain.cells=16", $"solver.shift={shift}", Mesh(steps, grading)).Last("fields/u")
            ),
        ];

        Assert.That(Math.Log2(Gap(u[0], u[1]) / Gap(u[1], u[2])), Is.InRange(1.9, 2.1));

        static double Gap(double[] a, double[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max();
    }

    [TestCase(40, 1.82923e-3, 3.67934e-2)]
    [TestCase(80, 4.60231e-4, 9.34090e-3)]
    [TestCase(160, 1.15239e-4, 2.34505e-3)]
    public void TheFrontWithMovingWallsMatchesTheReference(int cells, double max, double l2)
    {
        Output run = Solve(Repository.Example("fisher-front"), $"domain.cells={cells}");

        Assert.That(
            new[] { run["u_error_max"][^1], run["u_error_l2"][^1] },
            Is.EqualTo(new[] { max, l2 }).Within(0.1).Percent
        );
    }

    [Test]
    public void AListedMeshEqualsTheSameSteps() =>
        Assert.That(
            Solve(Forced, "domain.cells=8", "time.mesh=[0.25, 0.5, 0.75, 1]", "output.every=0.6").Last("fields/u"),
            Is.EqualTo(Solve(Forced, "domain.cells=8", "time.mesh=[0, 0.25, 0.5, 0.6, 0.75, 1]").Last("fields/u"))
        );

    private static string Mesh(int steps, string grading) =>
        grading.Length == 0 ? $"time.step=1/{steps}" : $"time.mesh={{steps={steps}, grading={grading}}}";
}
