namespace RDHpc.Tests.Generated;

internal static class Markdown
{
    /// <summary>A column with nothing in it is left out.</summary>
    public static string Table(string[] headings, string[][] rows)
    {
        int[] columns =
        [
            .. Enumerable.Range(0, headings.Length).Where(column => rows.Any(row => row[column].Length > 0)),
        ];
        string rule = string.Concat(columns.Select(_ => "|---")) + "|\n";
        return Line(headings) + rule + string.Concat(rows.Select(Line));

        string Line(string[] cells) =>
            $"| {string.Join(" | ", columns.Select(column => cells[column].Replace("|", "\\|")))} |\n";
    }
}
