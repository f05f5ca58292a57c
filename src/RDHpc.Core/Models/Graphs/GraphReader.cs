using System.Text.RegularExpressions;
using RDHpc.Diagnostics;
using RDHpc.Models.Files;

namespace RDHpc.Models.Graphs;

/// <summary>
/// Reads Matrix Market files, edge lists (SNAP, KONECT, CSV, NetworkX) and the Stanford GraphBase's lists.
/// </summary>
internal sealed partial class GraphReader(string path, GraphOptions options)
{
    private static readonly string[] Sources =
    [
        "source",
        "src",
        "from",
        "fromnodeid",
        "start",
        "tail",
        "node1",
        "id1",
        "origin",
    ];
    private static readonly string[] Targets =
    [
        "target",
        "dst",
        "to",
        "tonodeid",
        "end",
        "head",
        "node2",
        "id2",
        "destination",
        "dest",
    ];
    private static readonly string[] Weights = ["weight", "weights", "w", "value"];

    private readonly ArcList arcs = new(path, options);
    private (long Edges, int Line)? claim;

    public static Network Read(string path, byte[] bytes, GraphOptions options)
    {
        var reader = new GraphReader(path, options);
        string text = TextFile.Decode(bytes);
        long found = reader.ReadAnyFormat(text);
        if (reader.claim is (long edges, int line) && found < edges)
        {
            throw reader.Error(
                line,
                $"The header claims {edges:N0} edges, but the file holds {found:N0}. It may be truncated: get it again, or correct the header."
            );
        }

        return reader.arcs.Build() with
        {
            Fingerprint = DataFile.Fingerprint(bytes),
        };
    }

    [GeneratedRegex(@"^(\d+)[^\d:,;\t][^:,;\t]*:([\d\s]*)\\?$")]
    private static partial Regex Adjacency();

    [GeneratedRegex(@"^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})|^%\s*(\d{1,18})\s+\d+\s+\d+$")]
    private static partial Regex Counts();

    [GeneratedRegex(@"^(?:#\s*(undirected|directed)\b|%\s*(sym|asym|bip)\b)", RegexOptions.IgnoreCase)]
    private static partial Regex Kind();

    [GeneratedRegex(@"['""]weight['""]\s*:\s*([^,}\s]+)")]
    private static partial Regex Attribute();

    [GeneratedRegex(@"^[1-9]\d{0,2},\d{3}$")]
    private static partial Regex Thousands();

    /// <returns>The number of edges that were found.</returns>
    private long ReadAnyFormat(string text)
    {
        if (text.TrimStart().StartsWith("%%MatrixMarket", StringComparison.OrdinalIgnoreCase))
        {
            return ReadMatrix(text);
        }

        string first = Rows(text).FirstOrDefault().Text ?? "";
        return Adjacency().IsMatch(first) ? ReadAdjacency(text) : ReadEdges(text);
    }

    private InputException Error(int line, string message) => new(new Location(path, line, 1), message);

    /// <summary>
    /// The lines that are neither blank nor comments. What the comments before them declare is taken in.
    /// </summary>
    private IEnumerable<(string Text, int Line)> Rows(string text)
    {
        using var lines = new StringReader(text);
        bool isHead = true;
        for (int number = 1; lines.ReadLine()?.Trim() is { } line; number++)
        {
            if (line is ['#' or '%' or '*', ..] or ['/', '/', ..])
            {
                Declare(isHead ? line : "", number);
            }
            else if (line.AsSpan().ContainsAnyExcept(",;\t "))
            {
                isHead = false;
                yield return (line, number);
            }
        }
    }

    private void Declare(string comment, int line)
    {
        if (Counts().Match(comment) is { Success: true } counts)
        {
            claim = (long.Parse(counts.Groups[1].Value + counts.Groups[2].Value), line);
        }

        if (Kind().Match(comment) is { Success: true } kind)
        {
            if (kind.Groups[2].Value == "bip")
            {
                throw Error(
                    line,
                    "The two sides of a bipartite graph share their numbers. Give the second side other labels, and declare it 'sym'."
                );
            }

            arcs.IsDirected = kind.Groups[2].Value == "asym" || kind.Groups[1].Length == "directed".Length;
        }
    }

