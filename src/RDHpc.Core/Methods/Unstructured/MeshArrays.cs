using RDHpc.Models.Meshes;
using RDHpc.Numerics.Elements;
using RDHpc.Storage;

namespace RDHpc.Methods.Unstructured;

/// <summary>A mesh as frames hold it. Vertices are in the order of VTK and XDMF.</summary>
internal static class MeshArrays
{
    public static IEnumerable<GlobalArray> Of(ElementSpace space, NodeStorage files)
    {
        yield return files.List("mesh/points", space.Places.Length, 3, i => space.Places[(int)(i / 3)][(int)(i % 3)]);
        foreach (CellBlock cells in space.Mesh.Blocks)
        {
            int corners = cells.Shape.Vertices;
            yield return files.List($"mesh/cells/{cells.Shape.Name}", cells.Count, corners, i =>
                cells[(int)(i / corners)][Around(cells.Shape, (int)(i % corners))]
            ) with
            {
                IsInteger = true,
            };
        }

        if (space.Degree > 1 || space.Blocks.Length > 1)
        {
            int[] drawing = [.. space.Blocks.SelectMany(Draw)];
            yield return files.List("mesh/drawing", drawing.Length, 1, i => drawing[i]) with
            {
                IsInteger = true,
                Items = space.Blocks.Sum(block => (long)block.Cells.Count * block.Reference.Pieces.Count()),
            };
        }
    }

    private static int Around(CellShape shape, int vertex) => shape.IsSimplex ? vertex : vertex ^ (vertex >> 1 & 1);

    /// <summary>XDMF's mixed topology: the code of each piece's shape, then its points.</summary>
    private static IEnumerable<int> Draw(ElementBlock block)
    {
        CellShape shape = block.Cells.Shape;
        int[] code = shape.Dimension switch
        {
            1 => [2, 2],
            2 => [shape.IsSimplex ? 4 : 5],
            _ => [shape.IsSimplex ? 6 : 9],
        };
        int[][] pieces = [.. block.Reference.Pieces];
        return Enumerable
            .Range(0, block.Cells.Count)
            .SelectMany(cell =>
                pieces.SelectMany(piece =>
                    code.Concat(piece.Select((_, vertex) => block[cell][piece[Around(shape, vertex)]]))
                )
            );
    }
}
