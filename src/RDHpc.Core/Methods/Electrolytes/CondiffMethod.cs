using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Electrolytes;

/// <summary>
/// A fluid of dissipative particles carries the momentum, Brownian pseudo-ions carry the concentrations, and the two
/// meet on a mesh (Medina, Zhou, Wang and Schmid 2014).
/// </summary>
internal sealed class CondiffMethod : IMethod
{
    // The mesh's spacing, in smearings.
    private const double Coarse = 1.25;
    private const double TooCoarse = 2;

    public string Name => "condiff-dpd";

    public IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Box.Only(Restrictions.ThreeDimensions),
        ModelFeatures.Fluid,
        ModelFeatures.Region.Never("Keep particles out with a potential"),
        ModelFeatures.Evolution,
        Diffusion.Feature.Only(
            Restrictions.OneConstantCoefficient with
            {
                Reason = "it is an ion's mobility times kT",
            }
        ),
        Advection.Feature.Never("Give a force or an initial_velocity, since the method works out the flow"),
        ExternalPotential.Feature,
        Periodic.Feature,
        Dirichlet.Feature.Never("Use \"no-flux\" or \"periodic\", and [walls]"),
        Neumann.Feature.Only(Restrictions.Homogeneous),
        Flux.Feature.Only(Restrictions.Homogeneous),
    ];

    public IReadOnlyList<Key> Reads { get; } =
    [
        SoftWallKeys.Walls,
        ElectrostaticsKeys.Electrostatics,
        ProfileKeys.Profiles,
        PotentialKeys.Potentials,
        HistogramKeys.Histograms,
        .. FluidKeys.All,
        SpeciesKeys.Count,
        SpeciesKeys.Position,
        SolverKeys.Temperature,
        SolverKeys.SystemSize,
        ParticleKeys.Limit,
    ];

    public IReadOnlyList<Feature> IsDefaultFor => [ModelFeatures.Fluid];

    public IPlan Plan(Model model, Remarks remarks)
    {
        Species[] fluids = [.. model.Species.Where(species => species.IsFluid())];
        if (fluids.Length != 1)
        {
            throw new RefusalException(
                fluids.LastOrDefault(model.Species[0]).LocationOf(FluidKeys.Friction),
                $"The method {Name} needs one fluid.",
                "Give exactly one species a friction, as in friction = 5"
            );
        }

        var plan = new CondiffPlan(new CountFormulas(model));
        RefuseMisplacedKeys(plan);
        RequireRoom(plan);
        if (plan.Profiles.Count > 0 && !model.Output.Frames)
        {
            throw plan.Profiles[0]
                .Section.Error(
                    $"The method {Name} writes profiles in frames. Remove this one, or output.frames = false."
                );
        }

        ParticleOutput.Review(model, plan.SimulationBox, []);
        if (plan.HasCharges)
        {
            ReviewMesh(plan, remarks);
        }
        else
        {
            NoteUnusedChargeKeys(plan, remarks);
        }

        remarks.NoteUnused($"the method {Name}, whose step is fixed", model.Find(TimeKeys.Tolerance));
        return plan;
    }

    /// <summary>Refuses on the fluid what only ions have, and the other way round.</summary>
    private void RefuseMisplacedKeys(CondiffPlan plan)
    {
        Species fluid = plan.Fluid;
        Given? diffusion = fluid.Term<Diffusion>()?.Origin;
        Given? charge = fluid.Get(FluidKeys.Charge) == 0 ? null : fluid.Find(FluidKeys.Charge);
        if ((diffusion ?? charge ?? fluid.Find(FluidKeys.Weight)) is { } ofIons)
        {
            throw new InputException(
                ofIons.KeyLocation,
                $"The method {Name} cannot honour {ofIons.Name} for the fluid. Remove it."
            );
        }

        foreach (Species ion in plan.Model.Species.Where(species => !species.IsFluid()))
        {
            if (
                ion.Find(FluidKeys.InitialVelocity) is { } velocity
                && velocity.Value.Any(component => !component.IsZero)
            )
            {
                throw new InputException(
                    velocity.KeyLocation,
                    $"The method {Name} cannot honour {velocity.Name} for an ion. Remove it."
                );
            }
        }

        if (
            plan.Model.Potentials.FirstOrDefault(one => one.First != fluid.Symbol || one.Second != fluid.Symbol) is
            { } potential
        )
        {
            throw new InputException(
                potential.Section.LocationOf(PotentialKeys.Between),
                $"The method {Name} has pair potentials only within the fluid, since ions meet on the mesh. Remove this one."
            );
        }
    }

    private static void RequireRoom(CondiffPlan plan)
    {
        Location domain = plan.Model.Domain.Location;
        plan.SimulationBox.RequireMinimumImage(plan.Range, "The fluid's cutoff", domain);
        if (plan.Walls.FirstOrDefault(wall => plan.Width(wall.Side.Axis) <= 0) is { } narrow)
        {
            throw new InputException(
                domain,
                $"Each wall keeps particles {SoftWalls.Contact} away, which leaves no room along {"xyz"[narrow.Side.Axis]}. Widen the box, or make that axis periodic."
            );
        }
    }

    /// <summary>Ions without charge still meet the fluid through the splines, whose order then matters.</summary>
    private static void NoteUnusedChargeKeys(CondiffPlan plan, Remarks remarks)
    {
        const string uncharged = "a model without charged ions";
        IEnumerable<Key> unused = ElectrostaticsKeys.All.Where(key => key != ElectrostaticsKeys.Order || !plan.HasIons);
        remarks.NoteUnused(uncharged, unused.Select(plan.Electrostatics.Section.Find));
        remarks.NoteUnused(uncharged, plan.Walls.Select(wall => wall.Section.Find(SoftWallKeys.Charge)));
    }

    private static void ReviewMesh(CondiffPlan plan, Remarks remarks)
    {
        Model model = plan.Model;
        if (plan.Walls.Count > 2)
        {
            throw new InputException(
                model.Species[0].Boundaries[plan.Walls[0].Side.Index].Location,
                "Charges need a periodic box or a slit. Write boundary = \"periodic\" in [domain], or boundary = { x = \"periodic\", y = \"periodic\" }."
            );
        }

        double smearing = plan.Electrostatics.Smearing;
        double spacing = model.Domain.Axes.Max(axis => axis.Length / axis.Cells);
        bool isTooCoarse = spacing > TooCoarse * smearing;
        string enoughCells = string.Join(", ", model.Domain.Axes.Select(axis => Math.Ceiling(axis.Length / smearing)));
        string message =
            $"The mesh is {(isTooCoarse ? "too coarse" : "coarse")} for the smearing: its spacing is {Wording.Number(spacing, 3)}, and the charges are "
            + $"{Wording.Number(smearing, 3)} wide. Give domain.cells = [{enoughCells}], or a larger electrostatics.smearing.";
        if (isTooCoarse && !model.Solver.AllowUnstable)
        {
            throw new InputException(model.Domain.Location, message);
        }

        if (spacing > Coarse * smearing)
        {
            remarks.Warn("mesh", $"{model.Domain.Location}: {message}");
        }

        if (plan.Walls.Count == 0)
        {
            remarks.NoteUnused("a periodic box", plan.Electrostatics.Section.Find(ElectrostaticsKeys.SlabGap));
        }
    }
}
