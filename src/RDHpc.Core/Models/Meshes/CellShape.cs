using System.Numerics;

namespace RDHpc.Models.Meshes;

/// <summary>
/// A simplex, or a product of intervals. The vertices of the second kind are numbered with x running fastest.
/// </summary>
internal sealed record CellShape(int Dimension, bool IsSimplex)
{
    public static CellShape Line { get; } = new(1, true);

    public int Vertices => IsSimplex ? Dimension + 1 : 1 << Dimension;

    public string Name =>
        Dimension switch
        {
            0 => "vertex",
            1 => "line",
            2 => IsSimplex ? "triangle" : "quadrilateral",
            _ => IsSimplex ? "tetrahedron" : "hexahedron",
        };

    public CellShape Face => new(Dimension - 1, IsSimplex || Dimension == 2);

    /// <summary>The vertices of each face, in the order of the face's own shape.</summary>
    public int[][] Faces =>
        IsSimplex
            ?
            [
                .. Enumerable
                    .Range(0, Vertices)
                    .Select(opposite => Enumerable.Range(0, Vertices).Where(vertex => vertex != opposite).ToArray()),
            ]
            :
            [
                .. Enumerable
                    .Range(0, 2 * Dimension)
                    .Select(side =>
                        Enumerable.Range(0, Vertices).Where(vertex => (vertex >> (side / 2) & 1) == side % 2).ToArray()
                    ),
            ];

    public IEnumerable<(int, int)> Edges =>
        from a in Enumerable.Range(0, Vertices)
        from b in Enumerable.Range(0, a)
        where IsSimplex || BitOperations.IsPow2(a ^ b)
        select (b, a);

    /// <summary>The place of a vertex in the unit cell.</summary>
    public double[] Corner(int vertex) =>
        [
            .. Enumerable
                .Range(0, Dimension)
                .Select(axis => IsSimplex ? (vertex == axis + 1 ? 1.0 : 0) : vertex >> axis & 1),
        ];
}
