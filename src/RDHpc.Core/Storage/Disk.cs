using System.Text;
using RDHpc.Diagnostics;

namespace RDHpc.Storage;

/// <summary>
/// Writes files so that a kill or a full disk leaves the old version or the new, and explains failures.
/// </summary>
internal static class Disk
{
    private const int SmallestBlock = 4096;

    public static string PartialName(string path) => $"{path}.partial";

    public static void WriteText(string path, string text) => Guard(path, () =>
        {
            File.WriteAllBytes(PartialName(path), Encoding.UTF8.GetBytes(text));
            Publish(path);
        });

    /// <summary>Like <see cref="WriteText"/>, but on a full disk a short text is written over the old one.</summary>
    public static void Rewrite(string path, string text)
    {
        try
        {
            WriteText(path, text);
        }
        catch (RunException) when (File.Exists(path) && text.Length < SmallestBlock / 2)
        {
            using var handle = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            RandomAccess.Write(handle, Encoding.UTF8.GetBytes(text.PadRight((int)RandomAccess.GetLength(handle))), 0);
        }
    }

    /// <summary>Flushes the partial file to the disk and gives it its final name.</summary>
    public static void Publish(string path)
    {
        Flush(PartialName(path));
        File.Move(PartialName(path), path, overwrite: true);
    }

    public static void Flush(string path)
    {
        using var handle = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.FlushToDisk(handle);
    }

    /// <summary>Replaces the end of a file in one write. If that fails, the old end is put back.</summary>
    public static void ReplaceEnd(string path, string oldEnd, string newEnd) => Guard(path, () =>
        {
            using var handle = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            long length = RandomAccess.GetLength(handle);
            long start = length - Encoding.UTF8.GetByteCount(oldEnd);
            try
            {
                RandomAccess.Write(handle, Encoding.UTF8.GetBytes(newEnd), start);
            }
            catch (IOException)
            {
                RandomAccess.SetLength(handle, length);
                RandomAccess.Write(handle, Encoding.UTF8.GetBytes(oldEnd), start);
                throw;
            }
        });

    /// <summary>Does work on a file. A failure removes what is half written, and is explained.</summary>
    public static void Guard(string path, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (FileFailure.Is(error))
        {
            throw Failure(path, FileFailure.Cause(error));
        }
    }

    public static RunException Failure(string path, string cause)
    {
        try
        {
            File.Delete(PartialName(path));
        }
        catch (Exception error) when (FileFailure.Is(error))
        {
            // The next run in this folder removes it.
        }

        return new RunException(
            $"Cannot write {path}: {cause}. Earlier output is whole. Free some space or mend the folder's "
                + "permissions, then go on with --resume."
        );
    }

    /// <summary>MPI-IO does not always report a full disk, so room is asked for first.</summary>
    public static void RequireRoom(string path, double bytes)
    {
        long free = new DriveInfo(Path.GetDirectoryName(Path.GetFullPath(path))!).AvailableFreeSpace;
        if (free < bytes)
        {
            throw Failure(
                path,
                $"no space left on the disk ({Wording.Bytes(bytes)} needed, {Wording.Bytes(free)} free)"
            );
        }
    }
}
