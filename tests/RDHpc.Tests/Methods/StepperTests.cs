using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Parallel.Transports;
using RDHpc.Runs;
using RDHpc.Solving;

namespace RDHpc.Tests.Methods;

public class StepperTests : Sandbox
{
    /// <summary>u = 1/(2 − sin t).</summary>
    private const string Riccati = """
        [species.u]
        initial = 0.5
        source = "u^2*cos(t)"
        [time]
        end = 2
        [observables]
        value = "u"
        """;

    private static string[] Steppers => Specimens.Steppers;

    [TestCase("euler", 1)]
    [TestCase("rk4", 4)]
    [TestCase("implicit-euler", 1)]
    [TestCase("crank-nicolson", 2)]
    [TestCase("semi-implicit", 1)]
    [TestCase("imex-euler", 1)]
    [TestCase("shifted-bdf2", 2)]
    public void HalvingTheStepShowsTheStatedOrder(string stepper, int order)
    {
        double Error(double step) =>
            Solve(Riccati, $"solver.stepper={stepper}", $"time.step={step}")["value"][^1] - 1 / (2 - Math.Sin(2));

        Assert.That(Math.Log2(Error(0.02) / Error(0.01)), Is.EqualTo(order).Within(0.1));
    }

    [Test]
    public void TheAdaptiveStepperMeetsItsToleranceAtFifthOrderCost()
    {
        Output[] runs =
        [
            .. new[] { 1e-8, 1e-13 }.Select(tolerance => Solve(Riccati, $"time.tolerance={tolerance}", "time.end=20")),
        ];

        Assert.That(runs[0]["value"][^1], Is.EqualTo(1 / (2 - Math.Sin(20))).Within(1e-7));
        Assert.That(runs[1]["value"][^1], Is.EqualTo(1 / (2 - Math.Sin(20))).Within(1e-12));
        Assert.That((double)runs[1].Steps / runs[0].Steps, Is.EqualTo(10).Within(2));
    }

    [Test]
    public void AShortPulseIsNotSteppedOver() =>
        Assert.That(
            Solve(Riccati, "species.u.initial=0", "species.u.source=if(t > 5 and t < 5.5, 2, 0)", "time.end=100")[
                "value"
            ][^1],
            Is.EqualTo(1).Within(1e-4)
        );

    [TestCase("mod(t, 1) < 0.1", 10)]
    [TestCase("exp(-(t - 50)^2)", 1.7724538509)]
    public void PulsesOnAQuietBackgroundAreAllFelt(string source, double dose) =>
        Assert.That(
            Solve(Riccati, $"species.u.source={source}", "time.end=100")["value"][^1],
            Is.EqualTo(0.5 + dose).Within(0.1).Percent
        );

    [Test]
    public void TheAdaptiveImplicitStepperMeetsItsToleranceAtFourthOrderCost()
    {
        Output[] runs =
        [
            .. new[] { 1e-6, 1e-10 }.Select(tolerance =>
                Solve(Riccati, "solver.stepper=sdirk4", $"time.tolerance={tolerance}", "time.end=20")
            ),
        ];

        Assert.That(runs[1]["value"][^1], Is.EqualTo(1 / (2 - Math.Sin(20))).Within(1e-9));
        Assert.That((double)runs[1].Steps / runs[0].Steps, Is.EqualTo(10).Within(2));
    }

    [TestCaseSource(nameof(Steppers))]
    public void WithoutAStepASafeOneIsChosen(string stepper) =>
        Assert.That(
            Solve(Specimens.Heat, $"solver.stepper={stepper}")["amplitude"][^1],
            Is.EqualTo(Math.Exp(-0.1 * Specimens.HeatRate)).Within(stepper == "euler" ? 1e-2 : 1e-6)
        );

    [Test]
    public void AChosenStepFollowsGrowingDiffusion()
    {
        Output run = Solve(
            Specimens.Heat,
            "solver.stepper=euler",
            "species.u={diffusion='u', initial='1 + 0.1*cos(pi*x)', linear=3}",
            "time.end=1"
        );

        Assert.That(run.Last("fields/u"), Is.All.EqualTo(Math.Exp(3)).Within(1).Percent);
    }

