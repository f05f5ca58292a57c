using System.Globalization;
using System.Text.RegularExpressions;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Files;

/// <summary>
/// A text file of rows, as spreadsheets and numpy.savetxt write them: with commas, semicolons, tabs or spaces, and with
/// or without a header.
/// </summary>
internal sealed partial class NumberTable
{
    private readonly string path;
    private readonly List<(int Line, string[] Cells)> rows = [];

    public NumberTable(string path, byte[] bytes)
    {
        this.path = path;
        (int Line, string Text)[] lines =
        [
            .. from numbered in TextFile.Decode(bytes).ReplaceLineEndings("\n").Split('\n').Index()
            where
                numbered.Item.AsSpan().Trim(" \t,;\"\u001A\u00A0")
                    is [not ('#' or '%'), ..]
                        and not ['s', 'e', 'p', '=', ..]
            select (numbered.Index + 1, numbered.Item),
        ];
        char separator = ";\t,".FirstOrDefault(one => lines.Length > 0 && lines[^1].Text.Trim().Contains(one), ' ');
        rows.AddRange(lines.Select(line => (line.Line, Split(line.Text, separator))));
        if (rows is [var first, ..] && first.Cells.All(cell => !TryParse(cell.Replace(',', '.'), out _)))
        {
            Header = first.Cells;
            rows.RemoveAt(0);
        }

        if (rows.Count == 0)
        {
            throw new InputException(new Location(path), "The file holds no numbers. Give some rows of them.");
        }

        Width = (Header ?? rows[0].Cells).Length;
        if (rows.Find(row => row.Cells.Length != Width) is { Cells: not null } ragged)
        {
            throw new InputException(
                new Location(path, ragged.Line, 1),
                $"This line has {Wording.Count(ragged.Cells.Length, "value")}, but the first has {Width}. Make them alike, start any title with #, and write decimals with a point."
            );
        }
    }

    public string[]? Header { get; }

    public int Width { get; }

    public int Height => rows.Count;

    public string[] Texts(int column) => [.. rows.Select(row => row.Cells[column])];

    public double[] Column(int column) => [.. rows.Select(row => Number(row, column))];

    public NumberArray Matrix() =>
        new([Height, Width], [.. rows.SelectMany(row => row.Cells.Select((_, column) => Number(row, column)))]);

    private static string[] Split(string line, char separator) =>
        separator == ' '
            ? [.. line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Unquote)]
            :
            [
                .. Cells()
                    .Matches(line.TrimEnd(separator, ' ').Replace(separator, '\0'))
                    .Select(cell => Unquote(cell.Groups[1].Value.Replace('\0', separator))),
            ];

    private static string Unquote(string cell) =>
        cell.Trim() is ['"', .. var inside, '"'] ? inside.Replace("\"\"", "\"") : cell.Trim();

    private static bool TryParse(string cell, out double value) =>
        double.TryParse(
            cell.Replace('−', '-').Replace('D', 'E').Replace('d', 'e'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out value
        );

    [GeneratedRegex("(?:^|\0)((?>\"[^\"]*\"|[^\0])*)")]
    private static partial Regex Cells();

    private double Number((int Line, string[] Cells) row, int column)
    {
        if (TryParse(row.Cells[column], out double value) && double.IsFinite(value))
        {
            return value;
        }

        throw new InputException(
            new Location(path, row.Line, 1),
            $"'{string.Concat(row.Cells[column].Take(40))}' in column {column + 1} is not a finite number. "
                + (
                    row.Cells[column].Contains(',')
                        ? "Write decimals with a point, and no marks between thousands."
                        : "Correct it."
                )
        );
    }
}
