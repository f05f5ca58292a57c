using System.Runtime.CompilerServices;
using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.ParticleMesh;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.Electrolytes;

/// <summary>One profile's sums over all steps so far. Each rank holds a part of them until they are reduced.</summary>
internal sealed class ProfileAccumulator
{
    private readonly CondiffPlan plan;
    private readonly Profile profile;
    private readonly ParticleSubdomain subdomain;
    private readonly Lazy<IonFluidCoupling>? coupling;
    private readonly Box bins;
    private readonly Box nodes;
    private readonly int width;
    private readonly double speedUnit;
    private readonly double potentialUnit;

    // For each bin, each species' count and the fluid's velocity. Then the potential on the mesh, summed over the other
    // axes; and last the number of samples.
    private readonly DistributedAccumulator sums;

    /// <param name="coupling">Null without charges.</param>
    public ProfileAccumulator(
        CondiffPlan plan,
        Profile profile,
        ParticleSubdomain subdomain,
        Lazy<IonFluidCoupling>? coupling
    )
    {
        this.plan = plan;
        this.profile = profile;
        this.subdomain = subdomain;
        this.coupling = coupling;
        width = plan.Model.Species.Count + 3;
        speedUnit = FlowAccumulator.SpeedUnit(plan);
        potentialUnit = plan.Model.Solver.Temperature / (1 << 20);
        Index3 mesh = SplineMesh.PointsOf(plan.Model.Domain, plan.Electrostatics.SlabGap);
        bins = Box.OfSize(
            Index3.From(axis => Spans(axis) ? profile.Bins[profile.Axes.Count(other => other < axis)] : 1)
        );
        nodes = coupling is null ? default : Box.OfSize(Index3.From(axis => Spans(axis) ? mesh[axis] : 1));
        sums = new($"profile_sums/{profile.Name}", (int)(bins.Count * width + nodes.Count + 1), subdomain.Ranks);
    }

    public DistributedAccumulator Sums => sums;

    public IEnumerable<GlobalArray> Centres =>
        profile.Axes.Select(axis =>
            sums.Show($"bins/{profile.Name}_{"xyz"[axis]}", 1, new(bins.Size[axis], 1, 1), bin => Centre(axis, bin))
        );

    /// <summary>They come after the sums are reduced.</summary>
    public IEnumerable<GlobalArray> Values =>
        [
            .. plan.Model.Species.Select(species => Show(species.Name, bin => Concentration(species, bin))),
            .. plan.SimulationBox.Axes.Select(axis => Show($"velocity_{"xyz"[axis]}", bin => Velocity(axis, bin))),
            .. coupling is null ? Array.Empty<GlobalArray>() : [Show("potential", Potential)],
        ];

    private double Samples => Math.Max(sums.Counts[^1], 1);

    public double Centre(int axis, long bin) =>
        plan.SimulationBox.Min[axis] + plan.SimulationBox.Size[axis] * (bin + 0.5) / bins.Size[axis];

    /// <summary>The mean over the fluid's particles that were seen in a bin, or 0 if there were none.</summary>
    public double Velocity(int axis, long bin) =>
        sums.Counts[(bin + 1) * width - 3 + axis]
        * speedUnit
        / Math.Max(sums.Counts[bin * width + plan.Fluid.Index], 1);

    public double Concentration(Species species, long bin) =>
        sums.Counts[bin * width + species.Index]
        / Samples
        * bins.Count
        / plan.SimulationBox.Volume
        / plan.Model.SizeOf(species);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(double time)
    {
        if (time < profile.From)
        {
            return;
        }

        ParticleStore store = subdomain.Store;
        long[] counts = sums.Counts;
        Point min = plan.SimulationBox.Min;
        Lists.Column[] velocity = store.Extra("velocity");
        Index3 size = bins.Size;
        int fluid = plan.Fluid.Index;
        double perUnit = 1 / speedUnit;
        var perLength = new Point(
            size.X / plan.SimulationBox.Size.X,
            size.Y / plan.SimulationBox.Size.Y,
            size.Z / plan.SimulationBox.Size.Z
        );
        for (int particle = 0; particle < store.Count; particle++)
        {
            if (store.Owns(particle))
            {
                Point offset = store.PositionOf(particle) - min;
                long bin =
                    (Bin(offset.Z * perLength.Z, size.Z) * size.Y + Bin(offset.Y * perLength.Y, size.Y)) * size.X
                    + Bin(offset.X * perLength.X, size.X);
                counts[bin * width + store.SpeciesOf(particle)]++;
                for (int axis = 0; axis < 3 && store.Kind[particle] == fluid; axis++)
                {
                    counts[(bin + 1) * width - 3 + axis] += FlowAccumulator.RoundToInteger(
                        velocity[axis][particle] * perUnit
                    );
                }
            }
        }

        counts[^1] += subdomain.Ranks.IsRoot ? 1 : 0;
        if (coupling is not null)
        {
            SamplePotential(coupling.Value.Mesh.Owned, coupling.Value.Field!);
        }

        static long Bin(double exact, long count) =>
            Math.Clamp(double.ConvertToIntegerNative<long>(exact), 0, count - 1);
    }

    private bool Spans(int axis) => profile.Axes.Contains(axis);

    /// <summary>A slit's gap counts only where the profile runs across it.</summary>
    private Box SampledNodes =>
        Box.OfSize(Index3.From(axis => Spans(axis) ? nodes.Size[axis] : plan.Model.Domain.Axes[axis].Cells));

    private void SamplePotential(Box owned, ElectricField field)
    {
        Box sampled = owned.Intersect(SampledNodes);
        Index3 last = nodes.End - new Index3(1, 1, 1);
        foreach (Index3 node in sampled.Points)
        {
            sums.Counts[bins.Count * width + nodes.Ordinal(Index3.Min(node, last))] += FlowAccumulator.RoundToInteger(
                field.PotentialAt(node) / potentialUnit
            );
        }
    }

    /// <summary>Interpolated like the field, since the Green's function allows for that.</summary>
    private double Potential(long bin)
    {
        SplineMesh mesh = coupling!.Value.Mesh;
        Index3 position = bins.Point(bin);
        IEnumerable<(Index3 Node, double Weight)> terms = [(default, 1.0)];
        foreach (int axis in profile.Axes)
        {
            (long nearest, double below, double at, double above) = mesh.Weights(
                (Centre(axis, position[axis]) - mesh.Origin[axis]) / mesh.Spacing[axis]
            );
            terms = terms.SelectMany(term =>
                new[] { below, at, above }.Select(
                    (weight, i) =>
                        (
                            term.Node.With(axis, (nearest + i - 1 + mesh.Points[axis]) % mesh.Points[axis]),
                            term.Weight * weight
                        )
                )
            );
        }

        return terms.Sum(term => term.Weight * sums.Counts[bins.Count * width + nodes.Ordinal(term.Node)])
            * potentialUnit
            / Samples
            * nodes.Count
            / SampledNodes.Count;
    }

    private GlobalArray Show(string quantity, Func<long, double> value) =>
        sums.Show(
            $"profiles/{profile.Name}_{quantity}",
            profile.Axes.Count,
            Index3.From(axis => Math.Max(profile.Bins.ElementAtOrDefault(axis), 1)),
            value
        );
}
