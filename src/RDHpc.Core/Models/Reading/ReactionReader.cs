using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [[reactions]] tables.</summary>
internal static class ReactionReader
{
    private const int LargestCoefficient = 1000;

    /// <param name="onSurfaces">There a pair may react whenever it touches.</param>
    public static Reaction[] Read(ModelScope scope, Setting? tables, bool onSurfaces)
    {
        Reaction[] reactions =
        [
            .. tables?.OneOrMany.Select((table, i) => ReadOne(scope, table, i + 1, onSurfaces)) ?? [],
        ];
        if (reactions.GroupBy(reaction => reaction.Name).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw twins.Last().Settings.Error($"Two reactions are called {twins.Key}. Give one another name.");
        }

        return reactions;
    }

    private static Reaction ReadOne(ModelScope scope, Setting table, int number, bool onSurfaces)
    {
        table.Only(["equation", "name", "rate", "reverse_rate", "law", .. OptionalKeys.In("reactions")]);
        Setting equation = table.Require("equation", "equation = \"A + B -> C\"");
        List<Token> tokens = Lexer.Scan(equation.Text(), equation.Location);
        int[] arrows = [.. Enumerable.Range(0, tokens.Count).Where(i => tokens[i].Text is "->" or "<->")];
        if (arrows is not [int arrow])
        {
            throw equation.Error("An equation has one arrow, -> or <->, as in \"A + B -> C\".");
        }

        Participant[] reactants = Participants(scope, tokens[..(arrow + 1)]);
        Participant[] products = Participants(scope, tokens[(arrow + 1)..]);
        if (reactants.Length + products.Length == 0)
        {
            throw equation.Error("The equation names no species. Write it as in \"A + B -> C\".");
        }

        bool reversible = tokens[arrow].Is("<->");
        var reaction = new Reaction(reactants, products, 0, 0, null, table)
        {
            Name =
                table["name"] is not { } name ? $"reaction{number}"
                : Lexer.IsName(name.Text()) ? name.Text()
                : throw name.WrongKind("a name of letters, digits and _"),
            IsReversible = reversible,
            Propensity = Microscopic("propensity"),
            IntrinsicRate =
                table["intrinsic_rate"]?.Value is double.PositiveInfinity && onSurfaces
                    ? double.PositiveInfinity
                    : Microscopic("intrinsic_rate"),
            IntrinsicReverseRate = Microscopic("intrinsic_reverse_rate"),
        };
        if (table["law"] is { } law)
        {
            if ((table["rate"] ?? table["reverse_rate"]) is { } both)
            {
                throw both.Error($"law gives the whole flux, so {both.Key} would be ignored. Keep one of them.");
            }

            return reaction with
            {
                Law = scope.Expression(law, Uses.State),
            };
        }

        if (!reversible && (table["reverse_rate"] ?? table["intrinsic_reverse_rate"]) is { } stray)
        {
            throw stray.Error($"{stray.Key} needs a reversible equation. Write <-> in place of ->.");
        }

        return reaction with
        {
            Rate = Rate("rate"),
            ReverseRate = reversible ? Rate("reverse_rate") : 0,
        };

        Expr Rate(string key) =>
            table[key] is null && OptionalKeys.InPlaceOf(key).Any(other => table[other] is not null)
                ? 0
                : scope.NonNegative(
                    table.Require(key, $"{key} = 1"),
                    "A rate constant is at least 0; turn the arrow round instead."
                );

        Expr? Microscopic(string key) =>
            table[key] is { } given ? scope.NonNegative(given, "Such a constant is at least 0.", Uses.Nothing) : null;
    }

    /// <param name="tokens">One side of an equation, and the arrow or the end after it.</param>
    private static Participant[] Participants(ModelScope scope, List<Token> tokens)
    {
        if (tokens is [_] or [{ Text: "0" or "∅" }, _])
        {
            return [];
        }

        List<Participant> side = [];
        for (int i = 0; i < tokens.Count; i++)
        {
            int count = 1;
            if (tokens[i].Kind == TokenKind.Number)
            {
                count = Coefficient(tokens[i]);
                i += tokens[i + 1].Is("*") ? 2 : 1;
            }

            side.Add(new Participant(Species(scope, tokens[i++]), count));
            if (i < tokens.Count - 1 && !tokens[i].Is("+"))
            {
                throw new InputException(tokens[i].Location, $"Expected + before {tokens[i]}. Join species with +.");
            }
        }

        return [.. side.GroupBy(one => one.Species, (species, all) => new Participant(species, all.Sum(p => p.Count)))];
    }

    private static int Coefficient(Token token)
    {
        if (int.TryParse(token.Text, out int count) && count is > 0 and <= LargestCoefficient)
        {
            return count;
        }

        throw new InputException(
            token.Location,
            $"{token} is not a count of molecules from 1 to {LargestCoefficient}. For other yields use a source."
        );
    }

    private static Concentration Species(ModelScope scope, Token token) =>
        scope.Species.FirstOrDefault(species => species.Name == token.Text)
        ?? throw new InputException(
            token.Location,
            token.Kind != TokenKind.Name ? $"Expected a species, but found {token}. Write it as in \"A + 2 B -> C\"."
                : scope.Species.Any(part => part.Name == $"{token.Text}_im")
                    ? $"{token} is complex, and cannot react by mass action. Write the term in its source."
                : Wording.Nearest(token.Text, scope.Species.Select(species => species.Name)) is { } nearest
                    ? $"Unknown species {token}. Did you mean '{nearest}'?"
                : $"Unknown species {token}. Declare it with [species.{token.Text}]."
        );
}
