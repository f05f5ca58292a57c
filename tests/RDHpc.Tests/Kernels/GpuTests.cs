using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Gpu;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;
using RDHpc.Solving;
using RDHpc.Tests.Expressions;

namespace RDHpc.Tests.Kernels;

public class GpuTests : Sandbox
{
    private static readonly GpuInfo[] Node =
    [
        new("cuda", "First", 1000),
        new("opencl", "Plain", 1000, "double precision"),
        new("cuda", "Second", 1000),
    ];

    private static IEnumerable<string> Gpus => KernelTests.Gpus;

    private static string[] Steppers => Specimens.Steppers;

    [Test]
    public void ARunAgreesWithTheVectorPath(
        [ValueSource(nameof(Gpus))] string device,
        [ValueSource(nameof(Steppers))] string stepper
    )
    {
        string[] keys = [$"solver.stepper={stepper}", "time.step=0.01", "time.end=0.08", "domain.cells=[5,6,4]"];
        Output cpu = Solve(Specimens.Tangle, keys);

        Output one = Solve(Specimens.Tangle, 1, NewFolder() with { Device = device }, keys);
        Output several = Solve(Specimens.Tangle, 4, NewFolder() with { Device = device }, keys);

        Assert.That(several.Everything(), Is.EqualTo(one.Everything()));
        Assert.That(one.Last("fields/u"), Is.EqualTo(cpu.Last("fields/u")).Within(1e-12));
        Assert.That(one.Last("fields/c"), Is.EqualTo(cpu.Last("fields/c")).Within(1e-12));
        Assert.That(one["mass"].Concat(one["probe"]), Is.EqualTo(cpu["mass"].Concat(cpu["probe"])).Within(1e-12));
    }

    /// <summary>A draw could differ only if it fell within rounding of a bound.</summary>
    [Test]
    public void ParticlesMoveAndReactAsOnTheCpu(
        [ValueSource(nameof(Gpus))] string device,
        [Values("multiparticle", "lattice-walk")] string method
    )
    {
        string[] keys =
        [
            $"solver.method={method}",
            "domain.cells=[4,5,3]",
            "time={end = 0.1, step = 0.05}",
            "solver.system_size=200",
            .. Specimens.Walk.Take(method == "lattice-walk" ? 1 : 0),
        ];

        Output gpu = Solve(Specimens.Counts, 2, NewFolder() with { Device = device }, keys);
        Output cpu = Solve(Specimens.Counts, keys);

        Assert.That(
            gpu.Last("fields/u").Concat(gpu.Last("fields/c")),
            Is.EqualTo(cpu.Last("fields/u").Concat(cpu.Last("fields/c"))).Within(1e-12)
        );
    }

    [Test]
    public void FreeParticlesMoveAsOnTheCpu([ValueSource(nameof(Gpus))] string device, [Values] bool react)
    {
        string[] keys =
        [
            "time.end=0.0185",
            "species.A.initial=0.2",
            "species.B.count=60",
            .. react ? [] : new[] { "reactions=[]", "histograms={}" },
        ];

        Output gpu = Solve(Specimens.Particles, 2, NewFolder() with { Device = device }, keys);

        Assert.That(
            gpu.Last("particles/B/position"),
            Is.Not.Empty.And.EqualTo(Solve(Specimens.Particles, keys).Last("particles/B/position")).Within(1e-11)
        );
    }

    [TestCaseSource(nameof(Gpus))]
    public void AStepMovesOnlyItsHaloFaces(string kind)
    {
        var file = new ModelFile("model.toml", Repository.Example("gray-scott"), ["domain.cells=[6,8]"]);

        long[] moved = ThreadRanks.Run(2, ranks =>
        {
            using var device = (GpuDevice)Devices.Open(kind);
            using ISolver solver = new Job(file, new Remarks()).Plan.CreateSolver(ranks, device, new Remarks());
            solver.Prepare([new Realisation(0, [])]);
            solver.Start(new Realisation(0, []));
            return new double[] { 1, 12 }
                .Select(end =>
                {
                    long before = device.BytesMoved;
                    solver.Advance(end, long.MaxValue, holdBack: false);
                    return device.BytesMoved - before;
                })
                .ToArray();
        });

        // Ten more steps, each with two faces of 6 points and two species, out and in.
        Assert.That(moved[1] - moved[0], Is.EqualTo(10 * 2 * 6 * 2 * 2 * sizeof(double)));
    }

