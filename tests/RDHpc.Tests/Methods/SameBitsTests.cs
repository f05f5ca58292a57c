namespace RDHpc.Tests.Methods;

/// <summary>The answer does not depend on the split.</summary>
public class SameBitsTests : Sandbox
{
    private static string[] Steppers => Specimens.Steppers;

    private static string[] Families => Repository.MpiFamilies;

    [TestCaseSource(nameof(Steppers))]
    public void OnAnyNumberOfThreads(string stepper)
    {
        List<string> alone = Solve(Specimens.Tangle, $"solver.stepper={stepper}").Everything();

        foreach (int ranks in new[] { 2, 3, 4, 7, 30 })
        {
            Launch(
                    "run",
                    Save(Specimens.Tangle),
                    "--set",
                    $"solver.stepper={stepper}",
                    "--threads",
                    $"{ranks}",
                    "--out",
                    $"{ranks}"
                )
                .Succeeded();
            Assert.That(new Output(At($"{ranks}")).Everything(), Is.EqualTo(alone), $"{ranks} ranks");
        }
    }

    [Test]
    public void UnderARealLauncher([ValueSource(nameof(Families))] string family, [Values(1, 2, 3)] int ranks)
    {
        string[] keys = ["time.step=0.02", "solver.stepper=euler", "time.end=0.25"];

        Output run = UnderMpi(family, ranks, Specimens.Tangle, keys);

        Assert.That(run.Everything(), Is.EqualTo(Solve(Specimens.Tangle, keys).Everything()));
        Assert.That(
            new[] { "transport", "hdf5", "ranks" }.Select(key => $"{run.Record.GetProperty(key)}"),
            Is.EqualTo(new[] { family, "parallel", $"{ranks}" })
        );
    }

    [Test]
    [Category("Slow")]
    public void UnderACrowdedLauncher([ValueSource(nameof(Families))] string family, [Values(4, 7)] int ranks) =>
        UnderARealLauncher(family, ranks);

    [TestCase("nonlocal-bar", "openmpi", 3, "domain.cells=20000")]
    [TestCase("one-sided-diffusion", "mpich", 2, "time.end=0.01")]
    [TestCase("riesz-front", "openmpi", 4, "time.end=0.1")]
    [TestCase("fractional-spiral", "mpich", 3, "time.end=3")]
    [TestCase("half-diffusion", "openmpi", 2, "solver.linear_solver=gmres")]
    [Category("Slow")]
    public void ForNonlocalOperators(string example, string family, int ranks, string key)
    {
        string model = Repository.Example(example);

        Output[] others = [UnderMpi(family, ranks, model, key), Solve(model, 5, key), Solve(model, 7, key)];

        Assert.That(others.Select(run => run.Everything()), Has.All.EqualTo(Solve(model, key).Everything()));
    }

    [Test]
    [Category("Slow")]
    public void ForWholeParticles([Values("multiparticle", "product", "compact", "walkers")] string kind)
    {
        string[] keys =
            kind == "multiparticle"
                ? ["solver.method=multiparticle"]
                :
                [
                    .. Specimens.Walk,
                    "solver.method=lattice-walk",
                    kind == "walkers" ? "solver.mode=walkers" : $"solver.scheme={kind}",
                ];
        string[] command = ["run", Save(Specimens.Counts), .. keys.SelectMany(key => new[] { "--set", key })];

        Child.Start([.. Repository.Mpiexec("openmpi", 3), .. command, "--out", "mpi"], Root).Wait().Succeeded();
        Child
            .Start([Repository.Program, .. command, "--out", "narrow"], Root, "DOTNET_EnableAVX512=0")
            .Wait()
            .Succeeded();

        Output[] others =
        [
            new(At("mpi")),
            new(At("narrow")),
            .. new[] { 2, 7, 30 }.Select(ranks => Solve(Specimens.Counts, ranks, keys)),
        ];
        Assert.That(
            others.Select(run => run.Everything()),
            Has.All.EqualTo(Solve(Specimens.Counts, keys).Everything())
        );
    }

    [Test]
    public void ForAnElectrolyte() =>
        Assert.That(
            new[] { UnderMpi("openmpi", 2, Specimens.Electrolyte), Solve(Specimens.Electrolyte, 12) }.Select(run =>
                run.Everything()
            ),
            Has.All.EqualTo(Solve(Specimens.Electrolyte).Everything())
        );

    [Test]
    public void ForMoleculesOnMembranes()
    {
        Output alone = Solve(Specimens.Membranes);

        Assert.That(UnderMpi("openmpi", 2, Specimens.Membranes).Everything(), Is.EqualTo(alone.Everything()));
        Assert.That(
            new[] { "bridge", "bridge_reverse", "reaction2", "reaction2_reverse", "reaction3", "reaction4" }.Select(
                name => alone[$"{name}_events"].Sum()
            ),
            Is.All.Positive
        );
    }

