using RDHpc.Diagnostics;

namespace RDHpc.Expressions;

internal enum TokenKind
{
    Number,
    Name,
    Sign,

    /// <summary>With its quotes.</summary>
    Quoted,
    End,
}

internal sealed record Token(TokenKind Kind, string Text, Location Location)
{
    public bool Is(string text) => Text == text;

    public override string ToString() => Kind == TokenKind.End ? "the end" : $"'{Text}'";
}

/// <summary>
/// Cuts expressions and reaction equations into tokens, with typeset signs read as their plain forms.
/// </summary>
internal static class Lexer
{
    // Longer spellings come before their prefixes.
    private static readonly string[][] Signs =
    [
        ["<->", "<=>", "↔", "⇌", "⇄"],
        ["->", "→", "⟶"],
        ["^", "**"],
        ["<=", "≤"],
        [">=", "≥"],
        ["=="],
        ["!=", "≠"],
        ["<"],
        [">"],
        ["+"],
        ["-", "−", "–"],
        ["*", "×", "·", "⋅"],
        ["/", "÷"],
        ["("],
        [")"],
        [","],
        ["∅"],
    ];

    public static bool IsName(string text) =>
        text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName) && text is not ("and" or "or" or "not");

    /// <param name="start">Where the text's first character stands in the user's file.</param>
    public static List<Token> Scan(string text, Location start)
    {
        List<Token> tokens = [];
        Location here = start;
        ReadOnlySpan<char> rest = text;
        while (!rest.IsEmpty)
        {
            int length = 1;
            if (!char.IsWhiteSpace(rest[0]))
            {
                tokens.Add(Next(rest, here, out length));
            }

            here = here.After(rest[..length]);
            rest = rest[length..];
        }

        tokens.Add(new Token(TokenKind.End, "", here));
        return tokens;
    }

    private static Token Next(ReadOnlySpan<char> rest, Location here, out int length)
    {
        length = NumberLength(rest);
        if (length > 0)
        {
            return new Token(TokenKind.Number, rest[..length].ToString().Replace('−', '-'), here);
        }

        if (StartsName(rest[0]))
        {
            while (length < rest.Length && ContinuesName(rest[length]))
            {
                length++;
            }

            return new Token(TokenKind.Name, rest[..length].ToString(), here);
        }

        int quoted = rest[0] is '\'' or '"' ? rest[1..].IndexOf(rest[0]) : -1;
        if (quoted >= 0)
        {
            length = quoted + 2;
            return new Token(TokenKind.Quoted, rest[..length].ToString(), here);
        }

        foreach (string[] spellings in Signs)
        {
            foreach (string spelling in spellings)
            {
                if (rest.StartsWith(spelling))
                {
                    length = spelling.Length;
                    return new Token(TokenKind.Sign, spellings[0], here);
                }
            }
        }

        string mend = rest[0] switch
        {
            '=' => "Compare with ==; an expression holds only the right-hand side.",
            '&' or '|' or '!' => "Write and, or, not; for a magnitude write abs(...).",
            '[' or ']' or '{' or '}' => "Group with round brackets.",
            '%' => "Write mod(a, b).",
            '?' or ':' => "Write if(condition, a, b).",
            '²' or '³' => "Write powers with ^.",
            _ => "Remove it.",
        };
        throw new InputException(here, $"'{rest[0]}' has no meaning in an expression. {mend}");
    }

    private static int NumberLength(ReadOnlySpan<char> text)
    {
        int whole = SkipDigits(text, 0);
        int end = text[whole..] is ['.', ..] ? SkipDigits(text, whole + 1) : whole;
        if (whole == 0 && end <= 1)
        {
            return 0;
        }

        int exponent = text[end..] switch
        {
            ['e' or 'E', '+' or '-' or '−', ..] => end + 2,
            ['e' or 'E', ..] => end + 1,
            _ => text.Length,
        };
        return SkipDigits(text, exponent) > exponent ? SkipDigits(text, exponent) : end;
    }

    private static int SkipDigits(ReadOnlySpan<char> text, int from)
    {
        int digits = text[from..].IndexOfAnyExceptInRange('0', '9');
        return digits >= 0 ? from + digits : text.Length;
    }

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    private static bool ContinuesName(char c) => StartsName(c) || char.IsAsciiDigit(c) || c is >= '₀' and <= '₉';
}
