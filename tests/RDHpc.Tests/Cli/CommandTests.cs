using RDHpc.Storage;

namespace RDHpc.Tests.Cli;

public class CommandTests : Sandbox
{
    private static string[] Families => Repository.MpiFamilies;

    [TestCase("run model.toml --thread 2", "Did you mean '--threads'?")]
    [TestCase("run --overwirte model.toml", "Did you mean '--overwrite'?")]
    [TestCase("rnu model.toml", "Did you mean 'run'?")]
    [TestCase("run model.toml --threads 0", "--threads takes a whole number")]
    [TestCase("run model.toml --device gpu", "cpu, cuda, opencl or emulator")]
    [TestCase("run model.toml --wall-limit soon", "HH:MM:SS")]
    [TestCase("run model.toml --resume --overwrite", "Give one of them")]
    [TestCase("run model.toml --set time.ned=1", "Did you mean 'end'?")]
    [TestCase("run absent.toml", "absent.toml")]
    [TestCase("compare a b", "run.json")]
    [TestCase("converge model.toml --refine step", "no time.step")]
    [TestCase("scale model.toml --ranks 1,2 --collect", "no finished run")]
    public void ABadCommandGetsOneLineAndStatusTwo(string command, string cause)
    {
        Save(Specimens.Heat);

        Finished run = Launch(command.Split(' '));

        Assert.That(run.Status, Is.EqualTo(2));
        Assert.That(run.Errors.TrimEnd(), Does.StartWith("error: ").And.Contain(cause).And.Not.Contain("\n"));
        Assert.That(At("out"), Does.Not.Exist);
    }

    [Test]
    public void UnderALauncherAFailureIsToldOnce(
        [ValueSource(nameof(Families))] string family,
        [Values("species.u.difusion=1", "species.u.source=sqrt(0.9 - x)", "library")] string fault
    )
    {
        Finished run = Child
            .Start(
                [
                    .. Repository.Mpiexec(family, 3),
                    "run",
                    Save(Specimens.Heat),
                    "--set",
                    fault == "library" ? "seed=1" : fault,
                ],
                Root,
                $"RDHPC_MPI_LIBRARY={(fault == "library" ? "none" : "")}"
            )
            .Wait();

        Assert.That(run.Status, Is.EqualTo(fault.Contains("sqrt") ? 1 : 2));
        Assert.That(
            run.Errors.Split('\n').Where(line => line.StartsWith("error:", StringComparison.Ordinal)),
            Has.Exactly(1).Items
        );
        Assert.That(run.Output + run.Errors, Does.Not.Contain("   at ").And.Not.Contain("\e"));
    }

    [Test]
    public void TheWrongLibraryForALauncherIsRefused()
    {
        Finished run = Child
            .Start([.. Repository.Mpiexec("openmpi", 2), "run", Save(Specimens.Heat)], Root, "RDHPC_MPI=mpich")
            .Wait();

        Assert.That(run.Status, Is.EqualTo(2));
        Assert.That(run.Errors, Does.Contain("started 2 processes, but MPICH sees 1"));
        Assert.That(At("out"), Does.Not.Exist);
    }

    [Test]
    public void CheckPlansAGridThatNoMachineHolds()
    {
        string report = Launch(
                "check",
                Save(Specimens.Heat),
                "--set",
                "domain={x=[0,1e4], y=[0,1e4], z=[0,1e4], cells=10000}",
                "--set",
                "solver.stepper=euler",
                "--ranks",
                "4096"
            )
            .Succeeded();

        Assert.That(
            report,
            Does.Contain("du/dt = div(1*grad(u))")
                .And.Contain("0.166667 for stability")
                .And.Match(@"memory per rank +3\.9\d GB")
        );
        Assert.That(At("out"), Does.Not.Exist);
    }

    [Test]
    public void DoctorGivesTheMendForWhatIsMissing() =>
        Assert.That(
            Child.Start([Repository.Program, "doctor"], Root, "RDHPC_HDF5_LIBRARY=none").Wait().Succeeded(),
            Does.Contain("vector width")
                .And.Contain("FFTW")
                .And.Contain("device cuda")
                .And.Contain("apt install libhdf5-mpich-103-1")
        );

