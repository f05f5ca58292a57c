using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models.Keys;
using RDHpc.Numerics.ParticleMesh;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.Electrolytes;

/// <summary>
/// Gives the ions the fluid's velocity and the field, and the fluid the forces on the ions. Force on a node with no
/// fluid near it is shared among all of the fluid, so that the total is passed on.
/// </summary>
internal sealed class IonFluidCoupling : IDisposable
{
    // Below this number of particles a node is empty: rounding would spoil the division.
    private const double Minimum = 1e-6;

    private readonly CondiffPlan plan;
    private readonly ParticleStore store;
    private readonly Workspace owner;
    private readonly MeshField fluid;
    private readonly MeshField flow;
    private readonly MeshField ionForces;
    private readonly MeshField shares;
    private readonly Lists.Column[] velocity;
    private readonly Lists.Column[] force;
    private readonly double[] weights;
    private readonly List<int> ions = [];

    // The stray force, its size, and the size of all force.
    private readonly Totals stray = new(Combine.Sum, 5);
    private Vector256<double> fluidRounder;
    private Vector256<double> forceRounder;
    private double fluidCount;

    /// <summary>Collective.</summary>
    public IonFluidCoupling(CondiffPlan plan, ParticleSubdomain subdomain)
    {
        this.plan = plan;
        store = subdomain.Store;
        owner = new(
            new CpuDevice(),
            new Layout(Box.Around(default), Box.Around(default), new Shape(new(1, 1, 1), default)),
            store.Lists.Scalars
        );
        Mesh = new(owner, subdomain, plan.Electrostatics.Order, plan.Electrostatics.SlabGap);
        fluid = Mesh.CreateField();
        flow = Mesh.CreateField();
        ionForces = Mesh.CreateField();
        shares = Mesh.CreateField();
        Field = plan.HasCharges ? new(plan, subdomain, owner, Mesh) : null;
        velocity = store.Extra("velocity");
        force = store.Extra("force");
        weights = [.. plan.Model.Species.Select(species => 1 / plan.Model.SizeOf(species))];
    }

    public SplineMesh Mesh { get; }

    public ElectricField? Field { get; }

    /// <summary>Over all steps so far: the sizes of the force on empty nodes, and of that on all.</summary>
    public Ratio StrayForce { get; set; }

    /// <param name="counts">Of each species.</param>
    public void Refresh(SampledWall[] walls, IReadOnlyList<double> counts)
    {
        fluidCount = counts[plan.Fluid.Index];
        double perNode = Mesh.Spacing.X * Mesh.Spacing.Y * Mesh.Spacing.Z / plan.Volume;
        double number = Math.Max(fluidCount * perNode, 1);
        double amount = plan
            .Model.Species.Where(species => !species.IsFluid())
            .Sum(ion => Math.Max(counts[ion.Index] * perNode, 1) * weights[ion.Index]);
        fluidRounder = SplineMesh.RounderFor(number, 4 * number * Math.Sqrt(plan.Model.Solver.Temperature));
        forceRounder = SplineMesh.RounderFor(16 * amount * plan.Model.Solver.Temperature);
        Field?.Refresh(walls, counts);
    }

    /// <summary>Collective. Leaves the fluid's velocity in each ion's velocity, and the field in its force.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void InterpolateToIons()
    {
        ions.Clear();
        int kind = plan.Fluid.Index;
        for (int particle = 0; particle < store.Count; particle++)
        {
            if (store.Kind[particle] == kind)
            {
                Mesh.Deposit(
                    fluid.Window,
                    store.PositionOf(particle),
                    Vector256.Create(1, velocity[0][particle], velocity[1][particle], velocity[2][particle]),
                    fluidRounder
                );
            }
            else if (store.Owns(particle))
            {
                ions.Add(particle);
            }
        }

        Mesh.Collect(fluid);
        PerParticle(fluid, flow, countsStray: false);
        Field?.Solve();
        foreach (int ion in ions)
        {
            // The first part is the weight of the nodes that are not empty.
            Vector256<double> mean = Mesh.Gather(flow.Window, store.PositionOf(ion));
            mean = mean[0] > 0 ? mean / mean[0] : default;
            velocity[0][ion] = mean[1];
            velocity[1][ion] = mean[2];
            velocity[2][ion] = mean[3];
            Point field = Field?.At(store.PositionOf(ion)) ?? default;
            force[0][ion] = field.X;
            force[1][ion] = field.Y;
            force[2][ion] = field.Z;
        }
    }

    /// <summary>Collective. Takes the ions' forces, and leaves the fluid's share in its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TransferToFluid()
    {
        foreach (int ion in ions)
        {
            Mesh.Deposit(
                ionForces.Window,
                store.PositionOf(ion),
                weights[store.SpeciesOf(ion)] * Vector256.Create(force[0][ion], force[1][ion], force[2][ion], 0),
                forceRounder
            );
        }

        Mesh.Collect(ionForces);
        stray.Clear();
        PerParticle(ionForces, shares, countsStray: true);
        stray.AllReduce(Mesh.Ranks);
        StrayForce = new(StrayForce.Sum + stray[3], StrayForce.Weight + stray[4]);
        Vector256<double> toAll = Vector256.Create(stray[0], stray[1], stray[2], 0) / fluidCount;
        int kind = plan.Fluid.Index;
        for (int particle = 0; particle < store.Count; particle++)
        {
            if (store.Kind[particle] == kind)
            {
                Vector256<double> share = Mesh.Gather(shares.Window, store.PositionOf(particle)) + toAll;
                force[0][particle] = share[0];
                force[1][particle] = share[1];
                force[2][particle] = share[2];
            }
        }
    }

    public void Dispose() => owner.Dispose();

    /// <summary>Collective. Divides sums by the fluid's number at each node, and spreads the result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PerParticle(MeshField sums, MeshField result, bool countsStray)
    {
        Box owned = Mesh.Owned;
        for (long z = owned.Start.Z; z < owned.End.Z; z++)
        {
            for (long y = owned.Start.Y; y < owned.End.Y; y++)
            {
                Span<Vector256<double>> numbers = SplineMesh.Row(fluid.Owned, y, z);
                Span<Vector256<double>> from = SplineMesh.Row(sums.Owned, y, z);
                Span<Vector256<double>> to = SplineMesh.Row(result.Owned, y, z);
                Vector256<double> lost = default;
                Vector256<double> lostSize = default;
                Vector256<double> size = default;
                for (int x = 0; x < numbers.Length; x++)
                {
                    bool isEmpty = numbers[x][0] < Minimum;
                    Vector256<double> left = isEmpty ? from[x] : default;
                    to[x] = isEmpty ? default : from[x] / numbers[x][0];
                    lost += left;
                    lostSize += Vector256.Abs(left);
                    size += Vector256.Abs(from[x]);
                }

                // Rows are never split, so their sums are the same on any ranks.
                ReadOnlySpan<double> terms = [lost[0], lost[1], lost[2], Vector256.Sum(lostSize), Vector256.Sum(size)];
                for (int term = 0; term < terms.Length && countsStray; term++)
                {
                    if (terms[term] != 0)
                    {
                        stray.Add(term, terms.Slice(term, 1));
                    }
                }
            }
        }

        Mesh.Spread(result);
    }
}
