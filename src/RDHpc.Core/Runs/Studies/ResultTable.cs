using RDHpc.Diagnostics;
using RDHpc.Storage;

namespace RDHpc.Runs.Studies;

/// <summary>The result of a study, as a table for the screen or a file.</summary>
internal sealed class ResultTable(params string[] columns)
{
    private readonly List<object?[]> rows = [];

    /// <summary>The significant digits on the screen.</summary>
    public int Digits { get; init; } = 6;

    /// <param name="cells">Text, numbers, or null where there is nothing to say.</param>
    public void Add(params object?[] cells) => rows.Add(cells);

    public string ToCsv() => string.Concat(Lines(Csv.Number).Select(Csv.Line));

    public override string ToString()
    {
        string[][] lines =
        [
            .. Lines(number => double.IsFinite(number) ? Wording.Number(number, Digits) : Csv.Number(number)),
        ];
        int[] widths = [.. columns.Select((_, column) => lines.Max(line => line[column].Length))];
        return string.Concat(
            lines.Select(line => $"{string.Join("  ", line.Zip(widths, (cell, width) => cell.PadLeft(width)))}\n")
        );
    }

    private IEnumerable<string[]> Lines(Func<double, string> format) =>
        rows.Select(row => row.Select(cell => cell is double number ? format(number) : $"{cell}").ToArray())
            .Prepend(columns);
}