    [Test]
    [Category("Slow")]
    public void EveryKernelAndFunctionCompilesForBothKindsOfGpu()
    {
        string all = string.Join(
            " + ",
            Functions.ByName.Keys.Select(LanguageTests.Call).Append("x^x + dx(gamma(x)) + (x < 1 or not x == 2)")
        );
        Save(Specimens.Tangle);

        foreach (
            (string stepper, string device) in Steppers.SelectMany(_ => new[] { "cuda", "opencl" }, ValueTuple.Create)
        )
        {
            string[] functions = stepper == "euler" ? ["--set", $"species.c.source={all}"] : [];
            Launch([
                    "check",
                    "model.toml",
                    "--device",
                    device,
                    "--emit",
                    stepper,
                    "--set",
                    $"solver.stepper={stepper}",
                    .. functions,
                ])
                .Succeeded();
        }

        foreach (string device in new[] { "cuda", "opencl" })
        {
            Launch(
                    "check",
                    Save(Specimens.Counts),
                    "--device",
                    device,
                    "--emit",
                    "counts",
                    "--set",
                    "solver.method=multiparticle"
                )
                .Succeeded();
        }

        Launch("check", Save(Specimens.Particles), "--device", "cuda", "--emit", "moves", "--set", "time.end=0")
            .Succeeded();
        Launch("check", Save(Specimens.Particles), "--device", "opencl", "--emit", "moves", "--set", "time.end=0")
            .Succeeded();

        string[] ptx = Directory.GetFiles(Root, "*.ptx", SearchOption.AllDirectories);
        string[] c = Directory.GetFiles(Root, "*.cl", SearchOption.AllDirectories);
        Assert.That(ptx.Select(File.ReadAllText), Is.Not.Empty.And.All.Contain(".entry"));
        Assert.That(c, Has.Length.EqualTo(ptx.Length));
        Child
            .Start([Repository.Require("/usr/bin/clang"), "-x", "cl", "-cl-std=CL2.0", "-fsyntax-only", .. c], Root)
            .Wait()
            .Succeeded();
    }

    [Test]
    public void RanksTakeTheDevicesOfTheirNodeInTurn() =>
        Assert.That(
            Enumerable.Range(0, 4).Select(rank => GpuCatalog.Choose(Node, "cuda", rank, 4, 500)),
            Is.EqualTo(new[] { 0, 2, 0, 2 })
        );

    [TestCase("opencl", 1, "without double precision")]
    [TestCase("cuda", 501, "2 ranks would need")]
    public void ARefusalListsWhatIsThere(string kind, double bytes, string cause) =>
        Assert.That(
            () => GpuCatalog.Choose(Node, kind, 0, 4, bytes),
            Throws.TypeOf<InputException>().With.Message.Contain(cause).And.Message.Contain("Second")
        );

    [Test]
    public void AMissingDeviceIsNeverReplacedByTheCpu()
    {
        Finished run = Child
            .Start([Repository.Program, "run", Save(Specimens.Heat), "--device", "cuda"], Root, "CUDA_VISIBLE_DEVICES=")
            .Wait();

        Assert.That(run.Status, Is.EqualTo(2));
        Assert.That(run.Errors, Does.Contain("no usable cuda device"));
        Assert.That(At("out"), Does.Not.Exist);
    }

    [Test]
    public void AStepperWithNoGpuPathIsRefused() =>
        Assert.That(
            () => Solve(Specimens.Heat, 1, NewFolder() with { Device = "emulator" }, "solver.stepper=sdirk4"),
            Throws.TypeOf<InputException>().With.Message.Contain("no path for --device emulator")
        );

    [Test]
    public void ARunOnTheCpuNeedsNoIlgpu()
    {
        foreach (
            string file in Directory
                .GetFiles(Path.GetDirectoryName(Repository.Program))
                .Where(file => !file.EndsWith("ILGPU.dll", StringComparison.Ordinal))
        )
        {
            File.Copy(file, At(Path.GetFileName(file)));
        }

        Assert.That(
            Child.Start([At("rdhpc"), "run", Save(Specimens.Tangle)], Root).Wait().Succeeded(),
            Does.Contain("Reached")
        );
    }
}