    [Test]
    public void CompareFindsAKnownDifference()
    {
        Output a = Solve(Specimens.Heat, "time.step=0.001");
        Output b = Solve(Specimens.Heat, "time.step=0.001", "species.u.source=5");

        Finished differing = Launch("compare", a.Folder, b.Folder, "--tolerance", "0.1");

        Assert.That(differing.Status, Is.EqualTo(1));
        Assert.That(differing.Output, Does.Match(@"field +u +0\.5 +0\.1 "));
        Assert.That(Launch("compare", a.Folder, a.Folder).Succeeded(), Does.Contain("The runs are identical."));
    }

    [TestCase("--refine grid", "", 2)]
    [TestCase("--refine grid --set domain.centering=node --against finest", "exact", 2)]
    [TestCase("--set time.step=0.004 --set solver.stepper=euler", "exact", 2)]
    [TestCase("--refine step --set time.step=0.004 --set solver.stepper=euler", "exact", 1)]
    [TestCase("--refine step --set time.step=0.004 --levels 3", "", 4)]
    public void ConvergeShowsTheOrder(string options, string exact, double order)
    {
        string[] solution = exact.Length == 0 ? [] : ["--set", "species.u.exact=exp(-pi^2*t)*cos(pi*x)"];

        Launch(["converge", Save(Specimens.Heat), "--set", "time.tolerance=1e-10", .. options.Split(' '), .. solution])
            .Succeeded();

        string[] last = Csv.Cells(File.ReadLines(At("out", "model-converge", "convergence.csv")).Last());
        Assert.That(new[] { last[4], last[6] }.Select(double.Parse), Is.All.EqualTo(order).Within(0.1));
    }

    [Test]
    public void ScaleLaunchesRunsAndCollectsThem([Values] bool weak)
    {
        string[] command =
        [
            "scale",
            Save(Specimens.Heat),
            "--ranks",
            "1,2",
            "--out",
            "study",
            .. weak ? ["--weak", "--launcher", "mpiexec.mpich -n {ranks}"] : Array.Empty<string>(),
        ];
        Launch(command).Succeeded();
        string table = File.ReadAllText(At("study", "scaling.csv"));

        Launch([.. command, "--collect"]).Succeeded();

        double[][] rows =
        [
            .. table.TrimEnd().Split('\n')[1..].Select(line => Csv.Cells(line).Select(double.Parse).ToArray()),
        ];
        Assert.That(File.ReadAllText(At("study", "scaling.csv")), Is.EqualTo(table));
        Assert.That(rows[1][3], Is.EqualTo(rows[0][1] / rows[1][1] / (weak ? 1 : 2)).Within(1e-4));
        Assert.That(rows[1][4..].Sum(), Is.EqualTo(1).Within(2e-4));
        Assert.That(new Output(At("study", "ranks-2")).Last("grid/x"), Has.Length.EqualTo(weak ? 20 : 10));
    }

    [TestCase("gray-scott-2d", "domain={x=[0,512], y=[0,512], cells=512, boundary='periodic'}", 2000, 0.276263136547)]
    [TestCase("gray-scott-2d", "seed=0", 64, 0.242327738849)]
    [TestCase("gray-scott-3d", "seed=0", 32, 0.345541211411)]
    public void ABaselineProblemGivesTheAnswerOfTheCProgram(string name, string key, int end, double mean) =>
        Assert.That(
            Solve(File.ReadAllText(Repository.At("benchmarks", "baselines", $"{name}.toml")), key, $"time.end={end}")[
                "mean_v"
            ][^1],
            Is.EqualTo(mean).Within(1e-11)
        );

    [Test]
    public void TheLibraryRunsAModelUnderAnyCulture()
    {
        var commas = (System.Globalization.CultureInfo)System.Globalization.CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        System.Globalization.CultureInfo.CurrentCulture = commas;
        Simulation heat = Simulation.Load(Save(Specimens.Heat));

        RunResults results = heat.With("time.end", "0.05").Run(At("run"));

        Assert.That(
            results.Field("u", ^1)[0],
            Is.EqualTo(Math.Exp(-0.05 * Specimens.HeatRate) * Math.Cos(Math.PI / 20)).Within(1e-6)
        );
        Assert.That(
            () => heat.Run(At("run")),
            Throws.TypeOf<SimulationException>().With.Message.Contain("already holds a run")
        );
    }
}
