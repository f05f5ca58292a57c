using System.Text;
using System.Text.RegularExpressions;

namespace RDHpc.Models.Files;

/// <summary>
/// Turns what word processors and people write into the TOML that they mean, wherever it can mean only one thing.
/// Valid TOML stays as it is.
/// </summary>
internal sealed partial class TomlRepair
{
    // Where characters were put in, as line and column of the new text, from 0.
    private readonly HashSet<(int Line, int Column)> added = [];

    public TomlRepair(string original)
    {
        var text = new StringBuilder();
        int line = 0;
        int lineStart = 0;
        int done = 0;
        foreach (Match piece in Pieces().Matches(original))
        {
            Keep(original[done..piece.Index]);
            done = piece.Index + piece.Length;
            string plain = piece.Value.Replace('−', '-').Replace('–', '-');
            if (piece.Groups["quoted"].Success)
            {
                char quote = plain[0] is '"' or '“' or '”' or '„' ? '"' : '\'';
                Keep($"{quote}{piece.Value[1..^1]}{quote}");
            }
            else if (piece.Groups["key"].Success)
            {
                string key = piece.Groups["key"].Value;
                Add(key.All(char.IsAscii) ? "" : "\"");
                Keep(key);
                Add(key.All(char.IsAscii) ? "" : "\"");
            }
            else if (piece.Groups["number"].Success)
            {
                int point = plain.IndexOf('.');
                Keep(plain[..Math.Max(point, 0)]);
                Add(point >= 0 && !plain[..point].Any(char.IsAsciiDigit) ? "0" : "");
                Keep(point < 0 ? "" : ".");
                Add(point >= 0 && !char.IsAsciiDigit(plain.ElementAtOrDefault(point + 1)) ? "0" : "");
                Keep(plain[(point + 1)..]);
            }
            else if (piece.Groups["flag"].Success)
            {
                Keep(plain.ToLowerInvariant());
            }
            else
            {
                Keep(piece.Groups["space"].Success ? " " : piece.Value);
            }
        }

        Text = text.Append(original, done, original.Length - done).ToString();

        void Keep(string part)
        {
            line += part.AsSpan().Count('\n');
            int lastBreak = part.LastIndexOf('\n');
            if (lastBreak >= 0)
            {
                lineStart = text.Length + lastBreak + 1;
            }

            text.Append(part);
        }

        void Add(string character)
        {
            if (character.Length > 0)
            {
                added.Add((line, text.Length - lineStart));
                text.Append(character);
            }
        }
    }

    public string Text { get; }

    /// <summary>The column in the user's own text. Both count from 0.</summary>
    public int OriginalColumn(int line, int column) =>
        added.Count == 0
            ? column
            : column - Enumerable.Range(0, Math.Min(column, 1000)).Count(before => added.Contains((line, before)));

    // Comments and proper strings come first, and are kept. A value is what no =, dot or ] of a header follows.
    [GeneratedRegex(
        """"
            \#[^\n]* | """(?>[^"\\]+|\\.|"(?!""))*(?:"{3,5}|\z) | '''(?>[^']+|'(?!''))*(?:'{3,5}|\z)
            | "(?>[^"\\\n]+|\\.)*" | '[^'\n]*'
            | (?<quoted>[“”„"](?>[^“”"\n]{0,4000})[“”"] | [‘’'](?>[^‘’'\n]{0,4000})[‘’'])
            | (?<=[=,\[][\x20\t\n\u00A0]{0,200}) (?:
                (?<number>(?>[-+−–]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)) | (?<flag>True|TRUE|False|FALSE)
              ) (?=[\x20\t\u00A0]*(?:[,\]}\#\n]|\z))
            | (?<key>(?>[\p{L}0-9_₀-₉-]+))
            | (?<space>[\u00A0\u2000-\u200B\u202F\uFEFF])
            """",
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Pieces();
}
