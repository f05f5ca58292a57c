namespace RDHpc.Models.Meshes;

/// <summary>The cells of one shape.</summary>
/// <param name="Classes">For each cell, its place in <see cref="Mesh.Classes"/>.</param>
internal sealed record CellBlock(CellShape Shape, int[] Vertices, int[] Classes)
{
    public int Count => Classes.Length;

    public ReadOnlySpan<int> this[int cell] => Vertices.AsSpan(cell * Shape.Vertices, Shape.Vertices);
}

/// <summary>Cells of one dimension, in a space of as many or more. Every vertex belongs to one.</summary>
/// <param name="Points">Three coordinates for each vertex.</param>
/// <param name="Classes">The sets of physical names that cells have.</param>
internal sealed record Mesh(int Dimensions, double[] Points, CellBlock[] Blocks, IReadOnlyList<string[]> Classes)
{
    /// <summary>The physical names of faces.</summary>
    public IReadOnlyList<string> WallNames { get; init; } = [];

    /// <summary>For the <see cref="Key"/> of a named face, its places in <see cref="WallNames"/>.</summary>
    public IReadOnlyDictionary<ulong, int[]> Walls { get; init; } = new Dictionary<ulong, int[]>();

    /// <summary>For the key of a curved edge, how far its middle is from that of its chord.</summary>
    public IReadOnlyDictionary<ulong, (double X, double Y, double Z)> Bulges { get; init; } =
        new Dictionary<ulong, (double, double, double)>();

    /// <summary>With periodic axes, the vertex that each one repeats.</summary>
    public int[]? Originals { get; init; }

    public long Fingerprint { get; init; }

    public int VertexCount => Points.Length / 3;

    public IEnumerable<string> RegionNames => Classes.SelectMany(names => names).Distinct();

    /// <summary>
    /// Stands for a set of vertices in any order. Two of 10⁷ sets share one in three meshes out of a million.
    /// </summary>
    public static ulong Key(params ReadOnlySpan<int> vertices)
    {
        ulong sum = 0;
        foreach (int vertex in vertices)
        {
            sum += Mix(vertex);
        }

        return sum;
    }

    /// <summary>The finaliser of SplitMix64 (Steele, Lea and Flood 2014).</summary>
    public static ulong Mix(long value)
    {
        ulong bits = (ulong)(value + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    public (double Min, double Max) Extent(int axis)
    {
        IEnumerable<double> values = Enumerable.Range(0, VertexCount).Select(vertex => Points[3 * vertex + axis]);
        return (values.Min(), values.Max());
    }
}
