using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Files;

/// <summary>Numbers from a file, with the last axis running fastest.</summary>
internal sealed record NumberArray(long[] Shape, double[] Values)
{
    public string ShapeText => $"[{string.Join(", ", Shape)}]";
}

/// <summary>Reads what numpy.save writes: truth values, integers or reals, in either order of bytes and axes.</summary>
internal static partial class NumPyFile
{
    public static NumberArray Read(string path, byte[] bytes)
    {
        if (bytes.Length < 12 || bytes[0] != 0x93 || !bytes.AsSpan(1).StartsWith("NUMPY"u8))
        {
            throw Error("This is not a .npy file. Write it with numpy.save.");
        }

        bool isVersionOne = bytes[6] == 1;
        int start = isVersionOne ? 10 : 12;
        long length = isVersionOne
            ? BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(8))
            : BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(8));
        string header = Encoding.Latin1.GetString(bytes, start, (int)Math.Min(length, bytes.Length - start));
        Match type = TypePattern().Match(header);
        Match axes = ShapePattern().Match(header);
        if (!type.Success || !axes.Success)
        {
            throw Error("Its header is damaged, or its values are not plain real numbers. Save array.astype(float).");
        }

        long[] shape = [.. axes.Groups["size"].Captures.Select(size => long.Parse(size.Value))];
        char kind = type.Groups["type"].Value[0];
        int width = type.Groups["type"].Value[1] - '0';
        double claimed = shape.Aggregate(1.0, (count, size) => count * size);
        if (claimed * width != bytes.Length - start - length)
        {
            throw Error(
                $"Its header claims {claimed:N0} values, but it holds {Math.Max(bytes.Length - start - length, 0) / width:N0}. Write or copy it again."
            );
        }

        double[] values = new double[(int)claimed];
        bool isReversed = type.Groups["order"].Value == ">";
        bool isFortran = FortranPattern().IsMatch(header);
        Span<byte> item = stackalloc byte[width];
        for (int i = 0; i < values.Length; i++)
        {
            bytes.AsSpan(start + (int)length + i * width, width).CopyTo(item);
            if (isReversed)
            {
                item.Reverse();
            }

            values[isFortran ? Transposed(i, shape) : i] = Number(kind, item);
        }

        return new(shape, values);

        InputException Error(string message) => new(new Location(path), message);
    }

    private static long Transposed(long place, long[] shape)
    {
        long ordinal = 0;
        foreach (long size in shape)
        {
            ordinal = ordinal * size + place % size;
            place = place / size;
        }

        return ordinal;
    }

    private static double Number(char kind, ReadOnlySpan<byte> item) =>
        (kind, item.Length) switch
        {
            ('f', 8) => BinaryPrimitives.ReadDoubleLittleEndian(item),
            ('f', 4) => BinaryPrimitives.ReadSingleLittleEndian(item),
            ('f', _) => (double)BinaryPrimitives.ReadHalfLittleEndian(item),
            _ => (double)new System.Numerics.BigInteger(item, isUnsigned: kind != 'i'),
        };

    [GeneratedRegex(@"'descr':\s*'(?<order>[<>|=])(?<type>b1|[iu][1248]|f[248])'")]
    private static partial Regex TypePattern();

    [GeneratedRegex(@"'shape':\s*\((\s*(?<size>(?>[0-9]{1,15}))L?\s*(,|(?=\))))*\s*\)")]
    private static partial Regex ShapePattern();

    [GeneratedRegex(@"'fortran_order':\s*True")]
    private static partial Regex FortranPattern();
}
