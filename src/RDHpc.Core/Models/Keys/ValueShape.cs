using RDHpc.Diagnostics;
using RDHpc.Expressions;

namespace RDHpc.Models.Keys;

/// <summary>What may be written as the value of a key. The JSON schema and the manual are made from this.</summary>
internal abstract record ValueShape
{
    /// <summary>The values that are allowed, such as "a number from 0 to 1", where not all of this shape are.</summary>
    public string? Range { get; init; }

    /// <summary>A value as one would write it in a model file, or null for a table or a list.</summary>
    public static string? Show(object? value) =>
        value switch
        {
            true => "true",
            false => "false",
            string word => $"\"{word}\"",
            Enum choice => $"\"{Wording.Kebab(choice)}\"",
            double number => Wording.Tidy(number),
            TimeSpan wallTime => $"\"{wallTime}\"",
            int or long or Expr => $"{value}",
            _ => null,
        };
}

internal sealed record FlagShape : ValueShape;

internal sealed record TextShape : ValueShape;

/// <summary>An integer that is written out, and is no expression.</summary>
internal sealed record IntegerShape : ValueShape;

/// <summary>A number, or an expression of parameters in quotes.</summary>
internal sealed record NumberShape : ValueShape;

/// <summary>A number, an expression in quotes, values from a file, or values by the regions of a mesh.</summary>
internal sealed record ExpressionShape : ValueShape;

/// <summary>One of some words, in any letter case.</summary>
internal sealed record ChoiceShape(IReadOnlyList<string> Words) : ValueShape;

internal sealed record ListShape(ValueShape Item, int Least = 0, int? Most = null) : ValueShape;

/// <summary>A table of declared keys. Methods may bring further ones.</summary>
internal sealed record TableShape(IReadOnlyList<Key> Keys) : ValueShape;

/// <summary>A table whose keys are the user's own names.</summary>
internal sealed record NamedEntriesShape(ValueShape Entry) : ValueShape
{
    /// <summary>Names that an editor should offer.</summary>
    public IReadOnlyList<string> UsualNames { get; init; } = [];
}

internal sealed record AnyOfShape(params IReadOnlyList<ValueShape> Alternatives) : ValueShape;
