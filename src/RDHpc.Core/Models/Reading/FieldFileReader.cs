using System.Runtime.InteropServices;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads { file = ... } into an expression of place, so that every method can take it wherever it takes an expression.</summary>
internal sealed class FieldFileReader(Section root)
{
    private const int MostPointsOnAxis = 1 << 27;

    private readonly List<Named> fields = [];
    private readonly List<(string Key, long Hash)> hashes = [];

    /// <summary>Each with a short name, for display.</summary>
    public IReadOnlyList<Named> Fields => fields;

    /// <summary>Tells whether the numbers are those that a checkpoint was made with. 0 if there are none.</summary>
    public long Fingerprint { get; private set; }

    private ModelScope Scope => root.Scope;

    public Expr Read(Setting setting)
    {
        Section table = root.Open(setting, FieldFileKeys.All);
        var file = new FieldFile(table);
        (NumberArray array, double[][]? places) = file.Read();
        Expr field;
        if (Scope.Unstructured is not null || file.IsFrameOfMesh)
        {
            field = OnNodes(array, file);
        }
        else
        {
            field = OnGrid(array, places ?? PlacesOfModel(array, table), file);
        }

        double[] numbers = [.. array.Values, .. (places ?? []).SelectMany(axis => axis)];
        long hash = DataFile.Fingerprint(MemoryMarshal.AsBytes(numbers.AsSpan()));
        hashes.Add((setting.Path, hash));
        Count(hash);
        fields.Add(new($"file('{table.Get(FieldFileKeys.File)}')", field, file.Location));
        return field;
    }

    /// <summary>Adds the files that one key or its table names to the fingerprint once more.</summary>
    public void CountAgain(string key)
    {
        foreach (
            (_, long hash) in hashes.Where(entry =>
                entry.Key == key || entry.Key.StartsWith($"{key}.", StringComparison.Ordinal)
            )
        )
        {
            Count(hash);
        }
    }

    /// <summary>The points of an axis that has so many values in the file.</summary>
    private static double[] PlacesAlong(DomainAxis axis, long values, bool resamples, Section table)
    {
        // Only the number of its values tells whether an axis of nodes is periodic.
        bool isCentred = axis.Centering == Centering.Cell;
        long count = resamples || (!isCentred && values == axis.Cells) ? values : axis.Points;
        if (count > MostPointsOnAxis)
        {
            throw table.Error("A file cannot hold a value for each point of this grid. Add resample = true.");
        }

        if (resamples && count != axis.Points && count != axis.Cells)
        {
            axis = axis.WithCells(Math.Max(isCentred ? count : count - 1, 1));
        }

        return
        [
            .. Enumerable
                .Range(0, (int)count)
                .Select(point => isCentred ? (Line(point) + Line(point + 1)) / 2 : Line(point)),
        ];

        double Line(int number) => axis.Lines?.Values[number] ?? axis.Min + axis.Length * number / axis.Cells;
    }

    private void Count(long hash) => Fingerprint = unchecked(31 * Fingerprint + hash);

    private Expr OnNodes(NumberArray array, FieldFile file)
    {
        IReadOnlyList<string> meshMethods = Scope.Vocabulary.MeshMethods;
        if (
            Scope.Unstructured is null
            && !meshMethods.Contains(root.Find(SolverKeys.Method)?.Value, StringComparer.OrdinalIgnoreCase)
        )
        {
            throw new InputException(
                file.Location,
                $"This frame is on a mesh, so only finite elements can start from it. Set solver.method to {Wording.List(meshMethods, "or")}."
            );
        }

        if (array.Shape.Count(size => size > 1) > 1)
        {
            throw new InputException(
                file.Location,
                $"This array has the shape {array.ShapeText}. Give one value for each node."
            );
        }

        bool isOnMesh = Scope.Unstructured?.Graph is null;
        return LookupTables.Of(array.Values)(new NodeNumber(array.Values.Length, isOnMesh, file.Location));
    }

    private Expr OnGrid(NumberArray array, double[][] places, FieldFile file)
    {
        long[] shape = [.. places.Reverse().Select(axis => (long)axis.Length)];
        if (!array.Shape.Where(size => size != 1).SequenceEqual(shape.Where(size => size != 1)))
        {
            throw new InputException(
                file.Location,
                $"This array has the shape {array.ShapeText}, but the grid has [{string.Join(", ", shape)}] points, as [{string.Join(", ", Scope.Axes.Reverse())}]. "
                    + "Transpose it, change domain.cells, or add resample = true."
            );
        }

        return GridInterpolant.Of(array.Values, places);
    }

    /// <summary>The points of the model's own grid, or those of one with the array's size.</summary>
    private double[][] PlacesOfModel(NumberArray array, Section table)
    {
        long[] sizes = [.. array.Shape.Reverse().Where(size => size != 1 || array.Shape.Length == root.Dimensions)];
        bool resamples = table.Get(FieldFileKeys.Resample) && sizes.Length == root.Dimensions;
        DomainAxis[] axes = DomainReader.Axes(root, isPeriodic: _ => false);
        return [.. axes.Select((axis, i) => PlacesAlong(axis, sizes.ElementAtOrDefault(i), resamples, table))];
    }
}
