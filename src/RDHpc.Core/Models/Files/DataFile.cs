using System.Collections.Concurrent;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Files;

/// <summary>Reads a large file that a model names, once for all the threads and jobs of a process.</summary>
internal static class DataFile
{
    private const int MostKept = 4;
    private const long LargestSize = 2_000_000_000;

    private static readonly ConcurrentDictionary<(string, DateTime, long, object), Lazy<object>> Kept = [];

    /// <param name="setting">Holds its path, from the model file.</param>
    /// <param name="options">All else that the result depends on.</param>
    public static T Read<T>(Setting setting, string modelPath, object options, Func<string, byte[], T> parse)
        where T : class
    {
        string path = Path.Combine(Path.GetDirectoryName(modelPath) ?? "", setting.Text());
        if (!File.Exists(path))
        {
            throw setting.Error(
                $"Cannot read {path}. {TextFile.Explain(path, new FileNotFoundException())} Paths start at the model file."
            );
        }

        if (Kept.Count > MostKept)
        {
            Kept.Clear();
        }

        var file = new FileInfo(path);
        return (T)
            Kept.GetOrAdd((file.FullName, file.LastWriteTimeUtc, file.Length, options), _ =>
                new(() => parse(path, Bytes(path)))
            ).Value;
    }

    /// <summary>Tells whether a file is the one that a checkpoint was made with.</summary>
    public static long Fingerprint(ReadOnlySpan<byte> bytes) =>
        BitConverter.ToInt64(System.Security.Cryptography.SHA256.HashData(bytes));

    private static byte[] Bytes(string path)
    {
        try
        {
            if (!(new FileInfo(path).Length <= LargestSize))
            {
                throw TextFile.TooLarge(path, LargestSize);
            }

            byte[] bytes = File.ReadAllBytes(path);
            if (bytes is [0x1F, 0x8B, ..] or [(byte)'P', (byte)'K', 3, 4, ..])
            {
                throw new InputException(new Location(path), "This file is compressed. Unpack it first.");
            }

            return bytes;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(new Location(path), TextFile.Explain(path, error));
        }
    }
}
