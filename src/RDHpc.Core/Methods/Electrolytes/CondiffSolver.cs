using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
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
    private readonly InitialParticles initialParticles;
    private readonly Lazy<IonFluidCoupling>? coupling;
    private readonly FlowAccumulator flowAccumulator;
    private readonly CondiffStepper stepper;
    private SampledWall[] walls = [];

    public CondiffSolver(CondiffPlan plan, Communicator ranks, Remarks remarks)
        : base(plan, plan.Lattice, plan.SimulationBox, plan.Split(ranks.Size), ranks, ("velocity", 3), ("force", 3))
    {
        this.plan = plan;
        this.remarks = remarks;
        initialParticles = plan.CreateInitialParticles(Scalars);
        flowAccumulator = new(plan, Subdomain);
        coupling = plan.HasIons ? new(() => new(plan, Subdomain)) : null;
        Profiles =
        [
            .. plan.Profiles.Select(profile => new ProfileAccumulator(
                plan,
                profile,
                Subdomain,
                plan.HasCharges ? coupling : null
            )),
        ];
        stepper = new(plan, Subdomain, coupling, flowAccumulator, Profiles) { Length = Model.Time.Step ?? UsualStep };
        if (Fields.GroupBy(array => array.Name).FirstOrDefault(same => same.Count() > 1) is { } namesakes)
        {
            throw plan.Profiles[0]
                .Section.Error(
                    $"Two arrays of a frame would be called {namesakes.Key}. Rename a profile or a species."
                );
        }
    }

    public ProfileAccumulator[] Profiles { get; }

    /// <summary>The fluid's number density. It is known after <see cref="Prepare"/>, as are the walls.</summary>
    public double FluidDensity => initialParticles.Means[plan.Fluid.Index] / plan.Volume;

    public SampledWall[] Walls => walls;

    public double Step => stepper.Length;

    public override IReadOnlyList<GlobalArray> Geometry =>
        [.. base.Geometry, .. Profiles.SelectMany(profile => profile.Centres)];

    public override IReadOnlyList<GlobalArray> Fields =>
        [.. base.Fields, .. Profiles.SelectMany(profile => profile.Values)];

    public override IReadOnlyList<GlobalArray> State
    {
        get
        {
            ReduceProfiles();
            return [.. base.State, .. Profiles.Select(profile => profile.Sums.State)];
        }
    }

    protected override FixedStepLoop TimeStepper => stepper;

    protected override IEnumerable<long[]> CounterArrays => [flowAccumulator.Counters];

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

        Electrostatics charges = plan.Electrostatics;
        Index3 nodes = SplineMesh.PointsOf(Model.Domain, charges.SlabGap);
        IEnumerable<string> counts = Model.Species.Select(species =>
            $"{initialParticles.Means[species.Index]:N0} {species.Name}"
        );
        List<SummaryLine> summary = [StepSummary, new("particles", Wording.List(counts))];
        if (plan.HasCharges)
        {
            summary.Add(
                new(
                    "mesh",
                    $"{nodes.X} x {nodes.Y} x {nodes.Z} of order {charges.Order}, smearing {Wording.Number(charges.Smearing, 4)}, Bjerrum length {Wording.Number(charges.BjerrumLength, 4)}"
                )
            );
        }

        return summary;
    }

    public override ReadOnlySpan<double> Observe()
    {
        IEnumerable<double> flow = flowAccumulator.Read(SumOverRanks(flowAccumulator.Counters));
        Array.Clear(flowAccumulator.Counters);
        Ratio[] strayForce = coupling is null ? [] : [coupling.Value.StrayForce];
        if (Steps >= 100 && strayForce is [(double stray, double all)] && stray > ManyStray * all)
        {
            remarks.Warn(
                "stray force",
                $"By t = {Wording.Number(Time)}, {100 * stray / all:F0} % of the force on the ions fell on mesh nodes with no fluid near them, and was shared among all of the fluid. "
                    + "Use a denser fluid, fewer cells or a higher electrostatics.order, or keep the fluid even with a soft repulsion."
            );
        }

        return Ratio.Row([.. Output.Observe(Time), .. flow], strayForce);
    }

    public override void Show()
    {
        base.Show();
        ReduceProfiles();
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        Ratio strayForce = coupling?.Value.StrayForce ?? default;
        memory["stray_force"] = strayForce.Sum;
        memory["ion_force"] = strayForce.Weight;
    }

    public override IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory)
    {
        ClearProfiles();
        return [.. base.Expect(memory), .. Profiles.Select(profile => profile.Sums.State)];
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        coupling?.Value.StrayForce = new((double)memory["stray_force"], (double)memory["ion_force"]);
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
        initialParticles.Refresh();
        new ParticleLimit(Model, Subdomain).Refresh(initialParticles.Total);
        walls = [.. plan.Walls.Select(wall => SampledWall.Of(wall, plan.SimulationBox, Scalars))];
        foreach (Species species in Model.Species)
        {
            RequireValidStart(species);
        }

        ReviewNeutrality();
    }

    protected override void Begin(ulong key)
    {
        initialParticles.Place(Subdomain, key);
        ClearProfiles();
        coupling?.Value.Refresh(walls, initialParticles.Means);
        coupling?.Value.StrayForce = default;
        stepper.Start(initialParticles.Means);
    }

    private void ReduceProfiles()
    {
        foreach (ProfileAccumulator profile in Profiles)
        {
            profile.Sums.ReduceToRoot();
        }
    }

    private void ClearProfiles()
    {
        foreach (ProfileAccumulator profile in Profiles)
        {
            Array.Clear(profile.Sums.Counts);
        }
    }

    private void RequireValidStart(Species species)
    {
        if (species.IsFluid() && initialParticles.Means[species.Index] == 0)
        {
            throw new InputException(
                species.LocationOf(SpeciesKeys.Initial),
                "The fluid has no particles. Give its density, as in initial = 3.75."
            );
        }

        if (Scalars.Evaluate(species.IsFluid() ? plan.Friction : species.Diffusion[0]) < 0)
        {
            throw new InputException(
                species.LocationOf(species.IsFluid() ? FluidKeys.Friction : Diffusion.Key),
                "This is negative for some values of the parameters. Give them a narrower range."
            );
        }

        if (
            species.Position is { } position
            && new PlaceFormula(Scalars, SoftWalls.IsClear(plan)).At(Point.From([.. position]))[0] == 0
        )
        {
            throw new InputException(
                species.LocationOf(SpeciesKeys.Position),
                $"This is within {SoftWalls.Contact} of a wall, which would throw the particles off. Choose a point farther in."
            );
        }
    }

    /// <summary>The rate at which friction slows a particle: γρ·∫ω² dV/3, or that at a wall's contact plane.</summary>
    private double Damping(Realisation realisation)
    {
        UseParameters(realisation);
        return Math.Max(
            Scalars.Evaluate(plan.Friction) * FluidDensity * 2 * Math.PI / 45,
            walls.Select(wall => wall.Friction.Maximum).DefaultIfEmpty().Max()
                * (1 - SoftWalls.Contact / SoftWalls.Layer)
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
                initialParticles.Means[species.Index] * species.Get(FluidKeys.Charge) / Model.SizeOf(species)
            ),
        ];
        double ions = charges.Sum();
        double onWalls = walls.Sum(wall => wall.Total);
        double size = charges.Sum(Math.Abs);
        Location location = Model
            .Species.LastOrDefault(species => species.Get(FluidKeys.Charge) != 0, plan.Fluid)
            .LocationOf(FluidKeys.Charge);
        string numbers = Wording.List(
            Model
                .Species.Where(species => species.Get(FluidKeys.Charge) != 0)
                .Select(species => $"{initialParticles.Means[species.Index]:N0} {species.Name}")
        );
        if (walls is [] && Math.Abs(ions) > 1e-9 * size)
        {
            throw new InputException(
                location,
                $"A periodic box must be neutral, but {numbers} carry a net charge of {Wording.Number(ions)}. Give counts that balance."
            );
        }

        if (plan.HasCharges && Math.Abs(ions + onWalls) > 0.01 * size)
        {
            remarks.Warn(
                "neutrality",
                $"{location}: The slit is not neutral: {numbers} carry {Wording.Number(ions)}, and the walls {Wording.Number(onWalls)}. It acts as if both walls shared the rest evenly."
            );
        }
    }
}
