using RDHpc.Diagnostics;

namespace RDHpc.Tests.Methods;

/// <summary>Reference values for the cases of Akhter and others (2025) come from a separate implementation.</summary>
public class ImplicitTests : Sandbox
{
    /// <summary>One implicit Euler step from a bump is a Helmholtz problem with a varying coefficient.</summary>
    private const string Helmholtz = """
        definitions = { rho2 = "(x - 0.5)^2 + (y - 0.5)^2" }
        domain = { x = [0, 1], y = [0, 1], cells = 32, centering = "node" }
        species.u = { diffusion = "1 + exp(-rho2)", form = "laplacian", initial = "exp(-50*rho2)" }
        time = { end = 0.01, step = 0.01 }
        solver = { stepper = "implicit-euler" }
        observables = { centre = "at(u, 0.5, 0.5)" }
        output = { frames = false }
        """;

    private const string Robertson = """
        species = { a = { initial = 1 }, b = {}, c = {} }
        reactions = [
          { equation = "a -> b", rate = 0.04 },
          { equation = "2 b -> b + c", rate = 3e7 },
          { equation = "b + c -> a + c", rate = 1e4 },
        ]
        time = { end = 1e5 }
        observables = { A = "a", B = "b" }
        """;

    [TestCase("implicit-euler", "coupled", 0.12353937, 0.70338912)]
    [TestCase("imex-euler", "sequential", 0.12916182, 0.73556618)]
    [TestCase("implicit-euler", "sequential", 0.12203855, 0.72268442)]
    [TestCase("sdirk4", "coupled", 0.12389940, 0.72713736)]
    public void ThePredatorPreySchemesMatchTheReference(string stepper, string coupling, double prey, double predators)
    {
        Output run = Solve(
            Repository.Example("predator-prey"),
            2,
            $"solver.stepper={stepper}",
            $"solver.coupling={coupling}"
        );

        Assert.That(
            new[] { run["prey"][^1], run["predators"][^1] },
            Is.EqualTo(new[] { prey, predators }).Within(1e-6)
        );
    }

    [TestCase(32, 0.337573642)]
    [TestCase(64, 0.336420508)]
    [TestCase(128, 0.336134403)]
    [TestCase(256, 0.336063011)]
    public void MultigridSolvesTheHelmholtzProblemInFewIterations(int cells, double centre)
    {
        Output run = Solve(Helmholtz, $"domain.cells={cells}");

        Assert.That(run["centre"][^1], Is.EqualTo(centre).Within(1e-8));
        Assert.That(Iterations(run), Is.InRange(1, 12));
    }

    [TestCase("domain.cells=100", "domain.centering=cell")]
    [TestCase("domain.cells=101", "domain.boundary=periodic")]
    [TestCase("domain.cells=101", "domain.boundary=absorbing")]
    [TestCase("domain.cells=[101,100]", "domain.centering=cell", "domain.boundary=absorbing", "species.u.form=flux")]
    [TestCase("domain.cells=[300,7]", "domain.boundary={derivative='-5*u'}")]
    [TestCase("domain.cells=90", "species.u.diffusion=[1, 1e-3]")]
    [TestCase("domain.cells=300", "domain.inside=rho2 < 0.2", "domain.boundary=absorbing")]
    [TestCase("domain.cells=2048", Category = "Slow")]
    [TestCase("domain.z=[0,1]", "domain.cells=128", "observables={}", Category = "Slow")]
    public void IterationsDoNotGrowWithAnyGridOrWall(params string[] keys) =>
        Assert.That(Iterations(Solve(Helmholtz, keys)), Is.InRange(1, 12));

