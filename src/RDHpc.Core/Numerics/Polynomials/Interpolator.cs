using RDHpc.Domains.Grids;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Polynomials;

/// <summary>Evaluates polynomials on another grid, one axis after another.</summary>
internal sealed class Interpolator
{
    private readonly GridBlock source;
    private readonly GridBlock target;
    private readonly (AxisProduct Product, Tile? Result)[] passes;

    public Interpolator(GridBlock source, IReadOnlyList<Nodes> nodes, GridBlock target)
    {
        this.source = source;
        this.target = target;
        passes = new (AxisProduct, Tile?)[nodes.Count];
        Partition from = source.Partition;
        foreach (int axis in source.Grid.Axes)
        {
            bool isLast = axis == nodes.Count - 1;
            Partition to = isLast
                ? target.Partition
                : Transpose.Along(axis, from.Points.With(axis, target.Grid[axis].Points), source.Ranks.Size);
            var product = new AxisProduct(target.Workspace, source.Ranks, axis, from, to);
            IEnumerable<double> places = Enumerable
                .Range(0, (int)target.Grid[axis].Points)
                .Select(index => target.Grid.Coordinate(axis, index));
            product.Load(nodes[axis].Interpolation(places));
            Tile? result = isLast ? null : Tile.Allocate(target.Workspace, to.BlockOrEmpty(source.Ranks.Rank), 0, 1, 1);
            passes[axis] = (product, result);
            from = to;
        }
    }

    /// <summary>Collective. From the field of a port on one block to that on the other.</summary>
    public void Run(Port port)
    {
        Tile from = Tile.Of(source, source.Workspace[port].Field);
        Tile to = Tile.Of(target, target.Workspace[port].Field);
        for (int component = 0; component < from.Components; component++)
        {
            Tile values = from.Only(component);
            foreach ((AxisProduct product, Tile? result) in passes)
            {
                product.Apply(values, result ?? to.Only(component));
                values = result ?? values;
            }
        }
    }
}