    private long ReadMatrix(string text)
    {
        string[] header = Split(new StringReader(text.TrimStart()).ReadLine()!.ToLowerInvariant(), ' ');
        if (
            header
            is not [
                _,
                "matrix",
                "coordinate",
                "pattern"
                or "real"
                or "integer"
                or "double",
                "general"
                or "symmetric",
                ..,
            ]
        )
        {
            throw Error(
                1,
                "A graph needs 'matrix coordinate', then pattern, real or integer, then general or symmetric. Write it so."
            );
        }

        long size = 0;
        long found = 0;
        foreach ((string row, int line) in Rows(text))
        {
            string[] cells = Split(row, row.Contains(',') ? ',' : ' ');
            if (size == 0)
            {
                if (
                    cells.Length != 3
                    || cells[0] != cells[1]
                    || !long.TryParse(cells[0], out size)
                    || size <= 0
                    || !long.TryParse(cells[2], out long edges)
                )
                {
                    throw Error(
                        line,
                        "This must be the rows, the columns and the entries of a square matrix. Correct it."
                    );
                }

                claim = (edges, line);
                arcs.ClaimedNodes = size;
                arcs.IsMirrored = header[4] == "symmetric";
                arcs.HasWeights = header[3] != "pattern";
                arcs.IsDirected = null;
                continue;
            }

            if (cells.Length < (arcs.HasWeights ? 3 : 2))
            {
                throw Error(line, "This entry is cut short, so the file may be truncated. Complete it.");
            }

            found++;
            if (found > claim?.Edges)
            {
                throw Error(line, "There are more entries than the header says. Correct its count.");
            }

            arcs.Add(Index(cells[0], line), Index(cells[1], line), arcs.HasWeights ? Weight(cells[2], line) : 1, line);
        }

        return found;

        string Index(string cell, int line)
        {
            if (long.TryParse(cell, out long index) && index >= 1 && index <= size)
            {
                return $"{index}";
            }

            throw Error(
                line,
                $"'{cell}' is not an index from 1 to {size:N0}, as Matrix Market needs. Correct it or the header. An edge list may have any labels."
            );
        }
    }

    /// <summary>Lines such as "1existence:2 69", which a backslash continues.</summary>
    private long ReadAdjacency(string text)
    {
        string? node = null;
        foreach ((string row, int line) in Rows(text))
        {
            Match match = Adjacency().Match(row);
            string targets = node is null ? match.Groups[2].Value : row.TrimEnd('\\');
            if (node is null && !match.Success)
            {
                throw Error(
                    line,
                    "This is not a number, a name, a colon and targets, as the first line is. Correct it."
                );
            }

            node ??= match.Groups[1].Value;
            arcs.Node(node);
            foreach (string target in Split(targets, ' '))
            {
                arcs.Add(node, target, 1, line);
            }

            node = row.EndsWith('\\') ? node : null;
        }

        return long.MaxValue;
    }

