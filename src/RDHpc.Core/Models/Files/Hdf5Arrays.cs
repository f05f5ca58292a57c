using PureHDF;
using PureHDF.VOL.Native;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Files;

/// <summary>Reads the numbers of an HDF5 file that any program may have written.</summary>
internal sealed class Hdf5Arrays
{
    private const int MostValues = 1 << 27;
    private const int MostNames = 10_000;
    private const int DeepestGroup = 8;

    private readonly string path;
    private readonly byte[] bytes;

    public Hdf5Arrays(string path, byte[] bytes)
    {
        this.path = path;
        this.bytes = bytes;
        Names = Use<string[]>(file => [.. Walk(file, "", 0).Take(MostNames)]);
    }

    /// <summary>The paths of all datasets.</summary>
    public string[] Names { get; }

    public static bool Recognises(byte[] bytes) => bytes is [0x89, (byte)'H', (byte)'D', (byte)'F', ..];

    public NumberArray Read(string name) =>
        Use(file =>
        {
            IH5Dataset data = file.Dataset(name);
            long[] shape = [.. data.Space.Dimensions.Select(size => (long)Math.Min(size, MostValues + 1))];
            if (shape.Aggregate(1.0, (count, size) => count * size) > MostValues)
            {
                throw new InputException(
                    new Location(path),
                    $"{name} has more than {MostValues:N0} values. Give a coarser array, with resample = true."
                );
            }

            if (Values(data) is not { } values)
            {
                throw new InputException(
                    new Location(path),
                    $"{name} does not hold plain real numbers. Save it as float64."
                );
            }

            return new NumberArray(shape, values);
        });

    private static IEnumerable<string> Walk(IH5Group group, string prefix, int depth) =>
        group
            .Children()
            .SelectMany(child =>
                child switch
                {
                    IH5Dataset => [prefix + child.Name],
                    IH5Group inner when depth < DeepestGroup => Walk(inner, $"{prefix}{child.Name}/", depth + 1),
                    _ => [],
                }
            );

    private static double[]? Values(IH5Dataset data) =>
        (
            data.Type.Class,
            data.Type.Size,
            data.Type.Class == H5DataTypeClass.FixedPoint && data.Type.FixedPoint.IsSigned
        ) switch
        {
            (H5DataTypeClass.FloatingPoint, 8, _) => data.Read<double[]>(),
            (H5DataTypeClass.FloatingPoint, 4, _) => Widen<float>(data),
            (H5DataTypeClass.FixedPoint, 8, _) => Widen<long>(data),
            (H5DataTypeClass.FixedPoint, 4, var isSigned) => isSigned ? Widen<int>(data) : Widen<uint>(data),
            (H5DataTypeClass.FixedPoint, 2, var isSigned) => isSigned ? Widen<short>(data) : Widen<ushort>(data),
            (H5DataTypeClass.FixedPoint or H5DataTypeClass.Enumerated, 1, var isSigned) => isSigned
                ? Widen<sbyte>(data)
                : Widen<byte>(data),
            _ => null,
        };

    private static double[] Widen<T>(IH5Dataset data)
        where T : System.Numerics.INumber<T> => Array.ConvertAll(data.Read<T[]>(), double.CreateTruncating);

    private T Use<T>(Func<NativeFile, T> read)
    {
        try
        {
            using var stream = new GuardedStream(new MemoryStream(bytes));
            stream.Allow(bytes.Length);
            using NativeFile file = H5File.Open(stream);
            return read(file);
        }
        // PureHDF meets a damaged file with exceptions of every kind.
        catch (Exception error) when (error is not ExplainedException)
        {
            throw new InputException(
                new Location(path),
                "This HDF5 file is damaged, big-endian, or packed by a filter other than gzip. Write or copy it again."
            );
        }
    }
}
