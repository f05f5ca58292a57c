using System.Text;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Files;

/// <summary>Reads text as editors save it: UTF-8, UTF-16 or Windows-1252, with any line endings.</summary>
internal static class TextFile
{
    public static string Read(string path, long largestSize)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            var content = new MemoryStream();
            byte[] buffer = new byte[1 << 16];

            // A pipe has no length to ask for.
            for (int count = file.Read(buffer); count > 0; count = file.Read(buffer))
            {
                content.Write(buffer, 0, count);
                if (content.Length > largestSize)
                {
                    throw TooLarge(path, largestSize);
                }
            }

            return Decode(content.ToArray()).Replace("\r\n", "\n").Replace('\r', '\n');
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(new Location(path), Explain(path, error));
        }
    }

    public static InputException TooLarge(string path, long limit) =>
        new(new Location(path), $"The file is larger than the limit of {Wording.Bytes(limit)}. Is it the right one?");

    public static string Explain(string path, Exception error)
    {
        if (Directory.Exists(path))
        {
            return "This is a folder. Name a file.";
        }

        if (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
            string? nearest = !Directory.Exists(folder)
                ? null
                : Wording.Nearest(
                    Path.GetFileName(path),
                    Directory.EnumerateFiles(folder).Select(file => Path.GetFileName(file))
                );
            return $"There is no such file. {(nearest is null ? "Check the path." : $"Did you mean '{nearest}'?")}";
        }

        return $"The file cannot be read: {error.Message}";
    }

    public static string Decode(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xEF, 0xBB, 0xBF, .. var rest] => Encoding.UTF8.GetString(rest),
            [0xFF, 0xFE, 0, 0, .. var rest] => Encoding.UTF32.GetString(rest),
            [0xFF, 0xFE, .. var rest] => Encoding.Unicode.GetString(rest),
            [0xFE, 0xFF, .. var rest] => Encoding.BigEndianUnicode.GetString(rest),
            [not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
            [0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8.GetString(bytes),
            _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes),
        };
}
