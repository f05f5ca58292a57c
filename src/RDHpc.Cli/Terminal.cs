using RDHpc.Methods;

namespace RDHpc.Cli;

/// <summary>
/// The standard streams as plain UTF-8. System.Console sets up the terminal on first use, which prints escape codes
/// from every rank that Open MPI starts.
/// </summary>
internal static class Terminal
{
    public static TextWriter Out { get; } = Open(1);

    public static TextWriter Error { get; } = Open(2);

    public static void Print(IEnumerable<Fact> facts)
    {
        Fact[] all = [.. facts];
        int width = all.Max(fact => fact.Label.Length) + 2;
        Out.Write(string.Concat(all.Select(fact => $"{fact.Label.PadRight(width)}{fact.Text}\n")));
    }

    private static TextWriter Open(int descriptor) =>
        OperatingSystem.IsWindows()
            ? descriptor == 1
                ? Console.Out
                : Console.Error
            : new DescriptorWriter(descriptor);
}
