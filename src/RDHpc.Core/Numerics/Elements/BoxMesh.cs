using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Models.Meshes;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Elements;

/// <summary>The cells of a box as a mesh, whole or cut into simplices. Its vertices run along x first.</summary>
internal static class BoxMesh
{
    public static Mesh Of(Domain box, bool simplices)
    {
        var grid = new Grid(
            box with
            {
                Axes = [.. box.Axes.Select(axis => axis with { Centering = Centering.Node, Periodic = false })],
            }
        );
        var shape = new CellShape(box.Dimensions, simplices || box.Dimensions == 1);
        var cells = Box.OfSize(Index3.From(axis => axis < box.Dimensions ? box.Axes[axis].Cells : 1));
        Index3[] offsets = [.. ReferenceCell.Split(shape).SelectMany(piece => piece)];
        int[] vertices =
        [
            .. cells.Points.SelectMany(cell => offsets.Select(offset => (int)grid.Whole.Ordinal(cell + offset))),
        ];
        double[] places =
        [
            .. grid.Whole.Points.SelectMany(point =>
                Enumerable.Range(0, 3).Select(axis => axis < box.Dimensions ? grid.Coordinate(axis, point[axis]) : 0)
            ),
        ];
        return new(
            box.Dimensions,
            places,
            [new(shape, vertices, new int[vertices.Length / shape.Vertices])],
            [
                [],
            ]
        )
        {
            Originals = box.Axes.Any(axis => axis.Periodic) ? [.. grid.Whole.Points.Select(Original)] : null,
        };

        int Original(Index3 point) =>
            (int)
                grid.Whole.Ordinal(
                    Index3.From(axis =>
                        axis < box.Dimensions && box.Axes[axis].Periodic ? point[axis] % cells.End[axis] : point[axis]
                    )
                );
    }
}
