using System.Text;
using RDHpc.Diagnostics;

namespace RDHpc.Storage;

/// <summary>
/// Tables with one header line and one line per row. Numbers are written so that they read back exactly.
/// </summary>
internal static class Csv
{
    public static string Line(IEnumerable<string> cells) => $"{string.Join(',', cells.Select(Quote))}\n";

    public static string Line(IEnumerable<double> values) => Line(values.Select(Number));

    /// <summary>Spelt as NumPy, pandas and R read them.</summary>
    public static string Number(double value)
    {
        if (double.IsNaN(value))
        {
            return "NaN";
        }

        if (double.IsInfinity(value))
        {
            return value > 0 ? "inf" : "-inf";
        }

        return Wording.Tidy(value);
    }

    public static double Parse(string cell) =>
        cell switch
        {
            "inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            _ => double.Parse(cell),
        };

    public static void Append(string path, string lines) => Disk.ReplaceEnd(path, "", lines);

    /// <summary>The lines that are complete, each with its line break.</summary>
    public static IEnumerable<string> Lines(string path)
    {
        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        var line = new StringBuilder();
        for (int next = reader.Read(); next >= 0; next = reader.Read())
        {
            line.Append((char)next);
            if (next == '\n')
            {
                yield return line.ToString();
                line.Clear();
            }
        }
    }

    public static string[] Cells(string line)
    {
        List<string> cells = [""];
        bool quoted = false;
        line = line.TrimEnd('\r', '\n');
        for (int i = 0; i < line.Length; i++)
        {
            if (quoted && line.AsSpan(i).StartsWith("\"\""))
            {
                // Within quotes, two of them stand for one.
                cells[^1] += '"';
                i++;
            }
            else if (line[i] == '"')
            {
                quoted = !quoted;
            }
            else if (line[i] == ',' && !quoted)
            {
                cells.Add("");
            }
            else
            {
                cells[^1] += line[i];
            }
        }

        return [.. cells];
    }

    /// <summary>Cuts a table back to its header and first rows, and gives the lines that followed.</summary>
    public static List<string> Truncate(string path, long rows)
    {
        List<string> dropped = [];
        long kept = 0;
        long bytes = 0;
        foreach (string line in File.Exists(path) ? Lines(path) : [])
        {
            if (kept > rows)
            {
                dropped.Add(line);
                continue;
            }

            kept++;
            bytes += Encoding.UTF8.GetByteCount(line);
        }

        if (kept <= rows)
        {
            throw new InputException(
                $"{path} has {Wording.Count(Math.Max(kept - 1, 0), "row")}, but the checkpoint follows row {rows}. "
                    + "Restore the file, or delete the checkpoint so that --resume starts from the beginning."
            );
        }

        using var handle = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.SetLength(handle, bytes);
        return dropped;
    }

    private static string Quote(string cell) =>
        cell.AsSpan().ContainsAny(",\"\r\n") ? $"\"{cell.Replace("\"", "\"\"").ReplaceLineEndings(" ")}\"" : cell;
}
