using System.Runtime.InteropServices;

namespace RDHpc.Cli;

/// <summary>
/// The standard streams as plain UTF-8. System.Console sets up the terminal on first use, which prints escape codes
/// from every rank that Open MPI starts.
/// </summary>
internal static partial class Terminal
{
    /// <summary>True if a person is watching. Open MPI gives its ranks a terminal even in a batch job.</summary>
    public static bool IsInteractive =>
        !MpiLauncher.IsPresent
        && Environment.GetEnvironmentVariable("TERM") != "dumb"
        && (OperatingSystem.IsWindows() ? !Console.IsOutputRedirected : IsTerminal(1) == 1);

    /// <summary>A word as a shell must be given it.</summary>
    public static string Quoted(string word) =>
        word.All(c => char.IsLetterOrDigit(c) || "/._-+=,:".Contains(c)) ? word : $"'{word.Replace("'", "'\\''")}'";

    public static TextWriter Out { get; } = Open(1);

    public static TextWriter Error { get; } = Open(2);

    [LibraryImport("libc", EntryPoint = "isatty")]
    private static partial int IsTerminal(int descriptor);

    private static TextWriter Open(int descriptor)
    {
        if (OperatingSystem.IsWindows())
        {
            return descriptor == 1 ? Console.Out : Console.Error;
        }

        return new DescriptorWriter(descriptor);
    }
}
