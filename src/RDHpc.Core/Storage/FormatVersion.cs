using RDHpc.Diagnostics;

namespace RDHpc.Storage;

/// <summary>
/// The version of the layout of run folders, frames and checkpoints. Every earlier one stays readable.
/// </summary>
internal static class FormatVersion
{
    public const string Key = "format_version";
    public const long Current = 1;

    public static void Require(long version, string path)
    {
        if (version > Current)
        {
            throw new InputException(
                $"{path} has format version {version}, but this release reads up to {Current}. Use a newer rdhpc."
            );
        }
    }
}