    [Test]
    [Category("Slow")]
    public void ForParticlesThatCompeteAcrossBorders([Values("lambda-rho", "detailed-balance", "doi")] string scheme)
    {
        string[] keys = Specimens.Scheme(scheme);

        Output[] others =
        [
            UnderMpi(scheme == "doi" ? "mpich" : "openmpi", scheme == "doi" ? 2 : 3, Specimens.Particles, keys),
            .. new[] { 2, 5, 18 }.Select(ranks => Solve(Specimens.Particles, ranks, keys)),
        ];
        Assert.That(
            others.Select(run => run.Everything()),
            Has.All.EqualTo(Solve(Specimens.Particles, keys).Everything())
        );
    }

    [TestCase("crowded-binding", "ensemble={runs = 4, ranks_per_run = 1}", "time.end=0.6")]
    [TestCase("gene-expression", "ensemble.runs=50")]
    [TestCase("lattice-predator-prey", "ensemble.runs=11")]
    public void ForEnsemblesOfParticles(string example, string runs, string end = "time.end=10") =>
        Assert.That(
            Solve(Repository.Example(example), 3, runs, end).Everything(),
            Is.EqualTo(Solve(Repository.Example(example), runs, end).Everything())
        );

    /// <summary>1e-300 is halved in each step, until its half is below the normal numbers and so counts as 0.</summary>
    [Test]
    public void ADecayStopsShortOfTheSubnormalNumbers([Values("seed=0", "ensemble.runs=9")] string key)
    {
        const string decay =
            "domain = { x = [0, 1], cells = 9 }\nspecies.u = { initial = 1e-300, linear = -0.5 }\ntime = { end = 30, step = 1 }\nsolver.stepper = 'euler'";

        Assert.That(
            Solve(decay, 1, key, "output.every=20", "observables.top='max(u)'")["top"],
            Is.EqualTo(new[] { 1e-300, Math.ScaleB(1e-300, -20), Math.ScaleB(1e-300, -25) }).Within(1e-9).Percent
        );
    }

    /// <summary>The blocks of one or two ranks are tiled. Observing after each step leaves no steps to carry.</summary>
    [Test]
    [Category("Slow")]
    public void WhenStepsAreCarriedThroughTiles(
        [Values("euler", "rk4")] string stepper,
        [Values("periodic", "absorbing")] string boundary,
        [Values("1100003", "40003,29", "1031,1033", "103,101,107", "5003,15,15")] string cells
    )
    {
        int dimensions = cells.Split(',').Length;
        string model = $$"""
            [domain]
            {{string.Join('\n', cells.Split(',').Select((count, axis) => $"{"xyz"[axis]} = [0, {count}]"))}}
            cells = [{{cells}}]
            centering = "{{(stepper == "euler" ? "cell" : "node")}}"
            boundary = "{{boundary}}"
            [species.u]
            diffusion = "0.1 + 0.01*d{{"xyz"[dimensions - 1]}}(u)^2"
            initial = "random()"
            source = "sin(t) - u^2"
            [time]
            end = 2.05
            step = 0.1
            [solver]
            stepper = "{{stepper}}"
            """;

        double[] single = Solve(model, 7, "output.observe_every=0.1").Last("fields/u");

        Assert.That(Solve(model, 1).Last("fields/u").SequenceEqual(single));
        Assert.That(Solve(model, 2).Last("fields/u").SequenceEqual(single));
    }

    /// <summary>Without AVX2 there is no fused multiply-add, so rounding differs.</summary>
    [TestCase("DOTNET_EnableAVX512=0", "256 bits|128 bits", 0)]
    [TestCase("DOTNET_EnableAVX2=0", "128 bits", 1e-12)]
    [TestCase("DOTNET_EnableHWIntrinsic=0", "128 bits", 1e-12)]
    public void OnNarrowerVectors(string setting, string width, double tolerance)
    {
        Finished Narrow(params string[] arguments) =>
            Child.Start([Repository.Program, .. arguments], Root, setting).Wait();
        string model = Save(Specimens.Tangle.Replace("end = 0.5", "end = 0.2\nstep = 0.02"));

        Narrow("run", model, "--out", "one").Succeeded();
        Narrow("run", model, "--out", "three", "--threads", "3").Succeeded();

        Assert.That(Narrow("doctor").Output, Does.Match(width));
        Assert.That(new Output(At("three")).Everything(), Is.EqualTo(new Output(At("one")).Everything()));
        Assert.That(
            new Output(At("one")).Last("fields/u"),
            Is.EqualTo(Solve(File.ReadAllText(model)).Last("fields/u")).Within(tolerance)
        );
    }
}
