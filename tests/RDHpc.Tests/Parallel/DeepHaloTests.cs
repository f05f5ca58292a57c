namespace RDHpc.Tests.Parallel;

/// <summary>One rank takes these small grids a sweep at a time. Several send halos that last for 4 to 16.</summary>
public class DeepHaloTests : Sandbox
{
    private const string Periodic = """
        domain = { x = [0, 400], y = [0, 100], cells = [400, 100], boundary = "periodic" }
        species.u = { diffusion = 0.1, initial = "random()" }
        time = { end = 32, step = 1 }
        output.frames = false
        """;

    private static string Model(string cells, string boundary)
    {
        string[] counts = cells.Split(',');
        char last = "xyz"[counts.Length - 1];
        return $$"""
            [domain]
            {{string.Join('\n', counts.Select((count, axis) => $"{"xyz"[axis]} = [0, {count}]"))}}
            cells = [{{cells}}]
            stretch = { {{last}} = "{{counts[^1]}}*(s + 0.02*sin(2*pi*s))" }
            boundary = {{boundary}}
            [species.u]
            diffusion = "0.1 + 0.02*sin(x*{{last}}) + 0.01*dx(w)^2"
            velocity = [{{string.Join(", ", counts.Select(_ => $"'0.1*cos({last} - t)'"))}}]
            initial = "random()"
            source = "sin(t + x) - u*w"
            [species.w]
            initial = "0.5*random()"
            source = "0.1*(u - w)"
            [time]
            end = 2.25
            step = 0.1
            [output]
            every = 1.9
            """;
    }

    [TestCase("1003", "'periodic'", 3, "euler")]
    [TestCase("1003", "{ x_min = { value = 'sin(t)' }, x_max = { derivative = '-u' } }", 4, "rk4")]
    [TestCase("13,503", "'periodic'", 2, "rk4")]
    [TestCase("13,503", "{ x = 'periodic', y = { flux = 'w' } }", 3, "euler")]
    [TestCase("1003,7", "{ x = 'absorbing', y = 'periodic' }", 2, "euler")]
    [TestCase("203,51", "'periodic'", 4, "euler")]
    [TestCase("203,51", "'absorbing'", 4, "rk4")]
    [TestCase("67,17,17", "'periodic'", 8, "euler")]
    [TestCase("5,7,301", "'periodic'", 2, "euler")]
    [TestCase("4,41,43", "{ x = 'periodic', y = 'periodic', z = { value = 't' } }", 4, "rk4")]
    public void TheBitsAreThoseOfSingleSweeps(string cells, string boundary, int ranks, string stepper)
    {
        string model = Model(cells, boundary);

        Output split = Solve(model, ranks, $"solver.stepper={stepper}");

        Assert.That(split.Everything(), Is.EqualTo(Solve(model, $"solver.stepper={stepper}").Everything()));
    }

    [Test]
    public void TheyAreInARegionThatCrossesAPeriodicEnd()
    {
        string[] keys =
        [
            "domain.inside=abs(x - 200) < 120 + 50*cos(pi*y/50)",
            "output.frames=true",
            "solver.stepper=euler",
        ];

        Assert.That(Solve(Periodic, 2, keys).Everything(), Is.EqualTo(Solve(Periodic, keys).Everything()));
    }

    [Test]
    public void TheyAreUnderARealLauncherToo(
        [ValueSource(typeof(Repository), nameof(Repository.MpiFamilies))] string family
    )
    {
        string model = Model("203,301", "'periodic'");

        Assert.That(
            UnderMpi(family, 2, model, "solver.stepper=euler").Everything(),
            Is.EqualTo(Solve(model, "solver.stepper=euler").Everything())
        );
    }

    /// <summary>
    /// A block of 400 × 50 has two neighbours, and one of 200 × 50 has eight, with those at the corners.
    /// </summary>
    [TestCase("euler", 2, 4, 2, 2 * 400 * 4)]
    [TestCase("rk4", 2, 4, 2, 2 * 400 * 4)]
    [TestCase("euler", 4, 16, 8, 232 * 82 - 200 * 50)]
    public void OneExchangeLastsForSeveralSweeps(string stepper, int ranks, int depth, int neighbours, int ghosts)
    {
        int exchanges = ranks * 32 * (stepper == "rk4" ? 4 : 1) / depth;

        Output run = Solve(Periodic, ranks, $"solver.stepper={stepper}");

        Assert.That(run.Count("messages"), Is.EqualTo(exchanges * neighbours));
        Assert.That(run.Count("bytes_sent"), Is.EqualTo(exchanges * ghosts * sizeof(double)));
    }

    /// <summary>The first rank also computes the last cell, as its neighbour round the periodic end.</summary>
    [Test]
    public void AFaultInTheHaloIsNamedByItsOwner()
    {
        const string model = """
            domain = { x = [0, 1000], cells = 1000, boundary = "periodic" }
            species.u = { diffusion = 0.1, source = "sqrt(if(x > 999, 1.5 - t, 0))" }
            time = { end = 20, step = 1 }
            solver.stepper = "euler"
            """;

        Assert.That(() => Solve(model, ranks: 2), Throws.Exception.With.Message.Contains("at t = 3, x = 999.5"));
    }
}
