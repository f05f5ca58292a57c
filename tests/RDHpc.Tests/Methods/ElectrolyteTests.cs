using RDHpc.Diagnostics;

namespace RDHpc.Tests.Methods;

/// <summary>
/// The DPD fluid and its ions (Medina, Zhou, Wang and Schmid 2014). Bands are 4σ unless said otherwise.
/// </summary>
public class ElectrolyteTests : Sandbox
{
    private const string Bulk = """
        domain = { x = [0, 6.66], y = [0, 6.66], z = [0, 6.66], cells = 8, boundary = "periodic" }
        [species]
        water = { friction = 5, count = 1111 }
        plus = { charge = 1, diffusion = 0.26, count = 30 }
        minus = { charge = -1, diffusion = 0.26, count = 30 }
        [time]
        end = 0
        """;

    private const string Slit = """
        domain = { x = [0, 5], y = [0, 5], z = [-5, 5], cells = [6, 6, 12], boundary = { x = "periodic", y = "periodic" } }
        walls = { charge = -0.05, friction = 5 }
        electrostatics.field = [15, 0, 0]
        profiles.across = { along = "z", bins = 10, from = 40 }
        time = { end = 90, step = 0.01 }
        [species]
        water = { friction = 5, initial = 3.75, initial_velocity = ["max(0.93 - 0.05*z^2, 0)", 0, 0] }
        ion = { charge = 1, diffusion = 0.26, weight = 0.0125, count = 200 }
        """;

    /// <summary>The attraction is the exact sum over wave vectors, for δ = 1.</summary>
    [TestCase(24, 1e-2)]
    [TestCase(48, 6e-4)]
    public void TwoChargesAttractAsTheirWavesAddUp(int cells, double tolerance)
    {
        var random = new Random(1);
        foreach (
            (double r, double attraction) in new[]
            {
                (0.5, 0.123176),
                (1, 0.198221),
                (2, 0.183556),
                (4, 0.060082),
                (8, 0.009241),
            }
        )
        {
            double x = 10 * random.NextDouble();
            double y = 20 * random.NextDouble();
            double z = 20 * random.NextDouble();

            Output run = Solve(
                Bulk,
                2,
                $"domain={{x=[0,20], y=[0,20], z=[0,20], cells={cells}, boundary='periodic'}}",
                "electrostatics.smearing='sqrt(0.5)'",
                $"species.plus={{charge=1, count=1, position=[{x}, {y}, {z}]}}",
                $"species.minus={{charge=-1, count=1, position=[{x + r}, {y}, {z}]}}"
            );

            Assert.That(run.Last("particles/plus/force"), Is.EqualTo(new[] { attraction, 0, 0 }).Within(tolerance));
        }
    }

    /// <summary>
    /// A sheet σ₀ + σ₁·cos kx gives 2πl_B·(σ₀ + σ₁·exp(−kd)·cos kx) at a distance d. That is harmonic, so smearing does
    /// not change it. The ion's own field is too weak to count.
    /// </summary>
    [Test]
    public void AStripedWallGivesTheFieldOfASheet([Values(2, 3)] int order)
    {
        const double k = Math.PI / 5;
        const double wave = 0.3;

        Output run = Solve(
            Slit,
            3,
            "domain={x=[0,10], y=[-6,6], z=[0,4], cells=[40,48,4], boundary={x='periodic', z='periodic'}}",
            "walls={y_min={charge='0.1 + 0.3*cos(pi*x/5)'}, y_max={charge=0.04}}",
            $"electrostatics={{bjerrum_length=0.7, smearing=0.6, slab_gap=12, order={order}}}",
            "solver.allow_unstable=true",
            "species.ion={charge=2, weight=1e-9, count=1, position=[1, -2.5, 1]}",
            "time.end=0"
        );

        double ripple = wave * Math.Exp(-k * 3.5);
        Assert.That(
            run.Last("particles/ion/force").Select(part => part / (4 * Math.PI * 0.7)),
            Is.EqualTo(new[] { ripple * Math.Sin(k), 0.06 + ripple * Math.Cos(k), 0 }).Within(3e-4)
        );
    }

    /// <summary>
    /// Two ions across a slit are two sheets to each other, of charge 1/25. What varies along them has died out, and no
    /// image may be felt.
    /// </summary>
    [Test]
    public void ASlitHasNoImages([Values(1, -1)] int second)
    {
        Output run = Solve(
            Slit,
            "domain.z=[-8,8]",
            "domain.cells=[10,10,32]",
            "walls={}",
            "electrostatics={smearing=0.7}",
            "species.ion={charge=1, count=1, position=[1, 1, -3]}",
            $"species.other={{charge={second}, count=1, position=[2, 4, 6]}}",
            "time.end=0"
        );

        Assert.That(
            run.Last("particles/ion/force"),
            Is.EqualTo(new[] { 0, 0, -second * 2 * Math.PI / 25 }).Within(3e-4)
        );
    }

