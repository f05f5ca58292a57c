using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Kernels.Cpu;
using RDHpc.Methods.Unstructured;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Numerics.Integrators.RungeKutta;
using RDHpc.Parallel.Transports;
using RDHpc.Solving;

namespace RDHpc.Tests.Numerics;

/// <summary>Tableaux of every shape that the registry could be given, with a mass matrix and moving Dirichlet values.</summary>
public class RungeKuttaTests
{
    // Quadratic elements hold u = (1 + x²)·g(t) exactly.
    private const string Model = """
        definitions.known = "(1 + x^2)*(1 + sin(2*t)/2)"
        domain = { x = [0, 1], cells = 2 }
        time.end = 1
        solver = { method = "finite-element", degree = 2, stepper = "crank-nicolson", tolerance = 1e-13 }
        observables.error = "max(abs(u - known))"
        [species.u]
        diffusion = 0.01
        initial = "known"
        source = "(1 + x^2)*cos(2*t) - 0.02*(1 + sin(2*t)/2) + (known^2 - u^2)/4"
        boundary = { value = "known" }
        """;

    private static readonly double Gamma = 1 - Math.Sqrt(0.5);
    private static readonly double W = Math.Sqrt(2) / 4;

    private static readonly Dictionary<string, ButcherTableau> Tableaux = new()
    {
        ["Heun, which is fused"] = new(
            2,
            [
                [],
                [1],
            ],
            [0.5, 0.5],
            [0, 1]
        ),
        ["Heun's third order, which is fused"] = new(
            3,
            [
                [],
                [1.0 / 3],
                [0, 2.0 / 3],
            ],
            [0.25, 0, 0.75],
            [0, 1.0 / 3, 2.0 / 3]
        ),
        ["Kutta's third order"] = new(
            3,
            [
                [],
                [0.5],
                [-1, 2],
            ],
            [1.0 / 6, 2.0 / 3, 1.0 / 6],
            [0, 0.5, 1]
        ),
        ["Bogacki-Shampine, first same as last"] = new(
            3,
            [
                [],
                [0.5],
                [0, 0.75],
                [2.0 / 9, 1.0 / 3, 4.0 / 9],
            ],
            [2.0 / 9, 1.0 / 3, 4.0 / 9, 0],
            [0, 0.5, 0.75, 1]
        ),
        ["the implicit midpoint rule, not stiffly accurate"] = new(
            2,
            [
                [0.5],
            ],
            [1],
            [0.5]
        ),
        ["TR-BDF2, with an explicit first stage"] = new(
            2,
            [
                [],
                [Gamma, Gamma],
                [W, W, Gamma],
            ],
            [W, W, Gamma],
            [0, 2 * Gamma, 1]
        ),
    };

    private static IEnumerable<string> Names => Tableaux.Keys;

    [TestCaseSource(nameof(Names))]
    public void ATableauAloneMakesASchemeOfItsOrder(string name)
    {
        var scheme = new RungeKuttaScheme(name, Tableaux[name]);

        Assert.That(Math.Log2(Error(scheme, "1/40") / Error(scheme, "1/80")), Is.EqualTo(scheme.Order).Within(0.2));
    }

    private static double Error(RungeKuttaScheme scheme, string step) => ThreadRanks.Run(1, ranks =>
        {
            var remarks = new Remarks();
            Model model = MethodCatalog.Read(new ModelFile("model.toml", Model, [$"time.step={step}"]));
            var plan = (NodePlan)Planner.Plan(model, remarks).Plan;
            plan = plan with { Stepping = plan.Stepping with { Scheme = scheme } };
            using ISolver solver = plan.CreateSolver(ranks, new CpuDevice(), remarks);
            var run = new Realisation(0, []);
            solver.Prepare([run]);
            solver.Start(run);
            solver.Advance(1, long.MaxValue, holdBack: false);
            return solver.Observe()[0];
        });
}
