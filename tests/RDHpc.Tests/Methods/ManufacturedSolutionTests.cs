namespace RDHpc.Tests.Methods;

/// <summary>A solution is chosen, and the source and wall data are those that make it exact.</summary>
public class ManufacturedSolutionTests : Sandbox
{
    private static readonly string[] Forms = ["flux", "laplacian", "expanded", "ito"];
    private static readonly string[] Walls = ["periodic", "value", "derivative", "robin", "flux", "reactive"];

    private static IEnumerable<TestCaseData> Cases =>
        from dimensions in Enumerable.Range(1, 3)
        from form in Forms
        from centering in new[] { "cell", "node" }
        from wall in Walls
        select new TestCaseData(dimensions, form, centering, wall).SetCategory(
            dimensions == 3 || (dimensions == 2 && form != "flux") ? "Slow" : "Fast"
        );

    [TestCaseSource(nameof(Cases))]
    public void TheErrorFallsWithTheSquareOfTheSpacing(int dimensions, string form, string centering, string wall) =>
        Assert.That(
            Order(Model(dimensions, form, centering, wall), dimensions == 3 ? 24 : 64),
            Is.EqualTo(2).Within(0.2)
        );

    [Test]
    public void UpwindDriftIsOfFirstOrder(
        [Values("cell", "node")] string centering,
        [ValueSource(nameof(Walls))] string wall
    ) =>
        Assert.That(
            Order(Model(1, "flux", centering, wall), 256, "solver.advection=upwind"),
            Is.EqualTo(1).Within(0.2)
        );

    [Test]
    public void ChemotaxisIsOfSecondOrder([Values("cell", "node")] string centering) =>
        Assert.That(
            Order(
                $$"""
                [definitions]
                U = "2 + exp(-t)*cos(pi*x)*cos(2*pi*y)"
                C = "(1 + t)*cos(2*pi*x)*cos(pi*y)"
                [domain]
                x = [0, 1]
                y = [0, 1]
                centering = "{{centering}}"
                [species.u]
                diffusion = 0.3
                velocity = ["0.1*dx(c)", "0.1*dy(c)"]
                initial = "U"
                exact = "U"
                source = "2 - U - 0.3*laplace(U) + 0.1*(dx(U*dx(C)) + dy(U*dy(C)))"
                [species.c]
                initial = "C"
                source = "0.1*laplace(c - C) + C/(1 + t) + u - U"
                [time]
                end = 0.1
                """,
                32
            ),
            Is.EqualTo(2).Within(0.2)
        );

    [Test]
    public void AStretchedGridKeepsTheOrder(
        [ValueSource(nameof(Forms))] string form,
        [Values("cell", "node")] string centering,
        [Values("periodic", "value", "reactive")] string wall
    ) =>
        Assert.That(
            Order(Model(1, form, centering, wall), 128, "domain.stretch.x=s + 0.08*sin(2*pi*s)"),
            Is.EqualTo(2).Within(0.2)
        );

    /// <summary>The steady state is linear, which a scheme of second order gives exactly.</summary>
    [Test]
    public void WallsThatCoupleSpeciesAreSolvedTogether(
        [Values("cell", "node")] string centering,
        [Values("flux", "expanded")] string form
    ) =>
        Assert.That(
            Solve(
                $$"""
                domain = { x = [0, 1], cells = 10, centering = "{{centering}}" }
                species.c = { diffusion = "u", form = "ito", source = -2, initial = "x", boundary = { flux = "(2*x - 1)*(1 + 2*x) + u - 1 - x" } }
                species.u = { diffusion = "1 + u", form = "{{form}}", velocity = "dx(c)", initial = "1 + x", exact = "1 + x", boundary = { flux = "2*x - 1" } }
                time = { end = 0.2, tolerance = 1e-10 }
                """
            )["u_error_max"][^1],
            Is.LessThan(1e-8)
        );

    /// <summary>The wall value w solves 1 − w = 30w/(0.1 + w), close to the pole of the flux.</summary>
    [Test]
    public void ASaturatingWallSettlesAtItsRoot() =>
        Assert.That(
            Solve(
                Specimens.Heat,
                "species.u={diffusion=1, initial=1, boundary={x_min={value=1}, x_max={flux='-30*u/(0.1 + u)'}}}",
                "time.end=3",
                "observables.mass=integral(u)"
            )["mass"][^1],
            Is.EqualTo((1 + (Math.Sqrt(29.1 * 29.1 + 0.4) - 29.1) / 2) / 2).Within(1e-6)
        );

    /// <summary>Diffusion varies with place, time, concentration and axis, and there is drift.</summary>
    private static string Model(int dimensions, string form, string centering, string wall)
    {
        string[] axes = [.. "xyz"[..dimensions].Select(axis => $"{axis}")];
        string k = wall == "periodic" ? "2*pi" : "2.1";
        string shape = string.Join('*', axes.Select((a, i) => $"sin({k}*{a} + {0.4 + 0.3 * i})"));
        string D(string u, int axis) => $"({0.1 + 0.02 * axis}*(1 + 0.3*cos({k}*{axes[axis]} + t) + 0.1*{u}^2))";
        string V(string a) => $"(0.2 + 0.1*sin({k}*{a}))";
        string Inflow(string a, int i) => form == "ito" ? $"d{a}({D("U", i)}*U)" : $"{D("U", i)}*d{a}(U)";
        string Term(string a, int i) =>
            (form == "laplacian" ? $"{D("U", i)}*d{a}(d{a}(U))" : $"d{a}({Inflow(a, i)})") + $" - d{a}({V(a)}*U)";
        string Condition(string a, int i, int outward) =>
            wall switch
            {
                "periodic" => "\"periodic\"",
                "value" => "{ value = \"U\" }",
                "derivative" => $"{{ derivative = \"{outward}*d{a}(U)\" }}",
                "robin" => $"{{ derivative = \"{outward}*d{a}(U) - 2*(u - U)\" }}",
                _ =>
                    $"{{ flux = \"{outward}*({Inflow(a, i)} - {V(a)}*U){(wall == "flux" ? "" : " - 0.1*(u^2 - U^2)")}\" }}",
            };
        return $$"""
            [definitions]
            U = "1.5 + exp(-t)*{{shape}}"
            [domain]
            {{string.Join('\n', axes.Select(a => $"{a} = [0, 1]"))}}
            centering = "{{centering}}"
            [species.u]
            form = "{{form}}"
            diffusion = [{{string.Join(", ", axes.Select((_, i) => $"\"{D("u", i)}\""))}}]
            velocity = [{{string.Join(", ", axes.Select(a => $"\"{V(a)}\""))}}]
            initial = "U"
            exact = "U"
            source = "1.5 - U - ({{string.Join(" + ", axes.Select(Term))}})"
            boundary = { {{string.Join(
                ", ",
                axes.Select((a, i) => $"{a}_min = {Condition(a, i, -1)}, {a}_max = {Condition(a, i, 1)}")
            )}} }
            [time]
            end = 0.05
            tolerance = 1e-8
            """;
    }

    /// <summary>In the maximum norm, so up to the walls.</summary>
    private double Order(string model, int cells, params string[] keys)
    {
        double Error(int count) =>
            Solve(model, [$"domain.cells={count}", "output.frames=false", .. keys])["u_error_max"][^1];
        return Math.Log2(Error(cells) / Error(2 * cells));
    }
}
