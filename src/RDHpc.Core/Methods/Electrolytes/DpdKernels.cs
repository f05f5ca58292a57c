using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Parallel;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Electrolytes;

/// <summary>
/// The kernels of a step: velocity Verlet for the fluid, and Euler's rule for the ions. An ion's velocity is its drift,
/// and its force the one on each real ion that it stands for, walls apart.
/// </summary>
internal sealed class DpdKernels
{
    /// <summary>
    /// An Euler step into the wall's steep potential would throw an ion far, so that part is cut to this.
    /// </summary>
    private const double LongestWallPush = 0.25;

    private static readonly RuntimeScalar StepLength = new("dt");
    private static readonly RuntimeScalar StepIndex = new("step");
    private static readonly RuntimeScalar Kick = new("kick");
    private static readonly RuntimeScalar Quantum = new("force quantum");
    private static readonly RuntimeScalar[] Mean = [new("mean x"), new("mean y"), new("mean z")];

    private readonly CondiffPlan plan;
    private readonly ParticleSubdomain subdomain;
    private readonly ParticleStore store;
    private readonly Lists.Column[] velocity;
    private readonly Lists.Column[] force;
    private readonly Lists.Column[] pairSums;
    private readonly Action sumPairs;
    private readonly ListKernel thermalise;
    private readonly ListKernel centre;
    private readonly ListKernel move;
    private readonly ListKernel ionForces;
    private readonly ListKernel finish;
    private readonly Scalar time;
    private readonly Scalar stepIndex;
    private readonly Scalar kick;
    private readonly Totals momentum = new(Combine.Sum, 3);

    public DpdKernels(CondiffPlan plan, ParticleSubdomain subdomain)
    {
        this.plan = plan;
        this.subdomain = subdomain;
        store = subdomain.Store;
        velocity = store.Extra("velocity");
        force = store.Extra("force");
        pairSums = [.. Axes.Select(axis => store.Lists.Add($"pairs{axis}"))];
        time = Scalars[RuntimeScalar.Time];
        stepIndex = Scalars[StepIndex];
        kick = Scalars[Kick];
        Expr[] thermal = [.. Normals("heat").Select(normal => If(IsFluid, Math.Sqrt(Temperature) * normal, 0))];
        thermalise = store.Lists.Compile(
            new Formula
            {
                Assignments = [.. Set(velocity, axis => thermal[axis]), .. Set(force, _ => 0)],
                Terms = thermal[..3],
                OptimiseForSize = true,
            }
        );
        centre = Compile(
            Set(velocity, axis =>
                If(IsFluid, velocity[axis].Value - Mean[axis] + store.AtParticle(plan.InitialVelocity[axis]), 0)
            )
        );
        move = Compile(Moves());
        sumPairs = Pairs();
        finish = Compile(Kicks());
        ionForces = Compile(
            Set(force, axis =>
                If(IsFluid, 0, store.BySpecies(species => OnIon(Model.Species[species], force[axis].Value, axis)))
            )
        );
    }

    private static IEnumerable<int> Axes => Enumerable.Range(0, 3);

    private Model Model => plan.Model;

    private Scalars Scalars => store.Lists.Scalars;

    private double Temperature => Model.Solver.Temperature;

    private Expr IsFluid => plan.HasIons ? Equal(store.Kind.Value, plan.Fluid.Index) : 1;

    /// <summary>
    /// Pair sums stay exact well past the force that would carry a particle across the cutoff in one step.
    /// </summary>
    public void Refresh(double step)
    {
        Scalars[StepLength].Value = step;
        Scalars[Quantum].Value = Math.ScaleB(1, Math.ILogB(1 / (step * step)) - 50);
    }

    /// <summary>Collective. Thermal velocities with no net momentum, on top of any that are given.</summary>
    public void Thermalise(double fluidCount)
    {
        time.Value = 0;
        stepIndex.Value = 0;
        momentum.Clear();
        thermalise.Run(store.Count, momentum);
        momentum.AllReduce(subdomain.Ranks);
        foreach (int axis in Axes)
        {
            Scalars[Mean[axis]].Value = momentum[axis] / fluidCount;
        }

        centre.Run(store.Count);
    }

    /// <summary>
    /// Half a kick and a drift, or an ion's step. What leaves the box, or is no longer finite, is deleted.
    /// </summary>
    public void Move(long step)
    {
        stepIndex.Value = step;
        move.Run(store.Count);
        subdomain.Invalidate();
    }

    /// <summary>Collective. Brings the particles to their ranks, and sums the fluid's pair forces.</summary>
    public void SumPairForces(long step, double now)
    {
        stepIndex.Value = step;
        time.Value = now;
        subdomain.Update(plan.Range, plan.Range);
        sumPairs();
    }

    /// <summary>Turns the field at each ion, which its force holds, into that force.</summary>
    public void ComputeIonForces() => ionForces.Run(store.Count);

    /// <summary>
    /// Adds up all forces, and kicks for a time. With ions, the fluid's force holds what they pass on, and their
    /// velocity that of the fluid.
    /// </summary>
    public void SumForcesAndKick(double duration)
    {
        kick.Value = duration;
        finish.Run(store.Count);
    }

    private static IEnumerable<Assignment> Set(Lists.Column[] columns, Func<int, Expr> value) =>
        Axes.Select(axis => columns[axis].Assign(value(axis)));

