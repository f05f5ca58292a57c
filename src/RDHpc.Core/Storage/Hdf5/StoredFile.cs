using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;
using RDHpc.Parallel;

namespace RDHpc.Storage.Hdf5;

/// <summary>
/// Reads a frame or a checkpoint of either writer. Whatever is wrong with it is reported as bad input.
/// </summary>
internal sealed class StoredFile : IDisposable
{
    private readonly string path;
    private readonly string mend;
    private readonly GuardedStream stream;
    private readonly NativeFile file;

    /// <param name="mend">What the user can do if the file is damaged.</param>
    public StoredFile(string path, string mend)
    {
        this.path = path;
        this.mend = mend;
        stream = Guard(() =>
            new GuardedStream(
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            )
        );
        try
        {
            file = Guard(() => H5File.Open(stream));
            Attributes = Guard(() => file.Attributes().ToDictionary(attribute => attribute.Name, Value));
            FormatVersion.Require(Get<long>(FormatVersion.Key), path);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public IReadOnlyDictionary<string, object> Attributes { get; }

    public T Get<T>(string attribute)
    {
        if (Attributes.GetValueOrDefault(attribute) is not T value)
        {
            throw Damage($"it lacks '{attribute}'");
        }

        return value;
    }

    /// <summary>The arrays in a group and in those below it, whole and owned by the reader.</summary>
    public GlobalArray[] ArraysIn(string group) => Guard<GlobalArray[]>(() => [.. PathsIn(group).Select(Open)]);

    public bool Contains(string array) => Guard(() => file.LinkExists(array) && file.Get(array) is IH5Dataset);

    public GlobalArray Open(string array) =>
        Guard(() =>
        {
            var dataset = (NativeDataset)file.Dataset(array);
            ulong[] shape = dataset.Space.Dimensions;
            Index3 points = Index3.From(axis => axis < shape.Length ? (long)shape[^(axis + 1)] : 1);
            var stored = new GlobalArray(array, shape.Length, points, Box.OfSize(points), (_, _) => { });
            return stored with
            {
                Read = (box, values) => Read(dataset, stored, box, values),
                IsInteger = dataset.Type.Class == H5DataTypeClass.FixedPoint,
                Texts = dataset.Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength
                    ? ReadTexts(dataset)
                    : null,
            };
        });

    public InputException Damage(string cause) => new($"{path} is damaged: {cause}. {mend}");

    public void Dispose()
    {
        file.Dispose();
        stream.Dispose();
    }

    private static object Value(IH5Attribute attribute) =>
        attribute.Type.Class switch
        {
            H5DataTypeClass.FloatingPoint => attribute.Read<double>(),
            H5DataTypeClass.FixedPoint => attribute.Read<long>(),
            _ => attribute.Read<string>() ?? "",
        };

    private IEnumerable<string> PathsIn(string group)
    {
        if (!file.LinkExists(group))
        {
            return [];
        }

        return file.Group(group)
            .Children()
            .OrderBy(child => child.Name, StringComparer.Ordinal)
            .SelectMany(child => child is IH5Group ? PathsIn($"{group}/{child.Name}") : [$"{group}/{child.Name}"]);
    }

    private string[] ReadTexts(NativeDataset dataset)
    {
        stream.Allow(stream.Length);
        return dataset.Read<string[]>();
    }

    private void Read(NativeDataset dataset, GlobalArray array, Box box, Span<double> values)
    {
        try
        {
            stream.Allow(box.Count * sizeof(double));
            dataset.Read(
                values[..(int)box.Count],
                new HyperslabSelection(array.Dimensions, array.InFileOrder(box.Start), array.InFileOrder(box.Size)),
                memoryDims: [(ulong)box.Count]
            );
            if (dataset.Type.Class == H5DataTypeClass.FixedPoint)
            {
                // The bits of the integers were read as they are.
                for (int i = 0; i < box.Count; i++)
                {
                    values[i] = BitConverter.DoubleToInt64Bits(values[i]);
                }
            }
        }
        catch (Exception error)
        {
            throw Explain(error);
        }
    }

    private T Guard<T>(Func<T> read)
    {
        try
        {
            stream?.Allow(0);
            return read();
        }
        catch (Exception error) when (error is not ExplainedException)
        {
            throw Explain(error);
        }
    }

    // PureHDF meets a damaged file with exceptions of every kind.
    private InputException Explain(Exception error) =>
        error switch
        {
            FileNotFoundException or DirectoryNotFoundException => new($"Cannot read {path}: it is missing. {mend}"),
            UnauthorizedAccessException => new($"Cannot read {path}: {FileFailure.Cause(error)}. {mend}"),
            _ => Damage("it is truncated, or not valid HDF5"),
        };
}
