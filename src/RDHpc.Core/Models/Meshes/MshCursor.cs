using System.Buffers.Binary;
using System.Buffers.Text;
using System.Text;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Meshes;

/// <summary>Reads the lines and numbers of a Gmsh file, in text or binary, and says where it goes wrong.</summary>
internal sealed class MshCursor(string path, byte[] bytes)
{
    private int next;
    private int last;

    public bool IsBinary { get; set; }

    public bool IsBigEndian { get; set; }

    /// <summary>The bytes in a binary size.</summary>
    public int SizeBytes { get; set; } = 8;

    public string Section { get; set; } = "";

    public int Position => last;

    public InputException Error(string message, int? position = null) =>
        IsBinary
            ? new(new Location(path), $"At byte {position ?? last:N0}: {message}")
            : new(new Location(path, 1 + bytes.AsSpan(0, position ?? last).Count((byte)'\n'), 1), message);

    /// <summary>The next line that is not blank, or null at the end.</summary>
    public string? Line()
    {
        SkipSpace();
        int lineEnd = bytes.AsSpan(next).IndexOfAny((byte)'\n', (byte)'\r');
        int length = lineEnd >= 0 ? lineEnd : bytes.Length - next;
        next = Math.Min(next + length + (bytes.AsSpan(next + length).StartsWith("\r\n"u8) ? 2 : 1), bytes.Length);
        return length == 0 ? null : Encoding.UTF8.GetString(bytes, last, Math.Min(length, 1000)).Trim();
    }

    /// <summary>A line with a count, which is text in any file.</summary>
    public int CountLine(int bytesEach)
    {
        if (!long.TryParse(Line(), out long count))
        {
            throw Error($"{Section} must begin with a count. Save the mesh again.");
        }

        return Bounded(count, bytesEach);
    }

    public int Count(int bytesEach) => Bounded(Size(), bytesEach);

    public int Int()
    {
        if (!IsBinary)
        {
            return (int)Math.Clamp(Whole(), int.MinValue, int.MaxValue);
        }

        if (IsBigEndian)
        {
            return BinaryPrimitives.ReadInt32BigEndian(Take(4));
        }

        return BinaryPrimitives.ReadInt32LittleEndian(Take(4));
    }

    public long Size()
    {
        if (!IsBinary)
        {
            return Whole();
        }

        if (SizeBytes == 4)
        {
            return Int();
        }

        return Bits();
    }

    public double Real()
    {
        double value = IsBinary ? BitConverter.Int64BitsToDouble(Bits()) : WrittenReal();
        if (!double.IsFinite(value))
        {
            throw Error($"A coordinate is {value}. Give finite ones.");
        }

        return value;
    }

    public void EndSection()
    {
        string line = Line() ?? throw Truncated();
        if (line != $"$End{Section[1..]}")
        {
            throw Error($"{Section} holds more than its header says. Correct the count, or save the mesh again.");
        }
    }

    public void SkipSection()
    {
        int length = bytes.AsSpan(next).IndexOf(Encoding.UTF8.GetBytes($"$End{Section[1..]}"));
        if (length < 0)
        {
            throw Truncated();
        }

        next += length;
        Line();
    }

    /// <summary>So that no memory is taken on a header's word alone.</summary>
    private int Bounded(long count, int bytesEach)
    {
        if (count >= 0 && count <= (bytes.Length - next) / bytesEach)
        {
            return (int)count;
        }

        throw Error(
            $"The header of {Section} claims {count:N0} items, more than the file holds. It is truncated or damaged: save the mesh again."
        );
    }

    private long Bits() =>
        IsBigEndian ? BinaryPrimitives.ReadInt64BigEndian(Take(8)) : BinaryPrimitives.ReadInt64LittleEndian(Take(8));

    private double WrittenReal()
    {
        ReadOnlySpan<byte> word = Word();
        if (Utf8Parser.TryParse(word, out double found, out int used) && used == word.Length)
        {
            return found;
        }

        throw NotANumber();
    }

    private long Whole()
    {
        ReadOnlySpan<byte> word = Word();
        if (Utf8Parser.TryParse(word, out long found, out int used) && used == word.Length)
        {
            return found;
        }

        throw NotANumber();
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        last = next;
        if (length > bytes.Length - next)
        {
            throw Truncated();
        }

        next += length;
        return bytes.AsSpan(last, length);
    }

    private ReadOnlySpan<byte> Word()
    {
        SkipSpace();
        while (next < bytes.Length && bytes[next] > ' ')
        {
            next++;
        }

        if (next < bytes.Length)
        {
            return bytes.AsSpan(last..next);
        }

        throw Truncated();
    }

    private void SkipSpace()
    {
        while (next < bytes.Length && bytes[next] is (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n')
        {
            next++;
        }

        last = next;
    }

    private InputException Truncated() =>
        Error($"The file ends inside {Section}, so it is truncated. Save or copy the mesh again.");

    private InputException NotANumber() =>
        bytes[last] == '$'
            ? Error(
                $"The header of {Section} claims more items than the section holds. Correct the count, or save the mesh again."
            )
            : Error(
                $"'{Encoding.UTF8.GetString(bytes, last, Math.Min(next - last, 40))}' is not the number that {Section} needs here. Correct it, or save the mesh again."
            );
}