    /// <summary>Here Δt·4D/h² is 4e9, so rounding leaves more of the residual than the tolerance asks for.</summary>
    [Test]
    public void AVeryFineGridConvergesToRounding() =>
        Assert.That(
            Solve(
                Specimens.Heat,
                "domain.cells=100000",
                "time.step=0.1",
                "solver.stepper=implicit-euler",
                "species.u.initial=cos(pi*x) + 1"
            )["amplitude"][^1],
            Is.EqualTo(1 / (1 + 0.1 * Math.PI * Math.PI)).Within(1e-8)
        );

    [Test]
    public void ConjugateGradientsServeASymmetricProblemAndAgreeWithGmres()
    {
        Output[] runs =
        [
            .. new[] { "auto", "gmres" }.Select(kind =>
                Solve(Helmholtz, "species.u.form=flux", $"solver.linear_solver={kind}")
            ),
        ];

        Assert.That(
            runs.Select(run => run.Record.GetProperty("solver").GetProperty("gmres_iterations").GetInt32() > 0),
            Is.EqualTo(new[] { false, true })
        );
        Assert.That(runs[0]["centre"], Is.EqualTo(runs[1]["centre"]).Within(1e-9));
    }

    [Test]
    public void AllPreconditionersAgree()
    {
        Output[] runs =
        [
            .. new[] { "multigrid", "ilu", "none" }.Select(kind =>
                Solve(Helmholtz, 3, $"solver.preconditioner={kind}")
            ),
        ];

        Assert.That(runs.Select(run => run["centre"][^1]), Is.All.EqualTo(0.337573642).Within(1e-8));
        Assert.That(runs.Select(Iterations), Is.Ordered.And.Unique);
    }

    [Test]
    public void TheBitsAndIterationsDoNotDependOnTheRanks([Values(2, 3, 4, 5, 6, 7)] int ranks)
    {
        string[] keys =
        [
            "domain.cells=[150,131]",
            "domain.boundary={x='periodic'}",
            "species.u.source=-100*u^3",
            "output.frames=true",
        ];

        Output alone = Solve(Helmholtz, keys);
        Output split = Solve(Helmholtz, ranks, keys);

        Assert.That(split.Everything(), Is.EqualTo(alone.Everything()));
        Assert.That(Iterations(split), Is.EqualTo(Iterations(alone)));
    }

    [Test]
    public void ImplicitStepsWorkUnderMpi([Values("openmpi", "mpich")] string family)
    {
        string model = Helmholtz.Replace("cells = 32", "cells = 150");

        Child.Start([.. Repository.Mpiexec(family, 3), "run", Save(model), "--out", "mpi"], Root).Wait().Succeeded();

        Assert.That(new Output(At("mpi")).Everything(), Is.EqualTo(Solve(model).Everything()));
    }

    /// <summary>The second row is the printed feed rate, with which the pattern dies.</summary>
    [TestCase(0.024, true)]
    [TestCase(0.0024, false)]
    [Category("Slow")]
    public void SpotsReplicate(double feed, bool survives)
    {
        double[] v = Solve(
                Repository.Example("gray-scott"),
                $"parameters.F={feed}",
                "domain={x=[0,2], y=[0,2], cells=200, centering='node'}",
                "definitions.patch=abs(x - 1) <= 0.1000001 and abs(y - 1) <= 0.1000001",
                "species.v.initial=0.25*patch",
                "species.u.diffusion=8e-5",
                "species.v.diffusion=4e-5",
                "time={end=1500, step=0.5}",
                "solver={stepper='imex-euler', coupling='sequential'}"
            )
            .Last("fields/v");

        HashSet<int> spots = [.. Enumerable.Range(0, v.Length).Where(i => v[i] > 0.2)];
        int regions = spots.ToArray().Count(Flood);
        Assert.That(survives ? regions >= 4 : v.Max() < 1e-10, $"{regions} regions, largest value {v.Max()}");

        bool Flood(int i) => spots.Remove(i) && new[] { i - 1, i + 1, i - 201, i + 201 }.Count(Flood) >= 0;
    }

