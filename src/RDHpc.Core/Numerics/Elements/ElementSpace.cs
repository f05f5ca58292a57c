using System.Runtime.InteropServices;
using RDHpc.Domains;
using RDHpc.Models.Meshes;
using RDHpc.Numerics.Sparse;

namespace RDHpc.Numerics.Elements;

/// <summary>The cells of one shape, each with the point of every node.</summary>
internal sealed record ElementBlock(ReferenceCell Reference, CellBlock Cells, int[] Points)
{
    public ReadOnlySpan<int> this[int cell] => Points.AsSpan(cell * Reference.Nodes.Length, Reference.Nodes.Length);
}

/// <summary>
/// Continuous polynomials of one degree on a mesh. The first points are its vertices. Each point is an unknown, but
/// those that repeat one across a periodic box.
/// </summary>
internal sealed class ElementSpace
{
    private readonly List<Point> places;
    private readonly List<int> unknownAt = [];
    private readonly List<int> pointOf = [];
    private readonly Dictionary<ulong, int> pointByKey = [];
    private readonly Dictionary<ulong, int> unknownByKey = [];

    public ElementSpace(Mesh mesh, int degree)
    {
        Mesh = mesh;
        Degree = degree;
        places = [.. MemoryMarshal.Cast<double, Point>(mesh.Points)];
        for (int vertex = 0; vertex < mesh.VertexCount; vertex++)
        {
            AssignUnknown(Mesh.Mix(mesh.Originals?[vertex] ?? vertex));
        }

        Blocks = [.. mesh.Blocks.Select(NumberNodes)];

        // The tables are large, and no longer needed.
        pointByKey = [];
        unknownByKey = [];
    }

    public Mesh Mesh { get; }

    public int Degree { get; }

    public ElementBlock[] Blocks { get; }

    public int Count => pointOf.Count;

    public ReadOnlySpan<Point> Places => CollectionsMarshal.AsSpan(places);

    /// <summary>For each point.</summary>
    public ReadOnlySpan<int> Unknowns => CollectionsMarshal.AsSpan(unknownAt);

    public Point PlaceOf(int unknown) => places[pointOf[unknown]];

    /// <summary>The pairs of unknowns that share a cell.</summary>
    public CsrMatrix Pattern()
    {
        List<int> starts = [0];
        List<int> members = [];
        foreach (ElementBlock block in Blocks)
        {
            starts.AddRange(
                Enumerable
                    .Range(1, block.Cells.Count)
                    .Select(cell => members.Count + cell * block.Reference.Nodes.Length)
            );
            members.AddRange(block.Points.Select(point => unknownAt[point]));
        }

        var cells = new CsrMatrix(Count, [.. starts], [.. members], new double[members.Count]);
        return cells.Transposed().Times(cells)!;
    }

    /// <summary>
    /// A node is known by its shares of the vertices, which are the same from every cell that it belongs to.
    /// </summary>
    private ElementBlock NumberNodes(CellBlock cells)
    {
        var reference = new ReferenceCell(cells.Shape, Degree);
        double[][] shares = [.. reference.Nodes.Select(node => ReferenceCell.VertexWeights(cells.Shape, node))];
        int[] corners = [.. shares.Select(node => Array.IndexOf(node, 1))];
        int[] points = new int[cells.Count * shares.Length];
        (int, int)[] edges = Mesh.Bulges.Count == 0 ? [] : [.. cells.Shape.Edges];
        for (int i = 0; i < points.Length; i++)
        {
            (int cell, int node) = Math.DivRem(i, shares.Length);
            points[i] =
                corners[node] >= 0
                    ? cells[cell][corners[node]]
                    : FindOrAddNode(cells[cell], shares[node], edges, cells.Shape.IsSimplex);
        }

        return new(reference, cells, points);
    }

    private int FindOrAddNode(ReadOnlySpan<int> vertices, double[] shares, (int, int)[] edges, bool isSimplex)
    {
        ulong key = 0;
        ulong original = 0;
        Point place = default;
        for (int i = 0; i < vertices.Length; i++)
        {
            ulong parts = (ulong)Math.Round(shares[i] * Degree * Degree * Degree);
            key += parts * Mesh.Mix(vertices[i]);
            original += parts * Mesh.Mix(Mesh.Originals?[vertices[i]] ?? vertices[i]);
            place += shares[i] * places[vertices[i]];
        }

        if (!pointByKey.TryAdd(key, places.Count))
        {
            return pointByKey[key];
        }

        // A curved edge is a parabola, which is moved by its bulge at the middle and by nothing at the ends.
        foreach ((int a, int b) in edges)
        {
            if (shares[a] * shares[b] > 0 && Mesh.Bulges.TryGetValue(Mesh.Key(vertices[a], vertices[b]), out var bulge))
            {
                double parabola = 4 * shares[a] * shares[b] / (isSimplex ? 1 : shares[a] + shares[b]);
                place += parabola * new Point(bulge.X, bulge.Y, bulge.Z);
            }
        }

        places.Add(place);
        AssignUnknown(original);
        return pointByKey[key];
    }

    /// <summary>Gives the next point its unknown.</summary>
    private void AssignUnknown(ulong original)
    {
        if (Mesh.Originals is not null)
        {
            if (unknownByKey.TryGetValue(original, out int unknown))
            {
                unknownAt.Add(unknown);
                return;
            }

            unknownByKey[original] = Count;
        }

        unknownAt.Add(Count);
        pointOf.Add(unknownAt.Count - 1);
    }
}
