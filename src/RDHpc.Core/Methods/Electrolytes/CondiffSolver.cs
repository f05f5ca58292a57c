using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.ParticleMesh;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Particles;
using RDHpc.Storage;

namespace RDHpc.Methods.Electrolytes;

/// <summary>One rank's fluid and ions, and its part of the mesh.</summary>
internal sealed class CondiffSolver : ParticleSolver
{
    // The share of a velocity that friction takes in one step.
    private const double Chosen = 0.05;
    private const double Coarse = 0.2;
    private const double Unstable = 1;

    // In the time that a thermal particle takes to cross the cutoff.
    private const double UsualStep = 0.01;
    private const double ManyStray = 0.01;

    private readonly CondiffPlan plan;
    private readonly Remarks remarks;
    private readonly Population population;
    private readonly Lazy<Coupling>? coupling;
    private readonly FlowMeter meter;
    private readonly CondiffStepper stepper;
    private SampledWall[] walls = [];

    public CondiffSolver(CondiffPlan plan, Communicator ranks, Remarks remarks)
        : base(plan, plan.Lattice, plan.Space, plan.Split(ranks.Size), ranks, ("velocity", 3), ("force", 3))
    {
        this.plan = plan;
        this.remarks = remarks;
        population = plan.CreatePopulation(Scalars);
        meter = new(plan, Neighbours);
        coupling = plan.HasIons ? new(() => new(plan, Neighbours)) : null;
        Profiles =
        [
            .. Model.Profiles.Select(profile => new ProfileTally(
                plan,
                profile,
                Neighbours,
                plan.HasCharges ? coupling : null
            )),
        ];
        stepper = new(plan, Neighbours, coupling, meter, Profiles) { Length = Model.Time.Step ?? UsualStep };
        if (Fields.GroupBy(array => array.Name).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw Model
                .Profiles[0]
                .Settings.Error($"Two arrays of a frame would be called {twins.Key}. Rename a profile or a species.");
        }
    }

    public ProfileTally[] Profiles { get; }

    /// <summary>The fluid's density, and the walls. They come after <see cref="Prepare"/>.</summary>
    public (double Density, SampledWall[] Walls) Setting => (population.Means[plan.Fluid.Index] / plan.Volume, walls);

    public double Step => stepper.Length;

    public override IReadOnlyList<GlobalArray> Geometry =>
        [.. base.Geometry, .. Profiles.SelectMany(profile => profile.Centres)];

    public override IReadOnlyList<GlobalArray> Fields =>
        [.. base.Fields, .. Profiles.SelectMany(profile => profile.Values)];

    public override IReadOnlyList<GlobalArray> State
    {
        get
        {
            Array.ForEach(Profiles, profile => profile.Sums.Pool());
            return [.. base.State, .. Profiles.Select(profile => profile.Sums.State)];
        }
    }

    protected override FixedStepper Engine => stepper;

    protected override IEnumerable<long[]> Tallies => [meter.Tally];

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        double damping = cases.Max(Damping);
        stepper.Length = Model.Time.Step
            ?? UsualStep / Math.Ceiling(Math.Max(Math.Sqrt(Model.Solver.Temperature), UsualStep * damping / Chosen));
        Model.RequireWholeSteps("The fluid's noise is made for steps of one length", stepper.Length);
        string message =
            $"{Model.StepLocation()}: Friction takes {Wording.Number(damping * stepper.Length, 2)} of a velocity in one step, which "
            + $"{(damping * stepper.Length > Unstable ? "is unstable" : "spoils the temperature")}. Give a time.step of at most {Wording.Number(Chosen / damping, 2)}, or less friction.";
        if (damping * stepper.Length > Unstable && !Model.Solver.AllowUnstable)
        {
            throw new InputException(message);
        }

        if (damping * stepper.Length > Coarse)
        {
            remarks.Warn("step", message);
        }

