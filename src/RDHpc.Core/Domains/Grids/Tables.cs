using System.Numerics;
using RDHpc.Expressions;
using RDHpc.Kernels;

namespace RDHpc.Domains.Grids;

/// <summary>Takes costly parts of a formula that never change out of the time loop, into tables.</summary>
internal static class Tables
{
    // The size of the whole grid decides, not that of a block: a table may round differently from the formula.
    private const long LargestTable = 1 << 20;

    /// <param name="mostAxes">The most axes that one table may span.</param>
    public static Expr Tabulate(this Grid grid, Expr formula, int mostAxes) =>
        Traversal.Rewriter(
            (node, _) =>
            {
                Dependence axes = node.Dependence & Dependence.Space;
                double points = grid
                    .Axes.Where(axis => axes.HasFlag(Symbol.Along(axis)))
                    .Aggregate(1.0, (product, axis) => product * grid.Whole.End[axis]);
                bool fits =
                    axes != 0
                    && !ReadsNeighbours(node)
                    && (points <= LargestTable || new[] { node }.Nodes().Any(part => part.Op == Op.Lookup))
                    && BitOperations.PopCount((uint)axes) <= mostAxes;
                return fits && !node.DependsOn(Dependence.Time | Dependence.State) && IsCostly(node, axes)
                    ? Port.TableOf(node)[0]
                    : (Expr?)null;
            }
        )(formula);

    /// <summary>A table is filled up to the last ghost point, which has no neighbours.</summary>
    private static bool ReadsNeighbours(Expr formula) =>
        !formula.DependsOn(Dependence.Time | Dependence.State)
        && formula.Symbols<Element>().Any(element => element.Offset != default);

    /// <summary>True if tables of fewer axes would leave something slow behind.</summary>
    private static bool IsCostly(Expr formula, Dependence axes) =>
        new[] { formula }
            .Nodes()
            .Any(node =>
                node.Dependence.HasFlag(axes)
                && (node.Op.IsElementaryFunction() || node.Op is Op.Divide or Op.Sqrt or Op.Lookup)
            );
}