    [TestCase(3, 3)]
    [TestCase(3, 1)]
    [TestCase(50, 3, Category = "Slow")]
    public void TheFluidKeepsItsMomentumAndTemperature(int end, int order)
    {
        Output run = Solve(Bulk, $"time.end={end}", "output.observe_every=1", $"electrostatics.order={order}");

        Assert.That("xyz".SelectMany(axis => run[$"water_momentum_{axis}"]), Is.All.EqualTo(0).Within(1e-9));
        Assert.That(
            run["water_temperature"][2..].Average(),
            Is.EqualTo(1).Within(0.02 + 4 * 0.025 / Math.Sqrt(5 * end))
        );
        Assert.That(run.Warnings.Contains("mesh nodes with no fluid"), Is.EqualTo(order == 1));
    }

    /// <summary>
    /// All force on the ions reaches the fluid, which then carries them: each has gone (µF + Nw·F·t/2M)·t.
    /// </summary>
    [Test]
    public void IonsDriftDiffuseAndPushTheFluid()
    {
        Output run = Solve(
            Bulk,
            2,
            "domain={x=[-12,12], y=[0,4], z=[0,4], boundary='periodic'}",
            "species={water={friction=5, count=1500}, dye={diffusion=0.5, weight=0.01, count=3000, force=[2, 0, 0]}}",
            "solver.kT=0.5",
            "time.end=1",
            "observables={amount='integral(dye)', drift='integral(dye*vx)/amount', heat='integral(water*vy^2)/1500'}"
        );

        Assert.That(run.Final("amount"), Is.EqualTo(30).Within(1e-12));
        Assert.That(run.Final("water_momentum_x"), Is.EqualTo(60).Within(1e-9));
        Assert.That(run.Final("drift"), Is.EqualTo(2 + 0.04).Within(4 * 0.3 / Math.Sqrt(600)));
        Assert.That(run.Final("heat"), Is.EqualTo(0.5).Within(4 * 0.5 * Math.Sqrt(2.0 / 1500)));
    }

    /// <summary>Three runs give η to 0.03, as the published 1.38 is.</summary>
    [Test]
    [Category("Slow")]
    public void TheViscosityIsThePublishedOne()
    {
        const double k = 2 * Math.PI / 20;

        Output run = Solve(
            Bulk,
            2,
            "domain={x=[0,4], y=[0,4], z=[0,20], boundary='periodic'}",
            "species={water={friction=5, initial=3.75, force=['0.04*sin(pi*z/10)', 0, 0]}}",
            "profiles.wave={along='z', bins=40, from=100}",
            "time.end=200",
            "observables.heat='integral(water*(vy^2 + vz^2))/2400'",
            "output.observe_every=1",
            "ensemble.runs=3"
        );
        double amplitude =
            2
            * run.Last("profiles/wave_velocity_x")
                .Zip(run.Last("bins/wave_z"), (v, z) => v * Math.Sin(k * z))
                .Average();

        Assert.That(0.04 * 3.75 / (k * k * amplitude), Is.EqualTo(1.38).Within(0.12));
        Assert.That(run["heat"].Average(), Is.EqualTo(1).Within(0.02));
    }

    /// <summary>
    /// Against mean-field theory with smearing and soft walls. The flow also follows the potential: v(z) − v(0) =
    /// E·(Φ(z) − Φ(0))/(4πl_B·η), within the same band.
    /// </summary>
    [Test]
    [Category("Slow")]
    public void CounterionsDriveTheFlowOfTheory()
    {
        Output run = Solve(Slit, 2, "ensemble.runs=8");
        double[] ions = run.Last("profiles/across_ion");
        double[] flow = run.Last("profiles/across_velocity_x");
        double[] potential = run.Last("profiles/across_potential");

        Assert.That(ions[3..7].Sum() / ions.Sum(), Is.EqualTo(0.371).Within(0.015));
        Assert.That(Fall(flow) / 15, Is.EqualTo(0.0200).Within(0.0035));
        Assert.That(Fall(potential) / (4 * Math.PI * 1.38), Is.EqualTo(0.0200).Within(0.0035));
        Assert.That(flow[4..6].Average() / 15, Is.EqualTo(0.062).Within(0.005));

        static double Fall(double[] profile) => (profile[4] + profile[5] - profile[2] - profile[7]) / 2;
    }

