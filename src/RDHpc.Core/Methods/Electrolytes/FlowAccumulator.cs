using System.Runtime.CompilerServices;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.Electrolytes;

/// <summary>The fluid's momentum, and its temperature and flow averaged over the steps since the last row.</summary>
internal sealed class FlowAccumulator
{
    private readonly CondiffPlan plan;
    private readonly ParticleSubdomain subdomain;
    private readonly Lists.Column[] velocity;
    private readonly ListKernel sumMomentum;
    private readonly Totals momentum = new(Combine.Sum, 3);
    private readonly double unit;

    public FlowAccumulator(CondiffPlan plan, ParticleSubdomain subdomain)
    {
        this.plan = plan;
        this.subdomain = subdomain;
        ParticleStore store = subdomain.Store;
        unit = SpeedUnit(plan);
        velocity = store.Extra("velocity");
        sumMomentum = store.Lists.Compile(
            new Formula
            {
                Terms =
                [
                    .. velocity.Select(part =>
                        Formulas.If(Formulas.Equal(store.Kind.Value, plan.Fluid.Index), part.Value, 0)
                    ),
                ],
                OptimiseForSize = true,
            }
        );
    }

    /// <summary>This rank's sums of the velocity's three parts, of its square, and of 1.</summary>
    public long[] Counters { get; } = new long[5];

    /// <summary>Velocities are summed as whole numbers of this, which is exact in any order.</summary>
    public static double SpeedUnit(CondiffPlan plan) => Math.Sqrt(plan.Model.Solver.Temperature) / (1 << 16);

    public static IEnumerable<Column> Columns(CondiffPlan plan) =>
        from name in (string[])
            [
                "temperature",
                .. plan.SimulationBox.Axes.Select(axis => $"momentum_{"xyz"[axis]}"),
                .. plan
                    .SimulationBox.Axes.Where(plan.SimulationBox.IsPeriodic)
                    .Select(axis => $"flow_rate_{"xyz"[axis]}"),
                .. DrivenAxes(plan).Select(axis => $"mobility_{"xyz"[axis]}"),
            ]
        select new Column($"{plan.Fluid.Name}_{name}");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample()
    {
        int count = subdomain.Store.Count;
        ReadOnlySpan<double> kinds = subdomain.Store.Kind.First(count);
        ReadOnlySpan<double> xs = velocity[0].First(count);
        ReadOnlySpan<double> ys = velocity[1].First(count);
        ReadOnlySpan<double> zs = velocity[2].First(count);
        double fluid = plan.Fluid.Index;
        double perUnit = 1 / unit;
        double perSquare = (1 << 16) / plan.Model.Solver.Temperature;
        long x = 0;
        long y = 0;
        long z = 0;
        long square = 0;
        long samples = 0;
        for (int i = 0; i < kinds.Length; i++)
        {
            if (kinds[i] == fluid)
            {
                x += RoundToInteger(xs[i] * perUnit);
                y += RoundToInteger(ys[i] * perUnit);
                z += RoundToInteger(zs[i] * perUnit);
                square += RoundToInteger((xs[i] * xs[i] + ys[i] * ys[i] + zs[i] * zs[i]) * perSquare);
                samples++;
            }
        }

        Counters[0] += x;
        Counters[1] += y;
        Counters[2] += z;
        Counters[3] += square;
        Counters[4] += samples;
    }

    /// <summary>Collective. The values of the columns.</summary>
    public IEnumerable<double> Read(long[] totals)
    {
        momentum.Clear();
        sumMomentum.Run(subdomain.Store.Count, momentum);
        momentum.AllReduce(subdomain.Ranks);
        double[] mean = [.. totals[..3].Select(sum => sum * unit / totals[4])];
        return
        [
            (totals[3] * plan.Model.Solver.Temperature / (1 << 16) / totals[4] - mean.Sum(part => part * part)) / 3,
            .. plan.SimulationBox.Axes.Select(axis => momentum[axis]),
            .. plan
                .SimulationBox.Axes.Where(plan.SimulationBox.IsPeriodic)
                .Select(axis => mean[axis] * plan.Volume / plan.Width(axis)),
            .. DrivenAxes(plan)
                .Select(axis => mean[axis] / subdomain.Store.Lists.Scalars.Evaluate(plan.Electrostatics.Field[axis])),
        ];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long RoundToInteger(double value) => double.ConvertToIntegerNative<long>(Math.Round(value));

    /// <summary>The periodic axes along which a constant field is applied.</summary>
    private static IEnumerable<int> DrivenAxes(CondiffPlan plan) =>
        plan.SimulationBox.Axes.Where(axis =>
            plan.HasCharges
            && plan.SimulationBox.IsPeriodic(axis)
            && plan.Electrostatics.Field[axis] is { IsZero: false } field
            && !field.DependsOn(~Dependence.Parameters)
        );
}
