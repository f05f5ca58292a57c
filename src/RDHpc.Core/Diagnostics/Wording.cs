namespace RDHpc.Diagnostics;

/// <summary>Phrases shared by messages.</summary>
internal static class Wording
{
    private const int LongestList = 30;

    /// <summary>The mend for an unknown word: the nearest known one, or else all of them.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        string[] candidates = [.. known.Distinct()];
        if (Nearest(word, candidates) is { } nearest)
        {
            return $"Did you mean '{nearest}'?";
        }

        return candidates.Length switch
        {
            0 => "Remove it.",
            <= LongestList => $"Use {List(candidates, "or")}.",
            _ => $"Use one of {string.Join(", ", candidates[..LongestList])}, ...",
        };
    }

    /// <summary>The known word that is a likely typing slip away, if there is one.</summary>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        int allowed = Math.Max(1, word.Length / 3);
        return known
            .Where(candidate => Math.Abs(candidate.Length - word.Length) <= allowed)
            .Select(candidate => (candidate, Edits: Edits(word.ToUpperInvariant(), candidate.ToUpperInvariant())))
            .Where(match => match.Edits <= allowed && match.Edits < Math.Max(word.Length, match.candidate.Length))
            .OrderBy(match => match.Edits)
            .Select(match => match.candidate)
            .FirstOrDefault();
    }

    /// <summary>"a, b and c".</summary>
    public static string List(IEnumerable<string> items, string conjunction = "and")
    {
        string[] all = [.. items];
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} {conjunction} {all[^1]}";
    }

    /// <summary>"1 rank", "4 ranks".</summary>
    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    /// <summary>The name of a choice in model files: <c>NoFlux</c> is "no-flux".</summary>
    public static string Kebab(Enum choice) =>
        string.Concat(
                choice.ToString().Select((letter, i) => i > 0 && char.IsUpper(letter) ? $"-{letter}" : $"{letter}")
            )
            .ToLowerInvariant();

    public static string Bytes(double bytes)
    {
        string[] units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
        int unit = Math.Clamp((int)(Math.Log10(Math.Max(bytes, 1) * 1.001) / 3), 0, units.Length - 1);
        return $"{Number(bytes / Math.Pow(1000, unit), 3)} {units[unit]}";
    }

    /// <summary>A number as one would type it, to a few significant digits.</summary>
    public static string Number(double value, int digits = 6) => Tidy(double.Parse(value.ToString($"G{digits}")));

    /// <summary>The shortest text that reads back as exactly this number.</summary>
    public static string Tidy(double value) =>
        value.ToString("R").Replace("E+", "e").Replace("E-0", "e-").Replace("E-", "e-");

    /// <summary>Insertions, deletions, substitutions and swaps of neighbours that turn one word into another.</summary>
    private static int Edits(string from, string to)
    {
        int[] before = new int[to.Length + 1];
        int[] previous = [.. Enumerable.Range(0, to.Length + 1)];
        int[] current = new int[to.Length + 1];
        for (int i = 1; i <= from.Length; i++)
        {
            current[0] = i;
            for (int j = 1; j <= to.Length; j++)
            {
                int substitute = previous[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                current[j] = Math.Min(substitute, 1 + Math.Min(previous[j], current[j - 1]));
                if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                {
                    current[j] = Math.Min(current[j], before[j - 2] + 1);
                }
            }

            int[] spare = before;
            before = previous;
            previous = current;
            current = spare;
        }

        return previous[to.Length];
    }
}
