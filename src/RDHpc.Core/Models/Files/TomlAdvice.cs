using System.Text.RegularExpressions;

namespace RDHpc.Models.Files;

/// <summary>Names the usual slips behind a TOML syntax error.</summary>
internal static partial class TomlAdvice
{
    public static string Explain(string line, string parserMessage)
    {
        string code = line.Split('#')[0].Trim();
        string? mend = code switch
        {
            _ when parserMessage.Contains("already defined") => "Give each key and each table once.",
            _ when parserMessage.Contains("depth") => "Flatten the nested lists or tables.",
            _ when code.AsSpan().ContainsAny("“”‘’") => "Close the quotes.",
            _ when code.Count(c => c == '"') % 2 == 1 => "Close the quotes.",
            _ when DecimalComma().IsMatch(code) => "Write decimals with a point, as in 0.5.",

            _ when Unquoted().IsMatch(code) => "Put words and expressions in quotes, as in source = \"1 - u\".",
            _ when code.Length > 0 && !code.Contains('=') && code[0] != '[' => "Write each setting as key = value.",
            _ => null,
        };
        string cause = parserMessage.Split('\n')[0].TrimEnd('.');
        return $"This is not valid TOML: {cause}. {mend ?? "Check the quotes, commas and brackets."}";
    }

    [GeneratedRegex(@"=\s*-?\d+,\d+\S*$")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("""^[^="']+=\s*[^\s"'{]""")]
    private static partial Regex Unquoted();
}
