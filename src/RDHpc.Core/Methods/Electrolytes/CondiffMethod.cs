using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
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

    public IReadOnlyCollection<string> Keys { get; } =
    [
        "walls",
        "electrostatics",
        "profiles",
        "potentials",
        "histograms",
        "species.friction",
        "species.force",
        "species.initial_velocity",
        "species.charge",
        "species.weight",
        "species.count",
        "species.position",
        "solver.kT",
        "solver.system_size",
        "solver.particle_limit",
    ];

    public IPlan Plan(Model model, Remarks remarks)
    {
        CountFormulas lattice = CountFormulas.For(model, Name);
        Species[] fluids = [.. model.Species.Where(species => species.Fluid is not null)];
        (Location? position, string fault) =
            fluids.Length != 1
                ? (
                    fluids.LastOrDefault(model.Species[0]).LocationOf("friction"),
                    "needs one fluid. Give exactly one species a friction, as in friction = 5"
                )
            : model.Domain.Dimensions != 3
                ? (model.Domain.Location, "needs three dimensions. Give [domain] an x, a y and a z")
            : model.Domain.Region is { } region
                ? (region.Location, "cannot honour domain.inside. Keep particles out with a potential")
            : model.Reactions is [var reaction, ..]
                ? (reaction.Settings.Location, "cannot honour reactions. Remove them, or use brownian")
            : model.Potentials.FirstOrDefault(one => one.First != fluids[0].Symbol || one.Second != one.First)
                is { } potential
                ? (
                    potential.Settings["between"]!.Location,
                    "has pair potentials only within the fluid, since ions meet on the mesh. Remove this one"
                )
            : model.Profiles is [var profile, ..] && !model.Output.Frames
                ? (profile.Settings.Location, "writes profiles in frames. Remove this one, or output.frames = false")
            : model.Species.Select(RequireSupported).FirstOrDefault(objection => objection.Position is not null);
        if (position is not null)
        {
            throw new InputException(position.Value, $"The method {Name} {fault}.");
        }

        var plan = new CondiffPlan(lattice);
        plan.SimulationBox.RequireMinimumImage(plan.Range, "The fluid's cutoff", model.Domain.Location);
        if (
            model.Walls.FirstOrDefault(wall => plan.SimulationBox.Size[wall.Side.Axis] <= 2 * SoftWalls.Contact) is
            { } narrow
        )
        {
            throw new InputException(
                model.Domain.Location,
                $"Each wall keeps particles {SoftWalls.Contact} away, which leaves no room along {"xyz"[narrow.Side.Axis]}. Widen the box, or make that axis periodic."
            );
        }

        ParticleOutput.Review(model, plan.SimulationBox, []);
        ReviewCharges(plan, remarks);
        remarks.NoteIdle([model.Time.Source["tolerance"]], $"the method {Name}, whose step is fixed");
        return plan;
    }

    private static (Location? Position, string Fault) RequireSupported(Species species)
    {
        string[] foreign = species.Fluid is null ? ["initial_velocity"] : ["diffusion", "charge", "weight"];
        if (
            foreign
                .Select(key => species.Settings[key])
                .OfType<Setting>()
                .FirstOrDefault(key => key.Value is not (0L or 0.0)) is
            { } stray
        )
        {
            return (
                stray.KeyLocation,
                $"cannot honour {stray.Key} for {(species.Fluid is null ? "an ion" : "the fluid")}. Remove it"
            );
        }

        if (species.Settings["velocity"] is { } drift)
        {
            return (
                drift.KeyLocation,
                "cannot honour a given velocity, since it works out the flow. Give a force, or an initial_velocity"
            );
        }

        if (!(species.Source + species.LinearTerm).IsZero)
        {
            return (
                species.LocationOf(species.Source.IsZero ? "linear" : "source"),
                "cannot honour sources. Remove this, or use brownian"
            );
        }

        if (!species.HasOneConstantDiffusion())
        {
            return (
                species.LocationOf("diffusion"),
                "needs one constant diffusion for each ion: its mobility times kT"
            );
        }

        if (species.Boundaries.FirstOrDefault(wall => !wall.IsClosed) is { } open)
        {
            return (open.Location, "cannot honour this wall. Use \"no-flux\" or \"periodic\", and [walls]");
        }

        return (null, "");
    }

    private static void ReviewCharges(CondiffPlan plan, Remarks remarks)
    {
        Model model = plan.Model;
        Electrostatics settings = plan.Model.Electrostatics;
        if (!plan.HasCharges)
        {
            remarks.NoteIdle(
                [
                    .. settings.Settings.Entries.Where(key => !key.Is("order") || model.Species.Count == 1),
                    .. model.Walls.Select(wall => wall.Settings["charge"]),
                ],
                "a model without charged ions"
            );
            return;
        }

        if (model.Walls.Count > 2)
        {
            throw new InputException(
                model.Species[0].Boundaries[model.Walls[0].Side.Index].Location,
                "Charges need a periodic box or a slit. Write boundary = \"periodic\" in [domain], or boundary = { x = \"periodic\", y = \"periodic\" }."
            );
        }

        double spacing = model.Domain.Axes.Max(axis => axis.Length / axis.Cells);
        string message =
            $"The mesh is {(spacing > TooCoarse * settings.Smearing ? "too coarse" : "coarse")} for the smearing: its spacing is {Wording.Number(spacing, 3)}, and the charges are "
            + $"{Wording.Number(settings.Smearing, 3)} wide. Give domain.cells = [{string.Join(", ", model.Domain.Axes.Select(axis => Math.Ceiling(axis.Length / settings.Smearing)))}], or a larger electrostatics.smearing.";
        if (spacing > TooCoarse * settings.Smearing && !model.Solver.AllowUnstable)
        {
            throw new InputException(model.Domain.Location, message);
        }

        if (spacing > Coarse * settings.Smearing)
        {
            remarks.Warn("mesh", $"{model.Domain.Location}: {message}");
        }

        remarks.NoteIdle([model.Walls.Count == 0 ? settings.Settings["slab_gap"] : null], "a periodic box");
    }
}