    private ListKernel Compile(IEnumerable<Assignment> assignments) =>
        store.Lists.Compile(new Formula { Assignments = [.. assignments] });

    private Expr[] Normals(string purpose) => Philox.Normals(store.Id.Value, StepIndex, StableHash.Of(purpose));

    /// <summary>The force of the mesh's field, of the applied one and of all else.</summary>
    private Expr OnIon(Species species, Expr meshField, int axis)
    {
        if (species.IsFluid())
        {
            return 0;
        }

        Expr field = meshField + store.AtParticle(plan.Electrostatics.Field[axis]);
        return species.Get(FluidKeys.Charge) * field + External(species, axis);
    }

    private Expr External(Species species, int axis) =>
        store.AtParticle(plan.ForceOn(species)[axis] - species.Potential.Along(axis));

    private Expr OfIon(Func<Expr, Expr> ofDiffusion) =>
        store.BySpecies(species => ofDiffusion(Model.Species[species].Diffusion[0]));

    private IEnumerable<Assignment> Moves()
    {
        Expr[] noise = Normals("move");
        Expr[] halfway =
        [
            .. Axes.Select(axis => velocity[axis].Value + If(IsFluid, 0.5 * (Expr)StepLength * force[axis].Value, 0)),
        ];
        Expr[] positions =
        [
            .. Axes.Select(axis =>
                store.Along(axis).Value + StepLength * halfway[axis] + If(IsFluid, 0, IonDisplacement(axis))
            ),
        ];
        Expr isLost =
            !store.IsOwn
            | !IsFinite(Sum(positions))
            | Any(
                Axes.Select(axis =>
                    plan.SimulationBox.IsPastWall(axis, positions[axis])
                    | Abs(StepLength * halfway[axis]) > plan.SimulationBox.Size[axis]
                )
            );
        return
        [
            .. Set(velocity, axis => halfway[axis]),
            .. Set([store.X, store.Y, store.Z], axis =>
                If(isLost, plan.SimulationBox.Min[axis], plan.SimulationBox.Fold(axis, positions[axis]))
            ),
            store.Kind.Assign(If(isLost, store.Deleted, store.Kind.Value)),
        ];

        Expr IonDisplacement(int axis)
        {
            Expr push =
                OfIon(diffusion => diffusion * StepLength / Temperature)
                * store.AtParticle(SoftWalls.Repulsion(plan, axis));
            return Max(Min(push, LongestWallPush), -LongestWallPush)
                + OfIon(diffusion => Sqrt(2 * diffusion * StepLength)) * noise[axis];
        }
    }

    /// <summary>
    /// The DPD thermostat: [−γω²·(r̂·v) + √(2γkT/Δt)·ω·ζ]·r̂, with ω = 1 − r and a uniform ζ of unit variance. The
    /// pair potentials are added to it.
    /// </summary>
    private Action Pairs()
    {
        var pairs = new PairKernels(subdomain);
        (Expr first, Expr second) = pairs.Both(store.Id);
        Expr r = pairs.Distance;
        Expr friction = plan.Friction;
        Expr weight = 1 - r;
        Expr inverse = 1 / r;
        Expr approach = Sum(Axes.Select(axis => pairs.Displacement[axis] * pairs.Difference(velocity[axis]))) * inverse;
        Expr noise =
            Philox.CoarseUniforms(If(first < second, first, second), StepIndex, If(first < second, second, first))[0]
            - 0.5;
        Expr thermostat = If(
            r < 1,
            weight * (Sqrt(24 * friction * Temperature / StepLength) * noise - friction * weight * approach),
            0
        );
        Expr repulsion = Sum(
            Model.Potentials.Select(one =>
                If(
                    r < one.Cutoff,
                    -one.Energy.Partial(Distance.R).Substitute(symbol => symbol == Distance.R ? r : null),
                    0
                )
            )
        );
        Expr areFluid = plan.HasIons ? Equal(pairs.Type, PairKernels.TypeOf(plan.Fluid.Index, plan.Fluid.Index)) : 1;
        Expr perLength = If(areFluid & r > 0, (thermostat + repulsion) * inverse, 0);
        return pairs.Forces([.. pairs.Displacement.Select(part => perLength * part)], Quantum, plan.Range, pairSums);
    }

    private IEnumerable<Assignment> Kicks()
    {
        Expr[] frictions = [.. plan.Walls.Select(wall => store.AtParticle(SoftWalls.Friction(plan, wall)))];
        Expr[] noise = Normals("wall");
        Expr[] total =
        [
            .. Axes.Select(axis =>
                pairSums[axis].Value
                + (plan.HasIons ? force[axis].Value : 0)
                + External(plan.Fluid, axis)
                + store.AtParticle(SoftWalls.Repulsion(plan, axis))
                + Sum(
                    plan.Walls.Zip(frictions, (wall, friction) =>
                        friction * (store.AtParticle(wall.Velocity[axis]) - velocity[axis].Value)
                    )
                )
                + Sqrt(2 * Temperature / (Expr)StepLength * Sum(frictions)) * noise[axis]
            ),
        ];
        return
        [
            .. Set(force, axis => If(IsFluid, total[axis], force[axis].Value)),
            .. Set(velocity, axis =>
                velocity[axis].Value
                + If(IsFluid, Kick * total[axis], OfIon(diffusion => diffusion / Temperature) * force[axis].Value)
            ),
        ];
    }
}
