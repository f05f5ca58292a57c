using System.Text;
using RDHpc.Diagnostics;

namespace RDHpc.Models.Files;

/// <summary>Writes settings back as TOML, in their order, so that they read back the same.</summary>
internal static class TomlWriter
{
    public static string Write(Setting root)
    {
        var text = new StringBuilder();
        WritePairs(text, root.Entries.Where(entry => !IsSection(entry)));
        foreach (Setting section in root.Entries.Where(IsSection))
        {
            string name = Key(section.Key);
            if (section.Value is Sequence list)
            {
                foreach (Setting item in list.Items)
                {
                    text.Append($"\n[[{name}]]\n");
                    WritePairs(text, item.Entries);
                }
            }
            else if (section.Entries.Count > 0 && section.Entries.All(entry => entry.Value is Table))
            {
                foreach (Setting entry in section.Entries)
                {
                    text.Append($"\n[{name}.{Key(entry.Key)}]\n");
                    WritePairs(text, entry.Entries);
                }
            }
            else
            {
                text.Append($"\n[{name}]\n");
                WritePairs(text, section.Entries);
            }
        }

        return text.ToString().TrimStart('\n');
    }

    public static string Inline(Setting setting) =>
        setting.Value switch
        {
            string text => Quote(text),
            bool flag => flag ? "true" : "false",
            double number => Real(number),
            Sequence sequence => $"[{string.Join(", ", sequence.Items.Select(Inline))}]",
            Table table => $"{{ {string.Join(", ", table.Entries.Select(Pair))} }}",
            var integer => $"{integer}",
        };

    private static bool IsSection(Setting entry) =>
        entry.OneOrMany.Count > 0 && entry.OneOrMany.All(item => item.Value is Table);

    private static void WritePairs(StringBuilder text, IEnumerable<Setting> entries) =>
        text.AppendJoin("", entries.Select(entry => $"{Pair(entry)}\n"));

    private static string Pair(Setting entry) => $"{Key(entry.Key)} = {Inline(entry)}";

    private static string Key(string key) =>
        key.Length > 0 && key.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-') ? key : Quote(key);

    private static string Real(double number)
    {
        if (double.IsNaN(number))
        {
            return "nan";
        }

        if (double.IsInfinity(number))
        {
            return number > 0 ? "inf" : "-inf";
        }

        string digits = Wording.Tidy(number);
        return digits.AsSpan().ContainsAny('.', 'e') ? digits : $"{digits}.0";
    }

    private static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    private static string Escape(char c) =>
        c switch
        {
            '"' or '\\' => $"\\{c}",
            '\n' => "\\n",
            _ => char.IsControl(c) ? $"\\u{(int)c:X4}" : $"{c}",
        };
}
