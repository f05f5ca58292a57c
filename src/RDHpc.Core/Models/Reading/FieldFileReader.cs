using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Graphs;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Reading;

/// <summary>
/// Reads { file = ... } into an expression of place: linear between the file's points, and constant beyond the
/// outermost. So every method can take it, wherever it takes an expression.
/// </summary>
internal sealed class FieldFileReader(ModelScope scope, Setting root, string modelPath)
{
    // Rounding to 2⁻³⁰ of a spacing makes a point of the same grid meet its own value exactly.
    private const double Snap = 3 << 21;

    private readonly List<Named> fields = [];

    /// <summary>Each with a short name, for display.</summary>
    public IReadOnlyList<Named> Fields => fields;

    /// <summary>Tells whether the numbers are those that a checkpoint was made with. 0 if there are none.</summary>
    public long Fingerprint { get; private set; }

    private IEnumerable<string> Axes => Coordinate.Names.Take(scope.Unstructured is null ? scope.Dimensions : 0);

    public Expr Read(Setting table)
    {
        Setting file = table.Only("file", "name", "resample")["file"]!;
        string folder = Path.Combine(Path.GetDirectoryName(modelPath) ?? "", file.Text(), "frames");
        file =
            Directory.Exists(folder) && Directory.GetFiles(folder, "*.h5").Max(StringComparer.Ordinal) is { } last
                ? file with
                {
                    Value = Path.GetFullPath(last),
                }
                : file;

        // By default the name is that of the species or definition.
        string? name = table["name"]?.Text();
        string usual = table.Path.Split('.').ElementAtOrDefault(1) ?? "";
        object contents = DataFile.Read(file, modelPath, "field", Open);
        (NumberArray array, double[][]? places) = contents switch
        {
            Hdf5Arrays arrays => FromHdf5(arrays, table, name, usual),
            NumberTable { Header: { } header } rows => FromColumns(
                rows,
                Choose(header, [.. Axes, "node"], table, name, usual),
                table
            ),
            _ when name is not null => throw table["name"]!.Error(
                "This file holds one array without a name. Remove the name."
            ),
            NumberTable rows => (rows.Matrix(), null),
            var whole => ((NumberArray)whole, (double[][]?)null),
        };
        if (array.Values.Length == 0 || !array.Values.All(double.IsFinite))
        {
            throw file.Error($"{file.Text()} is empty, or holds values that are NaN or infinite. Replace them.");
        }

        bool isOfMesh = contents is Hdf5Arrays frame && frame.Names.Contains("mesh/points");
        Expr field =
            scope.Unstructured is not null
            || (
                isOfMesh
                && "finite-element".Equals(root["solver"]?["method"]?.Text(), StringComparison.OrdinalIgnoreCase)
            )
                ? OnNodes(array, isMesh: scope.Unstructured?.Graph is null, file)
            : isOfMesh
                ? throw file.Error(
                    "This frame is on a mesh, so only finite elements can start from it. Set solver.method to finite-element."
                )
            : Interpolate(array, places ?? Places(array, table), file);
        double[] all = [.. array.Values, .. (places ?? []).SelectMany(axis => axis)];
        Fingerprint = unchecked(
            31 * Fingerprint + DataFile.Fingerprint(System.Runtime.InteropServices.MemoryMarshal.AsBytes(all.AsSpan()))
        );
        fields.Add(new($"file('{table["file"]!.Text()}')", field, file.Location));
        return field;
    }

