using System.Numerics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Domains.Grids;

/// <summary>
/// One exchange that lasts for several sweeps. Each sweep also computes those points of the neighbouring blocks that
/// the later ones will read.
/// </summary>
internal sealed class DeepHalo
{
    // A chain of four is one step of rk4. Within a step, three fields would have to travel in place of one.
    private const int Shallowest = 4;

    // A sweep may repeat as many points as it could compute while one face's messages travel, or this share of all.
    private const double PointsPerLatency = 2048;
    private const double NegligibleShare = 0.01;

    private readonly GridBlock block;
    private readonly Index3 reach;
    private readonly Port[] inputs;
    private readonly Field[] fields;
    private readonly Halo?[] halos;
    private int travelling;

    private DeepHalo(GridBlock block, Formula formula, Index3 reach, int depth)
    {
        this.block = block;
        this.reach = reach;
        Depth = depth;
        inputs =
        [
            .. formula
                .Values.Symbols<Element>()
                .Select(element => element.Port)
                .Where(port => !port.IsTable)
                .Distinct(),
        ];
        fields = new Field[inputs.Length];
        halos = new Halo?[inputs.Length];
    }

    /// <summary>The number of sweeps that it lasts for.</summary>
    public int Depth { get; }

    /// <summary>The ghost layers to give a block, for a stencil of some reach. The same on all ranks.</summary>
    public static Index3 GhostsFor(Partition partition, Index3 reach)
    {
        Index3 across = AcrossCuts(partition, reach);
        int[] cut = [.. Enumerable.Range(0, 3).Where(axis => across[axis] > 0)];
        if (cut is [])
        {
            return reach;
        }

        double points = Box.OfSize(partition.LargestBlock).Count;
        double layer = cut.Sum(axis => points / partition.LargestBlock[axis] * across[axis]);
        double affordable = 1 + Math.Max(cut.Length * PointsPerLatency, NegligibleShare * points) / layer;
        double halfBlock = cut.Min(axis => partition.Points[axis] / partition.Blocks[axis] / across[axis] / 2);
        int depth = Longest(partition, Math.Min(affordable, halfBlock));
        return depth < Shallowest ? reach : Index3.Max(reach, depth * across);
    }

    /// <summary>Null if no rank needs another's points, or the ghost layers are too thin.</summary>
    public static DeepHalo? For(GridBlock block, Formula formula)
    {
        Index3 reach = AcrossCuts(block.Partition, Stencils.Reach(formula.Values));
        double room = Enumerable
            .Range(0, 3)
            .Where(axis => reach[axis] > 0)
            .Select(axis => block.Workspace.Layout.Shape.Ghosts[axis] / reach[axis])
            .DefaultIfEmpty()
            .Min();
        return room < Shallowest ? null : new DeepHalo(block, formula, reach, Longest(block.Partition, room));
    }

    /// <summary>The points that a sweep must compute. Level −1 has those that the first one reads.</summary>
    public Box Extent(int level) => block.Owned.Grow((Depth - 1 - level) * reach);

    /// <summary>
    /// Collective. Starts to send the fields that are bound now. Until it is finished, the rank must not communicate
    /// otherwise.
    /// </summary>
    public void Begin()
    {
        for (int i = 0; i < inputs.Length; i++)
        {
            fields[i] = block.Workspace[inputs[i]].Field;
            if (Array.IndexOf(fields, fields[i]) == i)
            {
                if (i > 0)
                {
                    Finish();
                }

                halos[i] ??= HaloOf(inputs[i], fields[i].Components);
                travelling = i;
                halos[i]!.Begin(fields[i]);
            }
        }
    }

    /// <summary>Collective.</summary>
    public void Finish() => halos[travelling]!.Finish(fields[travelling]);

    private static Index3 AcrossCuts(Partition partition, Index3 reach) =>
        Index3.From(axis => partition.Blocks[axis] > 1 ? reach[axis] : 0);

    private static int Longest(Partition partition, double most) =>
        1 << BitOperations.Log2((uint)Math.Min(most, Tiling.DepthFor(partition.Points)));

    /// <summary>Within two sweeps a stencil reaches round a corner, and all species may have felt each other.</summary>
    private Halo HaloOf(Port port, int components) =>
        block.HaloFor([
            .. from component in Enumerable.Range(0, components)
            from direction in Box.Directions.Points
            select port[component].Shift(Index3.From(axis => direction[axis] * Depth * reach[axis])),
        ]);
}
