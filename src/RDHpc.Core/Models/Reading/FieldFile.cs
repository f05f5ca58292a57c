using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Models.Graphs;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>The file that one { file = ... } names. It finds the array that is meant, and its coordinates if the file has any.</summary>
internal sealed class FieldFile
{
    private readonly Section table;
    private readonly Setting file;
    private readonly object contents;

    public FieldFile(Section table)
    {
        this.table = table;
        file = table.SettingOf(FieldFileKeys.File)!;

        // The folder of a run stands for its last frame.
        string frames = Path.Combine(Path.GetDirectoryName(Scope.ModelPath) ?? "", file.Text(), "frames");
        if (Directory.Exists(frames) && Directory.GetFiles(frames, "*.h5").Max(StringComparer.Ordinal) is { } last)
        {
            file = file with { Value = Path.GetFullPath(last) };
        }

        contents = DataFile.Read(file, Scope.ModelPath, "field", Parse);
    }

    public Location Location => file.Location;

    public bool IsFrameOfMesh => contents is Hdf5Arrays frame && frame.Names.Contains("mesh/points");

    private ModelScope Scope => table.Scope;

    private string[] Axes => Scope.Unstructured is null ? [.. Scope.Axes] : [];

    /// <returns>The places are null unless the file has a grid of its own.</returns>
    public (NumberArray Array, double[][]? Places) Read()
    {
        (NumberArray array, double[][]? places) = contents switch
        {
            Hdf5Arrays arrays => FromHdf5(arrays),
            NumberTable { Header: { } header } rows => FromColumns(rows, header),
            _ => (Unnamed(), null),
        };
        if (array.Values.Length == 0 || !array.Values.All(double.IsFinite))
        {
            throw file.Error($"{file.Text()} is empty, or holds values that are NaN or infinite. Replace them.");
        }

        return (array, places);
    }

    private static object Parse(string path, byte[] bytes)
    {
        if (Hdf5Arrays.Recognises(bytes))
        {
            return new Hdf5Arrays(path, bytes);
        }

