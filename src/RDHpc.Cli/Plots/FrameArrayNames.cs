namespace RDHpc.Cli.Plots;

internal static class FrameArrayNames
{
    /// <summary>The path without its first group: u for fields/u.</summary>
    public static string Name(this FrameArray array) => array.Path[(array.Path.IndexOf('/') + 1)..];
}
