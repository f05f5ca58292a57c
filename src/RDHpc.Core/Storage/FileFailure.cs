namespace RDHpc.Storage;

/// <summary>Recognises and words a failure of the file system. The command compiles this file too.</summary>
internal static class FileFailure
{
    public static bool Is(Exception error) => error is IOException or UnauthorizedAccessException;

    /// <summary>The system's own words, without the path that .NET adds to them.</summary>
    public static string Cause(Exception error) =>
        error is UnauthorizedAccessException ? "permission denied" : error.Message.Split(" : '")[0].TrimEnd('.');
}