        bool isNumPy = bytes is [0x93, ..] || path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase);
        return isNumPy ? NumPyFile.Read(path, bytes) : new NumberTable(path, bytes);
    }

    private NumberArray Unnamed()
    {
        if (table.Find(FieldFileKeys.Name) is { } name)
        {
            throw name.Error("This file holds one array without a name. Remove the name.");
        }

        return contents is NumberTable rows ? rows.Matrix() : (NumberArray)contents;
    }

    /// <summary>By default the only array that is not reserved, or else that of the species or definition.</summary>
    private int Choose(string[] names, string[] reserved)
    {
        string[] free = [.. names.Except(reserved, StringComparer.OrdinalIgnoreCase)];
        string owner = table.Path.Split('.').ElementAtOrDefault(1) ?? "";
        Given<string>? name = table.Find(FieldFileKeys.Name);
        string wanted = name?.Value ?? (free.Length == 1 ? free[0] : owner);
        int found = Array.FindIndex(names, one => one == wanted.TrimStart('/') || one == $"fields/{wanted}");
        if (found < 0)
        {
            string suggestion = Wording.Suggest(wanted, free.Select(one => one.Replace("fields/", "")));
            string mend = name is null ? $"Add a name. {suggestion}" : suggestion;
            throw new InputException(name?.Location ?? Location, $"The file has no '{wanted}'. {mend}");
        }

        return found;
    }

    private (NumberArray, double[][]?) FromHdf5(Hdf5Arrays arrays)
    {
        string[] geometry = [.. arrays.Names.Where(one => one.Split('/') is ["grid" or "mesh" or "graph", _, ..])];
        NumberArray array = arrays.Read(arrays.Names[Choose(arrays.Names, geometry)]);
        string[] grid = [.. Axes.Select(axis => $"grid/{axis}")];
        if (grid.Length == 0 || !geometry.ToHashSet().SetEquals(grid))
        {
            return (array, null);
        }

        double[][] places = [.. grid.Select(name => arrays.Read(name).Values)];
        RequireCovering(places);
        return (array, places);
    }

    /// <summary>Rows may come in any order if they have their coordinates, or on a graph their node.</summary>
    private (NumberArray, double[][]?) FromColumns(NumberTable rows, string[] header)
    {
        double[] values = rows.Column(Choose(header, [.. Axes, "node"]));
        Network? graph = Scope.Unstructured?.Graph;
        string[] placeNames = graph is null ? Axes : ["node"];
        int[] placeColumns =
        [
            .. placeNames.Select(name =>
                Array.FindIndex(header, one => one.Equals(name, StringComparison.OrdinalIgnoreCase))
            ),
        ];
        if (placeColumns.Length == 0 || placeColumns.Contains(-1))
        {
            return (new([values.Length], values), null);
        }

        if (graph is not null)
        {
            return (new([graph.Count], ByNode(graph, rows.Texts(placeColumns[0]), values)), null);
        }

        return ByPlace([.. placeColumns.Select(rows.Column)], values);
    }

    /// <param name="coordinates">For each axis, that of each row.</param>
    private (NumberArray, double[][]) ByPlace(double[][] coordinates, double[] values)
    {
        double[][] places = [.. coordinates.Select(column => column.Distinct().Order().ToArray())];
        RequireCovering(places);
        long[] order = new long[values.Length];
        for (int row = 0; row < values.Length; row++)
        {
            for (int axis = places.Length - 1; axis >= 0; axis--)
            {
                order[row] =
                    order[row] * places[axis].Length + Array.BinarySearch(places[axis], coordinates[axis][row]);
            }
        }

        double points = places.Aggregate(1.0, (count, axis) => count * axis.Length);
        if (order.Distinct().Count() != values.Length || points != values.Length)
        {
            throw file.Error(
                $"The {values.Length:N0} rows do not fill a grid of {string.Join(" x ", places.Select(axis => axis.Length))} points. Give each point once."
            );
        }

        Array.Sort(order, values);
        return (new([.. places.Reverse().Select(axis => (long)axis.Length)], values), places);
    }

    private double[] ByNode(Network graph, string[] labels, double[] values)
    {
        ILookup<string, double> given = labels.Zip(values).ToLookup(row => row.First, row => row.Second);
        if (given.Count > graph.Count)
        {
            throw file.Error(
                $"The file has {given.Count:N0} nodes, but the graph only {graph.Count:N0}. Remove the others."
            );
        }

        double[] byNode = new double[graph.Count];
        for (int node = 0; node < graph.Count; node++)
        {
            string name = graph.NameOf(node);
            double[] rows = [.. given[name]];
            if (rows.Length != 1)
            {
                throw file.Error($"The file has {Wording.Count(rows.Length, "row")} for the node {name}. Give one.");
            }

            byNode[node] = rows[0];
        }

        return byNode;
    }

    /// <summary>Coordinates must rise, and reach to within a spacing of both ends. A single one stands for its whole axis.</summary>
    private void RequireCovering(double[][] placesByAxis)
    {
        foreach ((int axis, double[] places) in placesByAxis.Index())
        {
            double[] lines = DomainReader.ListedLines(table.Root, axis);
            double min = lines[0];
            double max = lines[^1];
            double slack = 1e-9 * (max - min);
            bool areFinite = places.All(double.IsFinite);
            if (areFinite)
            {
                Values.RequireRising(file, places);
            }

            bool reachesEnds =
                places.Length > 1
                && places[0] - (places[1] - places[0]) <= min + slack
                && 2 * places[^1] - places[^2] >= max - slack;
            if (!areFinite || !(places.Length == 1 || reachesEnds))
            {
                throw file.Error(
                    $"The file's {Axes[axis]} does not cover the domain's [{Wording.Number(min)}, {Wording.Number(max)}]. Check the units, or narrow the domain."
                );
            }
        }
    }
}
