using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// The Euler-Maruyama step of all particles, with their walls. On a GPU they stay there from step to step, until they
/// are fetched.
/// </summary>
internal sealed class BrownianMotion : IDisposable
{
    private readonly ParticleStore store;
    private readonly Lists lists;
    private readonly Lists.Column[] copies;
    private readonly ListKernel kernel;

    // True while the newest positions are in the copies on the device.
    private bool isOnDevice;

    /// <param name="forces">Of the pairs, along each axis. None if there are none.</param>
    public BrownianMotion(BrownianPlan plan, ParticleStore store, Lists.Column[] forces, Device device)
    {
        this.store = store;
        Model model = plan.Model;
        SimulationBox simulationBox = plan.SimulationBox;
        lists = device.Kind == "cpu" ? store.Lists : new Lists(device, store.Lists.Scalars);
        copies = lists == store.Lists ? [] : [.. store.Columns.Select(column => lists.Add(column.Port.Name))];
        Expr[] noise = Philox.Normals(store.Id.Value, StepIndex, StableHash.Of("move"));
        Expr[] chances = Philox.CoarseUniforms(store.Id.Value, StepIndex, StableHash.Of("wall"));
        Expr isAbsorbed = 0;
        Expr isUnstable = 0;
        List<Expr> positions = [];
        foreach (int axis in simulationBox.Axes)
        {
            Expr from = store.Along(axis).Value;
            Expr spread = OfSpecies(species => species.Diffusion[axis] * StepLength);
            Expr push = forces is []
                ? 0
                : OfSpecies(species => species.Diffusion[axis] * StepLength / model.Solver.Temperature)
                    * forces[axis].Value;
            Expr to =
                from
                + push
                + OfSpecies(species => Drift(species, axis) * StepLength)
                + OfSpecies(species => Sqrt(2 * species.Diffusion[axis] * StepLength)) * noise[axis];
            Expr[] absorbs =
            [
                .. Side.Of(axis)
                    .Select(side => OfSpecies(species => species.Boundaries[side.Index] is Dirichlet ? 1 : 0)),
            ];
            isAbsorbed |=
                Touches(absorbs[0], from - simulationBox.Min[axis], to - simulationBox.Min[axis], chances[axis])
                | Touches(
                    absorbs[1],
                    simulationBox.Min[axis] + simulationBox.Size[axis] - from,
                    simulationBox.Min[axis] + simulationBox.Size[axis] - to,
                    1 - chances[axis]
                );
            if (!model.Solver.AllowUnstable)
            {
                // Euler's step is unstable where the slope of the drift, times the step, is below −2.
                Expr passesCutoff = forces is [] ? 0 : Abs(push) > plan.ForceRange;
                Expr overshoots =
                    OfSpecies(species => Drift(species, axis).Partial(new Coordinate(axis)) * StepLength) < -2;
                isUnstable |= passesCutoff | overshoots;
            }

            CanFail |=
                forces.Length > 0
                || model.Species.Any(species =>
                    (species.Diffusion[axis] + species.Velocity[axis]).DependsOn(~Dependence.Parameters)
                );
            positions.Add(simulationBox.Fold(axis, to));

            // Between two places on the same side, a Brownian bridge still touches the wall with this probability.
            Expr Touches(Expr absorbing, Expr before, Expr after, Expr chance) =>
                absorbing & (after < 0 | chance < Exp(-before * after / spread));
        }

        if (CanFail)
        {
            // A failure is reported as a NaN in x.
            positions[0] = If(store.IsOwn, If(isUnstable | !IsFinite(Sum(positions)), double.NaN, positions[0]), 0);
        }

        Absorbs = !isAbsorbed.IsZero;
        kernel = lists.Compile(
            new Formula
            {
                Assignments =
                [
                    .. positions.Select((position, axis) => store.Along(axis).Assign(position)),
                    .. Absorbs
                        ? [store.Kind.Assign(If(isAbsorbed, store.Deleted, store.Kind.Value))]
                        : Array.Empty<Assignment>(),
                ],
                CheckedForNan = CanFail ? store.X.Port : null,
            }
        );

        Expr OfSpecies(Func<Species, Expr> value) =>
            store.AtParticle(store.BySpecies(species => value(model.Species[species])));
    }

    public static RuntimeScalar StepLength { get; } = new("dt");

    /// <summary>The number of the step, which keys its random numbers.</summary>
    public static RuntimeScalar StepIndex { get; } = new("step");

    public bool Absorbs { get; }

    /// <summary>True if <see cref="NanChecker"/> may find a step too long, or a coefficient not finite.</summary>
    public bool CanFail { get; }

    public NanChecker NanChecker => lists.NanChecker;

    public void Run()
    {
        for (int column = 0; column < copies.Length && !isOnDevice; column++)
        {
            copies[column].Write(store.Columns[column].First(store.Count));
        }

        kernel.Run(store.Count);
        isOnDevice = true;
    }

    /// <summary>Comes before any other use of the particles.</summary>
    public void Fetch()
    {
        for (int column = 0; column < copies.Length && isOnDevice && store.Count > 0; column++)
        {
            copies[column].Read(store.Columns[column].First(store.Count));
        }

        isOnDevice = false;
    }

    public void Dispose()
    {
        if (lists != store.Lists)
        {
            lists.Dispose();
        }
    }

    /// <summary>Fick's law is Itô's with ∇D added to the drift.</summary>
    private static Expr Drift(Species species, int axis) =>
        species.Velocity[axis]
        + (species.Form == DiffusionForm.Ito ? 0 : species.Diffusion[axis].Partial(new Coordinate(axis)));
}
