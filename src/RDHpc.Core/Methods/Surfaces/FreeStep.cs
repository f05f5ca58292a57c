using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// Steps each molecule in its tangent plane, and projects it back. Kernels do that where a surface is a formula and
/// nothing is in the way. They leave all other molecules, and any that has not converged, to the walker.
/// </summary>
internal sealed class FreeStep
{
    private const int Corrections = 3;

    private static readonly uint Purpose = StableHash.Of("move");
    private static readonly RuntimeScalar Span = new("dt");
    private static readonly RuntimeScalar Tick = new("step");

    private readonly ParticleStore store;
    private readonly Walker walker;
    private readonly Lists.Column[] ways;
    private readonly Lists.Column[] trials;
    private readonly Lists.Column isLeft;
    private readonly Scalar span;
    private readonly Scalar tick;

    // Short kernels keep several vectors in flight, where one long chain would wait for each division.
    private readonly ListKernel[] stages;

    public FreeStep(SurfacePlan plan, ParticleStore store, Walker walker)
    {
        this.store = store;
        this.walker = walker;
        Model model = plan.Model;
        Space space = plan.Space;
        (ways, trials, isLeft) = (Vector("way"), Vector("trial"), store.Lists.Add("left"));
        span = store.Lists.Scalars[Span];
        tick = store.Lists.Scalars[Tick];
        Expr?[] levels =
        [
            .. model.Species.Select(species =>
                species.Diffusion[0].IsZero ? null : walker.Scene.Membranes[species.Molecule!.Surface].Level.Formula
            ),
        ];
        Expr spread = store.BySpecies(species => Sqrt(2 * model.Species[species].Diffusion[0] * Span));
        Expr any = levels.FirstOrDefault(level => level is not null) ?? new Coordinate(0);
        Expr[] from = [.. space.Axes.Select(axis => store.Along(axis).Value)];
        Expr[] way = [.. ways.Select(column => column.Value)];
        Expr[] trial = [.. trials.Select(column => column.Value)];
        Expr[] moved = [.. trial.Zip(from, (end, start) => end - start)];
        Expr isDone =
            store.BySpecies(species => levels[species] is null ? 0 : !MayBeBlocked(model.Species[species]))
            & Square(Level(trial)) < Square(walker.Scene.Membranes[0].Tolerance) * Dot(Gradient(trial), Gradient(trial))
            & Dot(moved, moved) <= 2 * Dot(way, way)
            & !Any(trial.Select((place, axis) => space.IsPastWall(axis, place)));
        ListKernel correct = Compile(trials, Less(trial, Level(trial), Gradient(trial)));
        stages =
        [
            Compile(ways, Philox.Normals(store.Id.Value, Tick, Purpose).Select(normal => spread * normal)),
            .. levels.All(level => level is null)
                ? []
                : Enumerable
                    .Repeat(correct, Corrections)
                    .Prepend(
                        Compile(
                            trials,
                            Less(way, Dot(way, Gradient(from)), Gradient(from)).Zip(from, (part, start) => start + part)
                        )
                    ),
            Compile(
                [.. space.Axes.Select(store.Along), isLeft],
                [
                    .. space.Axes.Select(axis => If(isDone, space.Fold(axis, trial[axis]), from[axis])),
                    store.IsOwn & spread > 0 & !isDone,
                ]
            ),
        ];

        Lists.Column[] Vector(string name) => [.. space.Axes.Select(axis => store.Lists.Add($"{name}{axis}"))];

        ListKernel Compile(Lists.Column[] columns, IEnumerable<Expr> values) =>
            store.Lists.Compile(
                new Formula { Assignments = [.. columns.Zip(values, (column, value) => column.Assign(value))] }
            );

        Expr Level(Expr[] place) => store.BySpecies(species => At(levels[species] ?? any, place));

        Expr[] Gradient(Expr[] place) =>
            [.. space.Axes.Select(axis => store.BySpecies(species => At((levels[species] ?? any).Along(axis), place)))];

        Expr MayBeBlocked(Species species)
        {
            if (plan.Chemistry.Tethers[species.Index] is not null)
            {
                return 1;
            }

            if (species.Molecule!.StericHeight.IsZero)
            {
                return 0;
            }

            return At(walker.Scene.IsNearAnother(species.Molecule.Surface, species.Molecule.StericHeight), trial);
        }
    }

    /// <summary>True for a run of so few molecules that launching the kernels would cost more than they save.</summary>
    public bool AreFew { get; set; }

    /// <param name="isTaken">For each particle, true if it has moved as one of a pair, or has reacted.</param>
    public void Run(ulong key, long step, double length, bool[] isTaken)
    {
        if (!AreFew)
        {
            Launch(step, length);
        }

        for (int particle = Next(0); particle < store.Count; particle = Next(particle + 1))
        {
            int species = store.SpeciesOf(particle);
            if (!isTaken[particle] && store.Owns(particle) && walker[species].Diffusion > 0)
            {
                walker.Subject = (step, store.Id[particle]);
                Site from = walker[species].Membrane.SiteAt(store.PositionOf(particle));
                RandomStream random = AreFew ? new(key, Purpose, (long)store.Id[particle], step) : default;
                bool hasLanded = AreFew
                    ? walker.TryStep(
                        species,
                        from,
                        Math.Sqrt(2 * walker[species].Diffusion * length),
                        ref random,
                        out Site to
                    )
                    : walker.TryStep(
                        species,
                        from,
                        new Point(ways[0][particle], ways[1][particle], ways[2][particle]),
                        out to
                    );
                if (hasLanded && walker.Allows(species, to))
                {
                    store.MoveTo(particle, store.Space.Fold(to.Place));
                }
            }
        }
    }

    private static Expr At(Expr function, Expr[] place) =>
        function.Substitute(symbol => symbol is Coordinate(var axis) ? place[axis] : null);

    private static Expr Dot(Expr[] a, Expr[] b) => Sum(a.Zip(b, (first, second) => first * second));

    /// <summary>Takes from a vector what changes its product with another by an amount.</summary>
    private static Expr[] Less(Expr[] vector, Expr amount, Expr[] along) =>
        [.. vector.Zip(along, (part, slope) => part - amount / Dot(along, along) * slope)];

    private int Next(int first)
    {
        if (AreFew)
        {
            return first;
        }

        if (isLeft.First(store.Count)[first..].IndexOf(1) is >= 0 and var skipped)
        {
            return first + skipped;
        }

        return store.Count;
    }

    private void Launch(long step, double length)
    {
        span.Value = length;
        tick.Value = step;
        isLeft.Reserve(store.Count);
        for (int axis = 0; axis < ways.Length; axis++)
        {
            ways[axis].Reserve(store.Count);
            trials[axis].Reserve(store.Count);
        }

        ListKernel.RunInTurns(stages, store.Count);
    }
}
