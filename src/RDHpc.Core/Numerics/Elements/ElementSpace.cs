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
    private readonly Dictionary<ulong, int> added = [];
    private readonly Dictionary<ulong, int> repeated = [];

    public ElementSpace(Mesh mesh, int degree)
    {
        Mesh = mesh;
        Degree = degree;
        places = [.. MemoryMarshal.Cast<double, Point>(mesh.Points)];
        for (int vertex = 0; vertex < mesh.VertexCount; vertex++)
        {
            Number(Mesh.Mix(mesh.Originals?[vertex] ?? vertex));
        }

        Blocks = [.. mesh.Blocks.Select(Fill)];
        added = [];
        repeated = [];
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
    private ElementBlock Fill(CellBlock cells)
    {
        var reference = new ReferenceCell(cells.Shape, Degree);
        double[][] shares = [.. reference.Nodes.Select(node => ReferenceCell.Shares(cells.Shape, node))];
        int[] corners = [.. shares.Select(node => Array.IndexOf(node, 1))];
        int[] points = new int[cells.Count * shares.Length];
        (int, int)[] edges = Mesh.Bulges.Count == 0 ? [] : [.. cells.Shape.Edges];
        for (int i = 0; i < points.Length; i++)
        {
            (int cell, int node) = Math.DivRem(i, shares.Length);
            points[i] =
                corners[node] >= 0
                    ? cells[cell][corners[node]]
                    : Find(cells[cell], shares[node], edges, cells.Shape.IsSimplex);
        }

        return new(reference, cells, points);
    }

    private int Find(ReadOnlySpan<int> vertices, double[] shares, (int, int)[] edges, bool isSimplex)
    {
        ulong key = 0;
        ulong original = 0;
        Point place = default;
        for (int i = 0; i < vertices.Length; i++)
        {
            ulong parts = (ulong)Math.Round(shares[i] * Degree * Degree * Degree);
            key = key + parts * Mesh.Mix(vertices[i]);
            original = original + parts * Mesh.Mix(Mesh.Originals?[vertices[i]] ?? vertices[i]);
            place += shares[i] * places[vertices[i]];
        }

        if (added.TryAdd(key, places.Count))
        {
            foreach ((int a, int b) in edges)
            {
                if (
                    shares[a] * shares[b] > 0
                    && Mesh.Bulges.TryGetValue(Mesh.Key(vertices[a], vertices[b]), out var bulge)
                )
                {
                    place +=
                        4
                        * shares[a]
                        * shares[b]
                        / (isSimplex ? 1 : shares[a] + shares[b])
                        * new Point(bulge.X, bulge.Y, bulge.Z);
                }
            }

            places.Add(place);
            Number(original);
        }

        return added[key];
    }

    /// <summary>Gives the next point its unknown.</summary>
    private void Number(ulong original)
    {
        bool isNew = Mesh.Originals is null || repeated.TryAdd(original, Count);
        unknownAt.Add(isNew ? Count : repeated[original]);
        if (isNew)
        {
            pointOf.Add(unknownAt.Count - 1);
        }
    }
}
