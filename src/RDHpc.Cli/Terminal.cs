using System.Runtime.InteropServices;
using RDHpc.Parallel.Transports;
using RDHpc.Solving;

namespace RDHpc.Cli;

/// <summary>
/// The standard streams as plain UTF-8. System.Console sets up the terminal on first use, which prints escape codes
/// from every rank that Open MPI starts.
/// </summary>
internal static partial class Terminal
{
    /// <summary>True if a person is watching. Open MPI gives its ranks a terminal even in a batch job.</summary>
    public static bool IsInteractive =>
        !Launcher.IsPresent
        && Environment.GetEnvironmentVariable("TERM") != "dumb"
        && (OperatingSystem.IsWindows() ? !Console.IsOutputRedirected : IsTerminal(1) == 1);

    /// <summary>A word as a shell must be given it.</summary>
    public static string Quoted(string word) =>
        word.All(c => char.IsLetterOrDigit(c) || "/._-+=,:".Contains(c)) ? word : $"'{word.Replace("'", "'\\''")}'";

    public static TextWriter Out { get; } = Open(1);

    public static TextWriter Error { get; } = Open(2);

    public static void Print(IEnumerable<SummaryLine> facts)
    {
        SummaryLine[] all = [.. facts];
        int width = all.Max(fact => fact.Label.Length) + 2;
        Out.Write(string.Concat(all.Select(fact => $"{fact.Label.PadRight(width)}{fact.Text}\n")));
    }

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
