using RDHpc.Solving;

namespace RDHpc.Runs;

/// <summary>Lays out labelled lines in two columns.</summary>
internal static class SummaryText
{
    public static string Of(IReadOnlyList<SummaryLine> lines)
    {
        int width = lines.Max(line => line.Label.Length) + 2;
        return string.Concat(lines.Select(line => $"{line.Label.PadRight(width)}{line.Text}\n"));
    }
}