        Electrostatics charges = Model.Electrostatics;
        Index3 nodes = SplineMesh.PointsOf(Model.Domain, charges.SlabGap);
        return
        [
            StepFact,
            new(
                "particles",
                Wording.List(Model.Species.Select(species => $"{population.Means[species.Index]:N0} {species.Name}"))
            ),
            .. plan.HasCharges
                ?
                [
                    new(
                        "mesh",
                        $"{nodes.X} x {nodes.Y} x {nodes.Z} of order {charges.Order}, smearing {Wording.Number(charges.Smearing, 4)}, Bjerrum length {Wording.Number(charges.BjerrumLength, 4)}"
                    ),
                ]
                : Array.Empty<SummaryLine>(),
        ];
    }

    public override ReadOnlySpan<double> Observe()
    {
        IEnumerable<double> flow = meter.Read(Pooled(meter.Tally));
        Array.Clear(meter.Tally);
        Ratio[] strayed = coupling is null ? [] : [coupling.Value.Strayed];
        if (Steps >= 100 && strayed is [var (stray, all)] && stray > ManyStray * all)
        {
            remarks.Warn(
                "stray force",
                $"By t = {Wording.Number(Time)}, {100 * stray / all:F0} % of the force on the ions fell on mesh nodes with no fluid near them, and was shared among all of the fluid. "
                    + "Use a denser fluid, fewer cells or a higher electrostatics.order, or keep the fluid even with a soft repulsion."
            );
        }

        return Ratio.Row([.. Output.Observe(Time), .. flow], strayed);
    }

    public override void Show()
    {
        base.Show();
        Array.ForEach(Profiles, profile => profile.Sums.Pool());
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        Ratio strayed = coupling?.Value.Strayed ?? default;
        memory["stray_force"] = strayed.Sum;
        memory["ion_force"] = strayed.Weight;
    }

    public override IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory)
    {
        Array.ForEach(Profiles, profile => Array.Clear(profile.Sums.Counts));
        return [.. base.Expect(memory), .. Profiles.Select(profile => profile.Sums.State)];
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        coupling?.Value.Strayed = new((double)memory["stray_force"], (double)memory["ion_force"]);
    }

    public override void Describe(IDictionary<string, string> record)
    {
        if (coupling is { IsValueCreated: true, Value.Field: { } field })
        {
            record["fft"] = field.Library;
        }
    }

    public override void Dispose()
    {
        if (coupling?.IsValueCreated == true)
        {
            coupling.Value.Dispose();
        }

        base.Dispose();
    }

    protected override void Refresh()
    {
        population.Refresh();
        new ParticleLimit(Model, Neighbours).Refresh(population.Total);
        walls = [.. Model.Walls.Select(wall => SampledWall.Of(wall, plan.Space, Scalars))];
        foreach (Species species in Model.Species)
        {
            (string key, string? fault) =
                species.Fluid is { } fluid && population.Means[species.Index] == 0
                    ? ("initial", "The fluid has no particles. Give its density, as in initial = 3.75.")
                : Scalars.Evaluate(species.Fluid?.Friction ?? species.Diffusion[0]) < 0
                    ? (
                        species.Fluid is null ? "diffusion" : "friction",
                        "This is negative for some values of the parameters. Give them a narrower range."
                    )
                : species.Position is { } position
                && new PlaceFormula(Scalars, SoftWalls.IsClear(Model)).At(Point.From([.. position]))[0] == 0
                    ? (
                        "position",
                        $"This is within {SoftWalls.Contact} of a wall, which would throw the particles off. Choose a point farther in."
                    )
                : ("", null);
            if (fault is not null)
            {
                throw new InputException(species.LocationOf(key), fault);
            }
        }

        ReviewNeutrality();
    }

    protected override void Begin(ulong key)
    {
        population.Place(Neighbours, key);
        Array.ForEach(Profiles, profile => Array.Clear(profile.Sums.Counts));
        coupling?.Value.Refresh(walls, population.Means);
        coupling?.Value.Strayed = default;
        stepper.Start(population.Means);
    }

    /// <summary>The rate at which friction slows a particle: γρ·∫ω² dV/3, or that at a wall's contact plane.</summary>
    private double Damping(Realisation realisation)
    {
        Tune(realisation);
        return Math.Max(
            Scalars.Evaluate(plan.Fluid.Fluid!.Friction) * Setting.Density * 2 * Math.PI / 45,
            walls.Select(wall => wall.Friction.Most).DefaultIfEmpty().Max() * (1 - SoftWalls.Contact / SoftWalls.Layer)
        );
    }

    /// <summary>
    /// A slit has a field of its own whatever its charge, but a periodic box has none unless it is neutral.
    /// </summary>
    private void ReviewNeutrality()
    {
        double[] charges =
        [
            .. Model.Species.Select(species =>
                population.Means[species.Index] * species.Charge / Model.SizeOf(species)
            ),
        ];
        double ions = charges.Sum();
        double onWalls = walls.Sum(wall => wall.Total);
        double size = charges.Sum(Math.Abs);
        Location place = Model.Species.LastOrDefault(species => species.Charge != 0, plan.Fluid).LocationOf("charge");
        string numbers = Wording.List(
            Model
                .Species.Where(species => species.Charge != 0)
                .Select(species => $"{population.Means[species.Index]:N0} {species.Name}")
        );
        if (walls is [] && Math.Abs(ions) > 1e-9 * size)
        {
            throw new InputException(
                place,
                $"A periodic box must be neutral, but {numbers} carry a net charge of {Wording.Number(ions)}. Give counts that balance."
            );
        }

        if (plan.HasCharges && Math.Abs(ions + onWalls) > 0.01 * size)
        {
            remarks.Warn(
                "neutrality",
                $"{place}: The slit is not neutral: {numbers} carry {Wording.Number(ions)}, and the walls {Wording.Number(onWalls)}. It acts as if both walls shared the rest evenly."
            );
        }
    }
}