    private static object Open(string path, byte[] bytes) =>
        Hdf5Arrays.Recognises(bytes) ? new Hdf5Arrays(path, bytes)
        : bytes is [0x93, ..] || path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase) ? NumPyFile.Read(path, bytes)
        : new NumberTable(path, bytes);

    private static int Choose(string[] names, string[] reserved, Setting table, string? name, string usual)
    {
        string[] free = [.. names.Except(reserved, StringComparer.OrdinalIgnoreCase)];
        string wanted = name ?? (free is [var only] ? only : usual);
        if (
            Array.FindIndex(names, one => one == wanted.TrimStart('/') || one == $"fields/{wanted}")
            is not (>= 0 and var found)
        )
        {
            throw (table["name"] ?? table["file"]!).Error(
                $"The file has no '{wanted}'. {(name is null ? "Add a name. " : "")}{Wording.Suggest(wanted, free.Select(one => one.Replace("fields/", "")))}"
            );
        }

        return found;
    }

    private static Expr OnNodes(NumberArray array, bool isMesh, Setting file)
    {
        if (array.Shape.Count(size => size > 1) > 1)
        {
            throw file.Error($"This array has the shape {array.ShapeText}. Give one value for each node.");
        }

        return LookupTables.Of(array.Values)(new NodeNumber(array.Values.Length, isMesh, file.Location));
    }

    /// <summary>How far along some rising places a coordinate is, in their numbers.</summary>
    private static Expr Position(double[] places, Expr coordinate)
    {
        int last = places.Length - 1;
        double spacing = (places[^1] - places[0]) / (places.Length - 1);
        Expr exact = (coordinate - places[0]) * (1 / spacing);
        if (places.Index().Any(place => Math.Abs(place.Item - places[0] - place.Index * spacing) > 1e-10 * spacing))
        {
            Func<Expr, Expr> at = LookupTables.Of(places);
            Expr below = 0;
            for (int stride = 1 << int.Log2(last); stride > 0; stride /= 2)
            {
                below += If(below + stride < last & at(below + stride) <= coordinate, stride, 0);
            }

            exact = below + (coordinate - at(below)) / (at(below + 1) - at(below));
        }

        return Min(Max(exact, 0), last) is var inside && last < Snap / 3 ? inside + Snap - Snap : inside;
    }

    private Expr Interpolate(NumberArray array, double[][] places, Setting file)
    {
        long[] shape = [.. places.Reverse().Select(axis => (long)axis.Length)];
        if (!array.Shape.Where(size => size != 1).SequenceEqual(shape.Where(size => size != 1)))
        {
            throw file.Error(
                $"This array has the shape {array.ShapeText}, but the grid has [{string.Join(", ", shape)}] points, as [{string.Join(", ", Axes.Reverse())}]. "
                    + "Transpose it, change domain.cells, or add resample = true."
            );
        }

        Func<Expr, Expr> value = LookupTables.Of(array.Values);
        Expr[] positions = [.. places.Select((axis, i) => axis.Length == 1 ? 0 : Position(axis, new Coordinate(i)))];
        return Blend(places.Length - 1, 0);

        Expr Blend(int axis, Expr index)
        {
            if (axis < 0)
            {
                return value(index);
            }

            int count = places[axis].Length;
            Expr below = Floor(positions[axis]);
            Expr share = Min(Max(positions[axis] - below, 0), 1);
            return (1 - share) * Blend(axis - 1, index * count + below)
                + share * Blend(axis - 1, index * count + Min(below + 1, count - 1));
        }
    }

    /// <summary>The points of the model's own grid, or those of one with the array's size.</summary>
    private double[][] Places(NumberArray array, Setting table)
    {
        long[] sizes = [.. array.Shape.Reverse().Where(size => size != 1 || array.Shape.Length == scope.Dimensions)];
        bool resamples = table["resample"]?.Flag() == true && sizes.Length == scope.Dimensions;
        return
        [
            .. DomainReader
                .Axes(scope, root, isPeriodic: _ => false)
                .Select(
                    (axis, i) =>
                    {
                        // Only the number of its values tells whether an axis of nodes is periodic.
                        bool isCentred = axis.Centering == Centering.Cell;
                        long given = sizes.ElementAtOrDefault(i);
                        long count = resamples || (!isCentred && given == axis.Cells) ? given : axis.Points;
                        axis =
                            resamples && count != axis.Points && count != axis.Cells
                                ? axis.WithCells(Math.Max(isCentred ? count : count - 1, 1))
                                : axis;
                        if (count > 1 << 27)
                        {
                            throw table.Error(
                                "A file cannot hold a value for each point of this grid. Add resample = true."
                            );
                        }

                        return Enumerable
                            .Range(0, (int)count)
                            .Select(point => isCentred ? (Line(point) + Line(point + 1)) / 2 : Line(point))
                            .ToArray();

                        double Line(int number) =>
                            axis.Lines?.Values[number] ?? axis.Min + axis.Length * number / axis.Cells;
                    }
                ),
        ];
    }

    private (NumberArray, double[][]?) FromHdf5(Hdf5Arrays arrays, Setting table, string? name, string usual)
    {
        string[] geometry = [.. arrays.Names.Where(one => one.Split('/') is ["grid" or "mesh" or "graph", _, ..])];
        NumberArray array = arrays.Read(arrays.Names[Choose(arrays.Names, geometry, table, name, usual)]);
        bool hasGrid =
            Axes.Any()
            && geometry.SequenceEqual(geometry.Intersect(Axes.Select(axis => $"grid/{axis}")))
            && geometry.Length == scope.Dimensions;
        return (
            array,
            hasGrid ? [.. Axes.Select(axis => Covering(arrays.Read($"grid/{axis}").Values, axis, table))] : null
        );
    }

    /// <summary>Rows may come in any order if they have their coordinates, or on a graph their node.</summary>
    private (NumberArray, double[][]?) FromColumns(NumberTable rows, int column, Setting table)
    {
        double[] values = rows.Column(column);
        int[] keys =
        [
            .. (scope.Unstructured?.Graph is null ? Axes : ["node"]).Select(key =>
                Array.FindIndex(rows.Header!, one => one.Equals(key, StringComparison.OrdinalIgnoreCase))
            ),
        ];
        if (keys.Length == 0 || keys.Contains(-1))
        {
            return (new([values.Length], values), null);
        }

        if (scope.Unstructured?.Graph is { } graph)
        {
            return (new([graph.Count], ByNode(graph, rows.Texts(keys[0]), values, table)), null);
        }

        double[][] coordinates = [.. keys.Select(rows.Column)];
        double[][] places =
        [
            .. coordinates.Zip(Axes, (all, axis) => Covering([.. all.Distinct().Order()], axis, table)),
        ];
        long[] order =
        [
            .. values.Select(
                (_, row) =>
                    places
                        .Index()
                        .Reverse()
                        .Aggregate(0L, (index, axis) =>
                            index * axis.Item.Length + Array.BinarySearch(axis.Item, coordinates[axis.Index][row])
                        )
            ),
        ];
        if (
            order.Distinct().Count() != values.Length
            || places.Aggregate(1.0, (count, axis) => count * axis.Length) != values.Length
        )
        {
            throw table["file"]!.Error(
                $"The {values.Length:N0} rows do not fill a grid of {string.Join(" x ", places.Select(axis => axis.Length))} points. Give each point once."
            );
        }

        Array.Sort(order, values);
        return (new([.. places.Reverse().Select(axis => (long)axis.Length)], values), places);
    }

    private static double[] ByNode(Network graph, string[] labels, double[] values, Setting table)
    {
        ILookup<string, double> given = labels.Zip(values).ToLookup(row => row.First, row => row.Second);
        if (given.Count > graph.Count)
        {
            throw table["file"]!.Error(
                $"The file has {given.Count:N0} nodes, but the graph only {graph.Count:N0}. Remove the others."
            );
        }

        return
        [
            .. Enumerable
                .Range(0, graph.Count)
                .Select(graph.NameOf)
                .Select(node =>
                    given[node].ToArray() is [var only]
                        ? only
                        : throw table["file"]!.Error(
                            $"The file has {Wording.Count(given[node].Count(), "row")} for the node {node}. Give one."
                        )
                ),
        ];
    }

    /// <summary>Coordinates must rise, and reach to within a spacing of both ends.</summary>
    private double[] Covering(double[] places, string axis, Setting table)
    {
        IReadOnlyList<Setting> ends = root["domain"]![axis]!.OneOrMany;
        (double min, double max) = ends is [var first, .., var last]
            ? (scope.Number(first), scope.Number(last))
            : DomainReader.Interval(scope, root["domain"]![axis]!);
        double slack = 1e-9 * (max - min);
        if (places.Length > 0 && places.All(double.IsFinite) && DomainReader.Rising(table["file"]!, places) is [_])
        {
            return places;
        }

        if (
            places is [var low, var next, ..]
            && low - (next - low) <= min + slack
            && 2 * places[^1] - places[^2] >= max - slack
        )
        {
            return places;
        }

        throw table["file"]!.Error(
            $"The file's {axis} does not cover the domain's [{Wording.Number(min)}, {Wording.Number(max)}]. Check the units, or narrow the domain."
        );
    }
}
