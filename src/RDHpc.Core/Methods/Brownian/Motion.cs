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
internal sealed class Motion : IDisposable
{
    private readonly ParticleStore store;
    private readonly Lists lists;
    private readonly Lists.Column[] copies;
    private readonly ListKernel kernel;
    private bool isAway;

    /// <param name="forces">Of the pairs, along each axis. None if there are none.</param>
    public Motion(BrownianPlan plan, ParticleStore store, Lists.Column[] forces, Device device)
    {
        this.store = store;
        Model model = plan.Model;
        Space space = plan.Space;
        lists = device.Kind == "cpu" ? store.Lists : new Lists(device, store.Lists.Scalars);
        copies = lists == store.Lists ? [] : [.. store.Columns.Select(column => lists.Add(column.Port.Name))];
        Expr[] noise = Philox.Normals(store.Id.Value, Tick, StableHash.Of("move"));
        Expr[] chances = Philox.CoarseUniforms(store.Id.Value, Tick, StableHash.Of("wall"));
        Expr isAbsorbed = 0;
        Expr isWild = 0;
        List<Expr> places = [];
        foreach (int axis in space.Axes)
        {
            Expr from = store.Along(axis).Value;
            Expr spread = OfSpecies(species => species.Diffusion[axis] * Span);
            Expr push = forces is []
                ? 0
                : OfSpecies(species => species.Diffusion[axis] * Span / model.Solver.Temperature) * forces[axis].Value;
            Expr to =
                from
                + push
                + OfSpecies(species => Drift(species, axis) * Span)
                + OfSpecies(species => Sqrt(2 * species.Diffusion[axis] * Span)) * noise[axis];
            Expr[] absorbs =
            [
                .. Side.Of(axis)
                    .Select(side =>
                        OfSpecies(species => species.Boundaries[side.Index].Kind == BoundaryKind.Dirichlet ? 1 : 0)
                    ),
            ];
            isAbsorbed |=
                Touches(absorbs[0], from - space.Min[axis], to - space.Min[axis], chances[axis])
                | Touches(
                    absorbs[1],
                    space.Min[axis] + space.Size[axis] - from,
                    space.Min[axis] + space.Size[axis] - to,
                    1 - chances[axis]
                );
            isWild |= model.Solver.AllowUnstable
                ? 0
                : (forces is [] ? 0 : Abs(push) > plan.ForceRange)
                    | OfSpecies(species => Drift(species, axis).Partial(new Coordinate(axis)) * Span) < -2;
            CanFail |=
                forces.Length > 0
                || model.Species.Any(species =>
                    (species.Diffusion[axis] + species.Velocity[axis]).DependsOn(~Dependence.Parameters)
                );
            places.Add(space.Fold(axis, to));

            // Between two places on the same side, a Brownian bridge still touches the wall with this chance.
            Expr Touches(Expr absorbing, Expr before, Expr after, Expr chance) =>
                absorbing & (after < 0 | chance < Exp(-before * after / spread));
        }

        places[0] = CanFail
            ? If(store.IsOwn, If(isWild | !IsFinite(Sum(places)), double.NaN, places[0]), 0)
            : places[0];
        Absorbs = !isAbsorbed.IsZero;
        kernel = lists.Compile(
            new Formula
            {
                Assignments =
                [
                    .. places.Select((place, axis) => store.Along(axis).Assign(place)),
                    .. Absorbs
                        ? [store.Kind.Assign(If(isAbsorbed, store.Gone, store.Kind.Value))]
                        : Array.Empty<Assignment>(),
                ],
                CheckedForNan = CanFail ? store.X.Port : null,
            }
        );

        Expr OfSpecies(Func<Species, Expr> value) =>
            store.AtParticle(store.BySpecies(species => value(model.Species[species])));
    }

    public static RuntimeScalar Span { get; } = new("dt");

    /// <summary>The number of the step, which keys its random numbers.</summary>
    public static RuntimeScalar Tick { get; } = new("step");

    public bool Absorbs { get; }

    /// <summary>True if <see cref="Watch"/> may find a step too long, or a coefficient not finite.</summary>
    public bool CanFail { get; }

    public NanChecker Watch => lists.NanChecker;

    public void Run()
    {
        for (int column = 0; column < copies.Length && !isAway; column++)
        {
            copies[column].Write(store.Columns[column].First(store.Count));
        }

        kernel.Run(store.Count);
        isAway = true;
    }

    /// <summary>Comes before any other use of the particles.</summary>
    public void Fetch()
    {
        for (int column = 0; column < copies.Length && isAway && store.Count > 0; column++)
        {
            copies[column].Read(store.Columns[column].First(store.Count));
        }

        isAway = false;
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