    [Test]
    public void TheBaselineProblemGivesTheAnswerOfPetsc() =>
        Assert.That(
            Solve(File.ReadAllText(Repository.At("benchmarks", "baselines", "implicit-2d.toml")))["mean_v"][^1],
            Is.EqualTo(0.3397338989).Within(1e-7)
        );

    [Test]
    public void AStiffModelGoesImplicitByItself()
    {
        const string script = """
            from scipy.integrate import solve_ivp
            f = lambda t, y: [1e4*y[1]*y[2] - 0.04*y[0], 0.04*y[0] - 1e4*y[1]*y[2] - 3e7*y[1]**2, 3e7*y[1]**2]
            print(*solve_ivp(f, [0, 1e5], [1, 0, 0], "Radau", rtol=1e-10, atol=1e-16).y[:2, -1])
            """;
        IEnumerable<double> expected = Child
            .Start([Repository.Python, "-c", script], Root)
            .Wait()
            .Succeeded()
            .Split(' ')
            .Select(double.Parse);

        Output run = Solve(Robertson);

        Assert.That(new[] { run["A"][^1], run["B"][^1] }, Is.EqualTo(expected).Within(1e-3).Percent);
        Assert.That(run.Record.GetProperty("stepper").GetString(), Is.EqualTo("sdirk4"));
        Assert.That(run.Steps, Is.LessThan(5000));
    }

    [Test]
    public void ASteadyStateSolvesTheBoundaryValueProblem()
    {
        // Bratu's problem has a stable and an unstable solution; θ = 1.5171645990 gives the stable one for λ = 1.
        Output run = Solve(
            Specimens.Heat,
            3,
            "domain={x=[0,1], cells=400, boundary='absorbing'}",
            "time={steady=true}",
            "species.u={diffusion=1, source='exp(u)', exact='-2*log(cosh((x - 0.5)*1.5171645990/2)/cosh(1.5171645990/4))'}"
        );

        Assert.That(run["t"], Is.EqualTo(new[] { 0 }));
        Assert.That(run["u_error_max"][0], Is.LessThan(1e-6));
    }

    [TestCase("diffusion=1, initial='x'", 0.5)]
    [TestCase("diffusion=1, initial='0.01*x', source='u*(1 - u)'", 1)]
    [TestCase("diffusion=1, initial='x', source='1 - 4*mean(u)'", 0.25)]
    public void ASteadyStateIsTheOneThatTheEquationsLeadTo(string species, double value) =>
        Assert.That(
            Solve(Specimens.Heat, "time={steady=true}", $"species.u={{{species}}}").Last("fields/u"),
            Is.All.EqualTo(value).Within(1e-8)
        );

    [TestCase("1")]
    [TestCase("1 + u^2")]
    public void WithoutASteadyStateTheRunFails(string source) =>
        Assert.That(
            () => Solve(Specimens.Heat, "time={steady=true}", $"species.u.source={source}"),
            Throws.TypeOf<RunException>().With.Message.Contain("no steady state")
        );

    /// <summary>u − Δt u² = 1 has no root for Δt = 1/2.</summary>
    [Test]
    public void AFailedSolveSaysWhichAndWhenUnlessTheStepIsFree()
    {
        string[] keys =
        [
            "species.u={initial=1, source='u^2*(t < 0.51)'}",
            "solver.stepper=implicit-euler",
            "time.end=500",
        ];

        Assert.That(
            () => Solve(Specimens.Heat, 2, [.. keys, "time.step=0.5"]),
            Throws
                .TypeOf<RunException>()
                .With.Message.Match(@"The solve for u failed in the step to t = 0\.5\..*last residuals.*Try a shorter")
        );
        Assert.That(Solve(Specimens.Heat, 2, keys).Status, Is.EqualTo("finished"));
    }

    private static double Iterations(Output run) =>
        new[] { "gmres_iterations", "cg_iterations" }.Sum(key =>
            run.Record.GetProperty("solver").GetProperty(key).GetDouble()
        );
}
