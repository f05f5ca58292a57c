using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Parallel.Transports;

namespace RDHpc.Tests.Support;

/// <summary>Blocks of a grid on thread ranks, for tests of the layers below a model.</summary>
internal static class Blocks
{
    /// <summary>The unit interval, with values at the centres of its cells.</summary>
    public static DomainAxis Axis(long cells, bool periodic = false) => new(0, 1, cells, Centering.Cell, periodic);

    public static Domain DomainOf(params DomainAxis[] axes) => new(axes, new Location("test"));

    /// <summary>Does some work on each rank's block, which has one ghost layer. Gives the root's result.</summary>
    public static T Run<T>(int ranks, DomainAxis[] axes, Func<GridBlock, T> work, string deviceKind = "cpu") =>
        ThreadRanks.Run(ranks, group =>
        {
            var grid = new Grid(DomainOf(axes));
            Index3 halo = Index3.From(axis => axis < axes.Length ? 1 : 0);
            Partition partition = grid.Split(ranks, halo);
            var shape = new Shape(partition.LargestBlock, halo);
            using Device device = Devices.Open(deviceKind);
            using var block = new GridBlock(grid, partition, shape, group, device, new Scalars());
            return work(block);
        });

    /// <summary>A new field of one component.</summary>
    public static Field FieldOf(this GridBlock block, Func<Index3, double> value)
    {
        Field field = block.Workspace.Allocate(1);
        field.Write(0, block.Owned, [.. block.Owned.Points.Select(value)]);
        return field;
    }

    /// <summary>Collective. The largest error over all ranks, among which NaN is the largest.</summary>
    public static double Error(this GridBlock block, Field field, Func<Index3, double> expected)
    {
        double[] values = new double[block.Owned.Count];
        field.Read(0, block.Owned, values);
        double error = block
            .Owned.Points.Zip(values, (point, value) => Math.Abs(value - expected(point)))
            .Aggregate(Math.Max);
        return block.Ranks.Max(error);
    }

    /// <summary>Values in [−1, 1] with no symmetry, and with waves of all lengths.</summary>
    public static double Rough(Index3 point) =>
        Math.Sin(1 + 0.37 * point.X * point.X + 1.3 * point.Y * (point.X + point.Y) + 2.9 * point.Z);
}
