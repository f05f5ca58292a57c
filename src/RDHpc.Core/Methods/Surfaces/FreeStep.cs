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
/// nothing is in the way. All other molecules, and any whose projection has not converged, are moved one by one.
/// </summary>
internal sealed class FreeStep
{
    private const int Corrections = 3;

    private static readonly uint Purpose = StableHash.Of("move");
    private static readonly RuntimeScalar StepLength = new("dt");
    private static readonly RuntimeScalar StepIndex = new("step");

    private readonly ParticleStore store;
    private readonly MembraneWalk walk;
    private readonly Lists.Column[] displacements;
    private readonly Lists.Column[] trials;
    private readonly Lists.Column isUnfinished;
    private readonly Scalar stepLength;
    private readonly Scalar stepIndex;

    // Short kernels keep several vectors in flight, where one long chain would wait for each division.
    private readonly ListKernel[] stages;

    public FreeStep(SurfacePlan plan, ParticleStore store, MembraneWalk walk)
    {
        this.store = store;
        this.walk = walk;
        Model model = plan.Model;
        SimulationBox simulationBox = plan.SimulationBox;
        displacements = Vector("way");
        trials = Vector("trial");
        isUnfinished = store.Lists.Add("left");
        stepLength = store.Lists.Scalars[StepLength];
        stepIndex = store.Lists.Scalars[StepIndex];
        Expr?[] levels =
        [
            .. model.Species.Select(species =>
                species.Diffusion[0].IsZero
                    ? null
                    : walk.Geometry.Membranes[Molecule.Of(species).Surface].LevelSet.Formula
            ),
        ];
        Expr spread = store.BySpecies(species => Sqrt(2 * model.Species[species].Diffusion[0] * StepLength));
        Expr any = levels.FirstOrDefault(level => level is not null) ?? new Coordinate(0);
        Expr[] from = [.. simulationBox.Axes.Select(axis => store.Along(axis).Value)];
        Expr[] displacement = [.. displacements.Select(column => column.Value)];
        Expr[] trial = [.. trials.Select(column => column.Value)];
        Expr[] moved = [.. trial.Zip(from, (end, start) => end - start)];
        Expr isDone =
            store.BySpecies(species => levels[species] is null ? 0 : !MayBeBlocked(model.Species[species]))
            & Square(Level(trial))
                < Square(walk.Geometry.Membranes[0].Tolerance) * Dot(Gradient(trial), Gradient(trial))
            & Dot(moved, moved) <= 2 * Dot(displacement, displacement)
            & !Any(trial.Select((position, axis) => simulationBox.IsPastWall(axis, position)));
        ListKernel correct = Compile(trials, SubtractAlong(trial, Level(trial), Gradient(trial)));
        List<ListKernel> kernels =
        [
            Compile(
                displacements,
                Philox.Normals(store.Id.Value, StepIndex, Purpose).Select(normal => spread * normal)
            ),
        ];
        if (levels.Any(level => level is not null))
        {
            // The step within the tangent plane, then Newton's corrections along the gradient.
            Expr[] tangential = SubtractAlong(displacement, Dot(displacement, Gradient(from)), Gradient(from));
            kernels.Add(Compile(trials, tangential.Zip(from, (part, start) => start + part)));
            kernels.AddRange(Enumerable.Repeat(correct, Corrections));
        }

        IEnumerable<Expr> accepted = simulationBox.Axes.Select(axis =>
            If(isDone, simulationBox.Fold(axis, trial[axis]), from[axis])
        );
        Expr needsOwnStep = store.IsOwn & spread > 0 & !isDone;
        kernels.Add(Compile([.. simulationBox.Axes.Select(store.Along), isUnfinished], [.. accepted, needsOwnStep]));
        stages = [.. kernels];

        Lists.Column[] Vector(string name) => [.. simulationBox.Axes.Select(axis => store.Lists.Add($"{name}{axis}"))];

        ListKernel Compile(Lists.Column[] columns, IEnumerable<Expr> values) =>
            store.Lists.Compile(
                new Formula { Assignments = [.. columns.Zip(values, (column, value) => column.Assign(value))] }
            );

        Expr Level(Expr[] position) => store.BySpecies(species => At(levels[species] ?? any, position));

        Expr[] Gradient(Expr[] position) =>
            [
                .. simulationBox.Axes.Select(axis =>
                    store.BySpecies(species => At((levels[species] ?? any).Along(axis), position))
                ),
            ];

        Expr MayBeBlocked(Species species)
        {
            if (plan.Network.Tethers[species.Index] is not null)
            {
                return 1;
            }

            if (Molecule.Of(species).StericHeight.IsZero)
            {
                return 0;
            }

            return At(
                walk.Geometry.IsNearAnother(Molecule.Of(species).Surface, Molecule.Of(species).StericHeight),
                trial
            );
        }
    }

    /// <summary>True for a run of so few molecules that launching the kernels would cost more than they save.</summary>
    public bool SkipsKernels { get; set; }

    /// <param name="isTaken">For each particle, true if it has moved as one of a pair, or has reacted.</param>
    public void Run(ulong key, long step, double length, bool[] isTaken)
    {
        if (!SkipsKernels)
        {
            Launch(step, length);
        }

        for (int particle = Next(0); particle < store.Count; particle = Next(particle + 1))
        {
            int species = store.SpeciesOf(particle);
            if (!isTaken[particle] && store.Owns(particle) && walk[species].Diffusion > 0)
            {
                walk.CurrentMolecule = (step, store.Id[particle]);
                SurfacePoint from = walk[species].Membrane.PointAt(store.PositionOf(particle));
                bool hasLanded;
                SurfacePoint to;
                if (SkipsKernels)
                {
                    var random = new RandomStream(key, Purpose, (long)store.Id[particle], step);
                    double spread = Math.Sqrt(2 * walk[species].Diffusion * length);
                    hasLanded = walk.TryStep(species, from, spread, ref random, out to);
                }
                else
                {
                    var drawn = new Point(
                        displacements[0][particle],
                        displacements[1][particle],
                        displacements[2][particle]
                    );
                    hasLanded = walk.TryStep(species, from, drawn, out to);
                }

                if (hasLanded && walk.Allows(species, to))
                {
                    store.MoveTo(particle, store.SimulationBox.Fold(to.Position));
                }
            }
        }
    }

    private static Expr At(Expr function, Expr[] position) =>
        function.Substitute(symbol => symbol is Coordinate(var axis) ? position[axis] : null);

    private static Expr Dot(Expr[] a, Expr[] b) => Sum(a.Zip(b, (first, second) => first * second));

    /// <summary>Takes from a vector what changes its product with another by an amount.</summary>
    private static Expr[] SubtractAlong(Expr[] vector, Expr amount, Expr[] along) =>
        [.. vector.Zip(along, (part, slope) => part - amount / Dot(along, along) * slope)];

    private int Next(int first)
    {
        if (SkipsKernels)
        {
            return first;
        }

        int skipped = isUnfinished.First(store.Count)[first..].IndexOf(1);
        return skipped >= 0 ? first + skipped : store.Count;
    }

    private void Launch(long step, double length)
    {
        stepLength.Value = length;
        stepIndex.Value = step;
        isUnfinished.Reserve(store.Count);
        for (int axis = 0; axis < displacements.Length; axis++)
        {
            displacements[axis].Reserve(store.Count);
            trials[axis].Reserve(store.Count);
        }

        ListKernel.RunInTurns(stages, store.Count);
    }
}