    private long ReadEdges(string text)
    {
        (string Text, int Line)[] head = [.. Rows(text).Take(50)];
        char separator = ";,\t".FirstOrDefault(
            sign => head.Length > 0 && head.All(row => row.Text.Split('{')[0].Contains(sign)),
            ' '
        );
        string[][] first = [.. head.Select(row => Split(row.Text, separator))];

        // Tabs in the first lines do not rule out spaces in later ones, unless labels hold spaces.
        separator = separator == '\t' && !first.Any(cells => cells.Any(cell => cell.Contains(' '))) ? ' ' : separator;
        string[] names =
        [
            .. (first.FirstOrDefault() ?? []).Select(name =>
                string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant()
            ),
        ];
        int from = Array.FindIndex(names, Sources.Contains);
        int to = Array.FindIndex(names, Targets.Contains);
        bool isNamed = from >= 0 && to >= 0;
        bool hasHeader =
            isNamed
            || (
                first.Length > 1
                && !first[0].Any(IsNumber)
                && Enumerable
                    .Range(0, first[0].Length)
                    .Any(column => first[1..].All(cells => IsNumber(cells.ElementAtOrDefault(column))))
            );
        if (!isNamed)
        {
            from = 0;
            to = 1;
        }

        int thirdColumn = names.Length > 2 ? 2 : -1;
        int weight = hasHeader ? Array.FindIndex(names, Weights.Contains) : thirdColumn;
        if (options.Weighted && hasHeader && weight < 0 && names.Length > 2)
        {
            arcs.Notes.Add($"No column of {path} is called weight, so all edges weigh 1.");
        }

        long found = 0;
        weight = options.Weighted ? weight : -1;
        foreach ((string row, int line) in Rows(text).Skip(hasHeader ? 1 : 0))
        {
            string[] cells = Split(row, separator);
            if (
                cells.Length <= Math.Max(Math.Max(from, to), weight)
                || cells[from].Length == 0
                || cells[to].Length == 0
                || (options.Weighted && names.Length == 2 && cells.Length > 2)
            )
            {
                throw Error(
                    line,
                    $"This line has {Wording.Count(cells.Count(cell => cell.Length > 0), "value")}, but an edge here needs {Math.Max(2, names.Length)}. Correct it; if it is the last, the file may be truncated."
                );
            }

            string? given = weight < 0 ? null : WeightIn(cells[weight], row);
            arcs.HasWeights |= given is not null;
            if (given is not null && separator != ',')
            {
                given = WithPoint(given, separator, line);
            }

            arcs.Add(cells[from], cells[to], given is null ? 1 : Weight(given, line), line);
            found++;
        }

        return found;
    }

    /// <summary>NetworkX writes a dictionary of attributes, which may lack the weight.</summary>
    private static string? WeightIn(string cell, string row)
    {
        if (!cell.StartsWith('{'))
        {
            return cell;
        }

        Match pair = Attribute().Match(row);
        return pair.Success ? pair.Groups[1].Value : null;
    }

    /// <summary>Semicolons between the cells tell of a decimal comma.</summary>
    private string WithPoint(string cell, char separator, int line)
    {
        if (separator != ';' && Thousands().IsMatch(cell))
        {
            throw Error(
                line,
                $"The comma in the weight '{cell}' may mark decimals or thousands. Write decimals with a point, and no marks between thousands."
            );
        }

        return cell.Replace(',', '.');
    }

    private double Weight(string cell, int line)
    {
        if (!double.TryParse(cell.Replace('−', '-'), System.Globalization.NumberStyles.Float, null, out double weight))
        {
            throw Error(line, $"The weight '{cell}' is not a number. Correct it, or set domain.weights = false.");
        }

        return weight;
    }

    private static bool IsNumber(string? cell) => double.TryParse(cell, out _);

    /// <summary>
    /// A space stands for any run of white space. Quotes protect separators, and a comment may end the line.
    /// </summary>
    private static string[] Split(string row, char separator)
    {
        List<string> cells = [];
        for (int start = 0, end; start <= row.Length; start = end + 1)
        {
            bool isQuoted = false;
            for (
                end = start;
                end < row.Length
                    && (isQuoted || !(separator == ' ' ? char.IsWhiteSpace(row[end]) : row[end] == separator));
                end++
            )
            {
                isQuoted ^= row[end] == '"';
            }

            string cell = row[start..end].Trim();
            if (separator == ' ' && cell is ['#' or '%', ..] && cells.Count >= 2)
            {
                break;
            }

            if (cell.Length > 0 || separator != ' ')
            {
                cells.Add(cell is ['"', .. var inside, '"'] ? inside.Replace("\"\"", "\"").Trim() : cell);
            }
        }

        return [.. cells[..(cells.FindLastIndex(cell => cell.Length > 0) + 1)]];
    }
}
