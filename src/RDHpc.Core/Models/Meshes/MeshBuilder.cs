using System.Runtime.InteropServices;

namespace RDHpc.Models.Meshes;

/// <summary>
/// Makes a mesh of a file's nodes and elements. Those of the highest dimension are its cells, and those one lower name
/// its faces. Nodes that are no cell's vertex are dropped, and the others keep the order of their numbers.
/// </summary>
internal sealed class MeshBuilder(MshCursor cursor)
{
    // Against its edges' lengths, a cell this small has no volume.
    private const double Degenerate = 1e-12;

    private readonly Dictionary<long, int> places = [];
    private readonly List<long> tags = [];
    private readonly List<double> points = [];
    private readonly List<int> members = [];
    private readonly List<Element> elements = [];
    private readonly List<int[]> groupSets =
    [
        [],
    ];

    public Dictionary<(int Dimension, int Tag), string> Names { get; } = [];

    public void AddNode(long tag, double x, double y, double z)
    {
        if (!places.TryAdd(tag, tags.Count))
        {
            throw cursor.Error($"The node {tag} is given twice. Give each its own number.");
        }

        tags.Add(tag);
        points.AddRange(x, y, z);
    }

    public void AddElement(
        ElementType type,
        long number,
        int position,
        ReadOnlySpan<long> nodes,
        ReadOnlySpan<int> groups
    )
    {
        elements.Add(new Element(type, number, position, members.Count, SetOf(groups)));
        foreach (long node in nodes[..(type.Shape.Vertices + type.Middles.Length)])
        {
            if (!places.TryGetValue(node, out int place))
            {
                throw cursor.Error(
                    $"The element {number} has the node {node}, which $Nodes lacks. Save the mesh again."
                );
            }

            members.Add(place);
        }
    }

    public Mesh Build()
    {
        int dimension = elements.Select(element => element.Type.Shape.Dimension).DefaultIfEmpty().Max();
        if (!(dimension > 0))
        {
            throw cursor.Error(
                "The file has no elements. Mesh the geometry, and if it has physical groups, give its volume one too."
            );
        }

        List<Element> cells = Distinct(dimension);
        bool[] isUsed = new bool[tags.Count];
        foreach (Element cell in cells)
        {
            RequireVolume(cell);
            foreach (int vertex in VerticesOf(cell))
            {
                isUsed[vertex] = true;
            }
        }

        int[] kept = [.. Enumerable.Range(0, tags.Count).Where(node => isUsed[node]).OrderBy(node => tags[node])];
        int[] numbers = [.. Enumerable.Repeat(-1, tags.Count)];
        double[] coordinates = new double[3 * kept.Length];
        for (int vertex = 0; vertex < kept.Length; vertex++)
        {
            numbers[kept[vertex]] = vertex;
            points.CopyTo(3 * kept[vertex], coordinates, 3 * vertex, 3);
        }

        int[] classes = [.. cells.Select(cell => cell.Groups).Distinct()];
        List<Element> faces = [.. Distinct(dimension - 1).Where(face => face.Groups != 0)];
        List<string> walls =
        [
            .. faces
                .SelectMany(face => groupSets[face.Groups])
                .Distinct()
                .Order()
                .Select(tag => Name(dimension - 1, tag))
                .Distinct(),
        ];
        var mesh = new Mesh(
            dimension,
            coordinates,
            [.. cells.GroupBy(cell => cell.Type.Shape).Select(Block)],
            [.. classes.Select(set => groupSets[set].Select(tag => Name(dimension, tag)).ToArray())]
        )
        {
            WallNames = walls,
            Walls = faces
                .Where(face => !Renumbered(face).Contains(-1))
                .ToDictionary(
                    face => Mesh.Key(Renumbered(face)),
                    face => groupSets[face.Groups].Select(tag => walls.IndexOf(Name(dimension - 1, tag))).ToArray()
                ),
            Bulges = Bulges(cells, numbers),
        };
        double size = Enumerable.Range(0, 3).Max(Span);
        return mesh with
        {
            Dimensions = Math.Max(dimension, 1 + Enumerable.Range(0, 3).Last(axis => Span(axis) > Degenerate * size)),
        };

        double Span(int axis)
        {
            (double min, double max) = mesh.Extent(axis);
            return max - min;
        }

        int[] Renumbered(Element element) => [.. VerticesOf(element).ToArray().Select(node => numbers[node])];

        CellBlock Block(IGrouping<CellShape, Element> alike)
        {
            List<int> vertices = [];
            foreach (Element cell in alike)
            {
                for (int corner = 0; corner < alike.Key.Vertices; corner++)
                {
                    vertices.Add(numbers[Vertex(cell, corner)]);
                }
            }

            return new(alike.Key, [.. vertices], [.. alike.Select(cell => Array.IndexOf(classes, cell.Groups))]);
        }
    }

