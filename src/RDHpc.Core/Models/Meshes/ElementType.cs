namespace RDHpc.Models.Meshes;

/// <summary>A kind of element in Gmsh's files.</summary>
/// <param name="Middles">
/// For the nodes after the vertices, the two between which each lies, as the digits of a number.
/// </param>
internal sealed record ElementType(CellShape Shape, int Nodes, params int[] Middles)
{
    public const int MostNodes = 27;

    private static readonly int[] OfSquare = [01, 12, 23, 30];
    private static readonly int[] OfCube = [01, 03, 04, 12, 15, 23, 26, 37, 45, 47, 56, 67];

    public static Dictionary<int, ElementType> ByCode { get; } =
        new()
        {
            [15] = new(new(0, true), 1),
            [1] = new(CellShape.Line, 2),
            [8] = new(CellShape.Line, 3, 01),
            [2] = new(new(2, true), 3),
            [9] = new(new(2, true), 6, 01, 12, 20),
            [3] = new(new(2, false), 4),
            [16] = new(new(2, false), 8, OfSquare),
            [10] = new(new(2, false), 9, OfSquare),
            [4] = new(new(3, true), 4),
            [11] = new(new(3, true), 10, 01, 12, 20, 30, 32, 31),
            [5] = new(new(3, false), 8),
            [17] = new(new(3, false), 20, OfCube),
            [12] = new(new(3, false), 27, OfCube),
        };
}