    [Test]
    public void OutputTimesAreMetByShorteningTheLastStep()
    {
        double Factor(double step) => 1 - step * Specimens.HeatRate;

        Output run = Solve(
            Specimens.Heat,
            "solver.stepper=euler",
            "time.step=0.004",
            "time.end=0.025",
            "output.every=0.01"
        );

        Assert.That(run["t"], Is.EqualTo(new[] { 0, 0.01, 0.02, 0.025 }).And.EqualTo(run.FrameTimes));
        Assert.That(
            run["amplitude"][^1],
            Is.EqualTo(Math.Pow(Factor(0.004), 5) * Math.Pow(Factor(0.002), 2) * Factor(0.001)).Within(1e-14)
        );
    }

    [Test]
    public void NearlyAWholeNumberOfStepsLeavesNoSliver() =>
        Assert.That(
            Solve(Riccati, "time.step=0.1", "time.end=0.3000000000001", "output.observe_every=0.1").Steps,
            Is.EqualTo(3)
        );

    [Test]
    public void AClosedBoxKeepsItsAmount(
        [Values("flux", "ito")] string form,
        [Values("cell", "node")] string centering,
        [Values("central", "upwind")] string advection
    )
    {
        Output run = Solve(
            Specimens.Heat,
            "domain.y=[0,2]",
            "domain.cells=[9,7]",
            $"domain.centering={centering}",
            $"solver.advection={advection}",
            $"species.u={{form='{form}', diffusion='1 + x*y + u^2', velocity=['u', 'x - y'], initial='random()'}}",
            "observables.mass=integral(u)"
        );

        Assert.That(run["mass"][^1], Is.EqualTo(run["mass"][0]).Within(1e-14));
    }

    [Test]
    public void AReversibleReactionSettlesByMassAction()
    {
        const string dimer = """
            species = { A = { initial = 3 }, B = {} }
            reactions = [{ equation = "2 A <-> B", rate = 1, reverse_rate = 1 }]
            time = { end = 50 }
            observables = { a = "A", b = "B" }
            """;

        Output run = Solve(dimer);

        Assert.That(new[] { run["a"][^1], run["b"][^1] }, Is.All.EqualTo(1).Within(1e-5));
    }

    [Test]
    public void StepsAllocateNothing([ValueSource(nameof(Steppers))] string stepper, [Values(false, true)] bool tiled)
    {
        var file = tiled
            ? new ModelFile(
                "model.toml",
                Repository.Example("gray-scott"),
                ["domain.cells=[1024,1024]", "time.step=0.01", $"solver.stepper={stepper}"]
            )
            : new ModelFile("model.toml", Specimens.Tangle, ["time.step=0.001", $"solver.stepper={stepper}"]);

        long allocated = ThreadRanks.Run(2, ranks =>
        {
            using Device cpu = Devices.Open("cpu");
            using ISolver solver = new Job(file, new Remarks()).Plan.CreateSolver(ranks, cpu, new Remarks());
            solver.Prepare([new Realisation(0, [])]);
            solver.Start(new Realisation(0, []));
            solver.Advance(100, tiled ? 16 : 70, holdBack: false);
            long before = GC.GetAllocatedBytesForCurrentThread();
            solver.Advance(100, tiled ? 16 : 200, holdBack: false);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.That(allocated, Is.Zero);
    }

    [Test]
    public void AFaultIsNamedBySpeciesTimeAndPlace([Values(1, 3)] int ranks, [Values("cpu", "emulator")] string device)
    {
        RunOptions options = NewFolder() with { Device = device };

        string message = Assert
            .Throws<RunException>(() =>
                Solve(
                    Specimens.Heat,
                    ranks,
                    options,
                    "species.w.source=sqrt(0.0315 - t + (x < 0.7))",
                    "solver.stepper=euler",
                    "time.step=0.001",
                    "output.every=0.02"
                )
            )
            .Message;

        Assert.That(message, Does.StartWith("w became NaN or infinite at t = 0.033, x = 0.75."));
        Assert.That(new Output(options.Folder).Status, Is.EqualTo("failed"));
        Assert.That(new Output(options.Folder).FrameTimes, Is.EqualTo(new[] { 0, 0.02 }));
    }

    /// <summary>w′ = w² from w = x ends at t = 1/x.</summary>
    [TestCaseSource(nameof(Steppers))]
    public void ABlowUpEndsTheRunNearItsTime(string stepper) =>
        Assert.That(
            () =>
                Solve(
                    Specimens.Heat,
                    2,
                    "species.w={initial='x', source='w^2'}",
                    "time.end=2",
                    $"solver.stepper={stepper}"
                ),
            Throws.TypeOf<RunException>().With.Message.Match(@"^w .*NaN or infinite.* at t = 1\.0[56]\d*, x = 0\.95")
        );
}