    private string Name(int dimension, int tag) => Names.GetValueOrDefault((dimension, tag), $"{tag}");

    private ReadOnlySpan<int> VerticesOf(Element element) =>
        CollectionsMarshal.AsSpan(members).Slice(element.First, element.Type.Shape.Vertices);

    /// <summary>Gmsh goes round a square, where <see cref="CellShape"/> goes row by row.</summary>
    private int Vertex(Element element, int corner) =>
        members[element.First + (element.Type.Shape.IsSimplex ? corner : corner ^ (corner >> 1 & 1))];

    private int SetOf(ReadOnlySpan<int> groups)
    {
        for (int set = groupSets.Count - 1; set >= 0; set--)
        {
            if (groups.SequenceEqual(groupSets[set]))
            {
                return set;
            }
        }

        groupSets.Add([.. groups]);
        return groupSets.Count - 1;
    }

    /// <summary>Format 2.2 repeats an element for each of its physical groups.</summary>
    private List<Element> Distinct(int dimension)
    {
        List<Element> found = [];
        Dictionary<ulong, int> seen = [];
        foreach (Element element in elements.Where(element => element.Type.Shape.Dimension == dimension))
        {
            ulong key = Mesh.Key(VerticesOf(element));
            if (seen.TryAdd(key, found.Count))
            {
                found.Add(element);
            }
            else
            {
                found[seen[key]] = element with
                {
                    Groups = SetOf([.. groupSets[found[seen[key]].Groups].Union(groupSets[element.Groups])]),
                };
            }
        }

        return found;
    }

    private Dictionary<ulong, (double, double, double)> Bulges(List<Element> cells, int[] numbers)
    {
        Dictionary<ulong, (double, double, double)> bulges = [];
        foreach (Element cell in cells.Where(cell => cell.Type.Middles.Length > 0))
        {
            foreach ((int i, int ends) in cell.Type.Middles.Index())
            {
                int a = members[cell.First + ends / 10];
                int b = members[cell.First + ends % 10];
                int middle = members[cell.First + cell.Type.Shape.Vertices + i];
                bulges[Mesh.Key(numbers[a], numbers[b])] = (Along(0), Along(1), Along(2));

                double Along(int axis) => points[3 * middle + axis] - (points[3 * a + axis] + points[3 * b + axis]) / 2;
            }
        }

        return bulges;
    }

    /// <summary>
    /// The edges at each corner must span a volume, and turn the same way at all corners. Either way will do.
    /// </summary>
    private void RequireVolume(Element cell)
    {
        CellShape shape = cell.Type.Shape;
        Span<double> e = stackalloc double[9];
        Span<double> first = stackalloc double[3];
        for (int corner = 0; corner < (shape.IsSimplex ? 1 : shape.Vertices); corner++)
        {
            double scale = 1;
            for (int edge = 0; edge < shape.Dimension; edge++)
            {
                int from = shape.IsSimplex ? 0 : corner & ~(1 << edge);
                int to = shape.IsSimplex ? edge + 1 : corner | 1 << edge;
                for (int axis = 0; axis < 3; axis++)
                {
                    e[3 * edge + axis] = points[3 * Vertex(cell, to) + axis] - points[3 * Vertex(cell, from) + axis];
                }

                scale *= Dot(e[(3 * edge)..], e[(3 * edge)..]);
            }

            ReadOnlySpan<double> normal =
            [
                e[1] * e[5] - e[2] * e[4],
                e[2] * e[3] - e[0] * e[5],
                e[0] * e[4] - e[1] * e[3],
            ];
            ReadOnlySpan<double> volume = shape.Dimension switch
            {
                1 => e[..3],
                2 => normal,
                _ => [Dot(normal, e[6..]), 0, 0],
            };
            if (corner == 0)
            {
                volume.CopyTo(first);
            }

            if (!(Dot(volume, volume) > Degenerate * Degenerate * scale && Dot(volume, first) > 0))
            {
                throw cursor.Error(
                    $"The element {cell.Number}, a {shape.Name}, is degenerate: it is flat{(shape.IsSimplex ? "" : " or not convex")}. Move or merge its nodes, or mesh again.",
                    cell.Position
                );
            }
        }

        static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    }

    /// <param name="First">The place of its first node among the members.</param>
    private readonly record struct Element(ElementType Type, long Number, int Position, int First, int Groups);
}