    /// <summary>
    /// v(0)/E = 0.0597 + 2κb·tan(4κ)/(4πη), with b = 2/α − 7/15 − 19α/1800 and α = ργ/2η. The formula treats the soft
    /// wall as a hard one, so it is allowed a tenth besides.
    /// </summary>
    [Test]
    [Category("Slow")]
    public void AWallWithLessFrictionSlipsAsPredicted([Values(0.85, 0.47)] double friction)
    {
        double alpha = 3.75 * friction / (2 * 1.38);
        double slip = 2 / alpha - 7.0 / 15 - 19 * alpha / 1800;
        double expected = 0.0597 + 2 * 0.23311 * slip * Math.Tan(4 * 0.23311) / (4 * Math.PI * 1.38);

        Output run = Solve(
            Slit,
            2,
            $"walls.friction={friction}",
            "electrostatics.field=[8, 0, 0]",
            $"species.water.initial_velocity=['8*({expected} - 0.0035*z^2)', 0, 0]",
            "profiles.across.from=60",
            "time.end=140",
            "ensemble.runs=6"
        );

        Assert.That(
            run.Last("profiles/across_velocity_x")[4..6].Average() / 8,
            Is.EqualTo(expected).Within(0.1 * expected + 4 * run.Last("se/across_velocity_x")[4] / 8)
        );
    }

    [Test]
    [Category("Slow")]
    public void CalibrationMeasuresTheViscosityAndTheSlip()
    {
        Dictionary<string, double> found = Launch(
                "calibrate",
                Save(Slit),
                "--set",
                "walls.friction=0.85",
                "--set",
                "ensemble.runs=4"
            )
            .Succeeded()
            .Split('\n')
            .Select(line => line.Split(" = "))
            .Where(parts => parts.Length == 2)
            .ToDictionary(parts => parts[0], parts => double.Parse(parts[1]));
        double alpha = 3.75 * 0.85 / (2 * found["viscosity"]);

        Assert.That(found["viscosity"], Is.EqualTo(1.38).Within(4 * double.Hypot(0.03, found["viscosity_se"])));
        Assert.That(
            found["predicted_slip_length"],
            Is.EqualTo(2 / alpha - 7.0 / 15 - 19 * alpha / 1800 + 293 * alpha * alpha / 779625).Within(1e-4)
        );
        Assert.That(
            found["no_slip_plane"],
            Is.EqualTo(4 + found["predicted_slip_length"]).Within(0.2 + 4 * found["no_slip_plane_se"])
        );
        Assert.That(
            found["hydrodynamic_boundary"] + found["slip_length"],
            Is.EqualTo(found["no_slip_plane"]).Within(1e-8)
        );
    }

    [Test]
    [Category("Slow")]
    public void UnlikeIonsGatherAndTheFluidStaysEven()
    {
        Output run = Solve(Repository.Example("bulk-electrolyte"), "time.end=30");

        Assert.That(run.Last("histograms/unlike")[1], Is.GreaterThan(1.1));
        Assert.That(run.Last("histograms/like")[1], Is.LessThan(0.9));
        Assert.That(run.Last("histograms/fluid")[1..], Is.All.EqualTo(1).Within(0.02));
    }

    [Test]
    public void AParticleThatIsThrownThroughAWallEndsTheRun() =>
        Assert.That(
            () => Solve(Slit, 2, "species.water.force=[0, 0, 1e5]", "time.end=0.2"),
            Throws.TypeOf<RunException>().With.Message.Contain("of water had been lost through a wall")
        );

    [TestCase("must be neutral, but 31 plus and 30 minus carry a net charge of 1", "species.plus.count=31")]
    [TestCase("too coarse for the smearing", "electrostatics.smearing=0.3")]
    [TestCase("periodic box or a slit", "domain.boundary={x='periodic'}")]
    [TestCase("The box has no walls", "walls.friction=1")]
    [TestCase("is unstable", "species.water.friction=500", "time.step=0.01")]
    [TestCase("needs one fluid", "species.plus={friction=1}")]
    [TestCase("cannot honour reactions", "reactions=[{equation='plus + minus ->', rate=1}]")]
    [TestCase("cannot honour charge for the fluid", "species.water.charge=1")]
    [TestCase("The fluid has no particles", "species.water={friction=1}")]
    [TestCase("Only particles have a velocity", "observables.v='max(water*vx)'")]
    [TestCase("belongs in forces, observables", "species.water.initial='vx'")]
    [TestCase("not a whole number of steps", "time.end=0.015")]
    [TestCase("set solver.method to condiff-dpd", "solver.method=brownian")]
    public void ABadElectrolyteIsRefused(string cause, params string[] keys) =>
        Assert.That(Refusal(Bulk, 2, keys), Does.Contain(cause));
}
