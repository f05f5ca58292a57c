using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [[reactions]] tables.</summary>
internal static class ReactionReader
{
    private const int LargestCoefficient = 1000;

    public static Reaction[] Read(Section root)
    {
        List<Reaction> reactions = [];
        HashSet<string> names = [];
        foreach (Setting setting in root.SettingOf(ModelKeys.Reactions)?.OneOrMany ?? [])
        {
            Reaction reaction = Read(root.Open(setting, ReactionKeys.All), reactions.Count + 1);
            if (!names.Add(reaction.Name))
            {
                throw setting.Error($"Two reactions are called {reaction.Name}. Give one another name.");
            }

            root.Scope.CheckMethodKeys(reaction.Section, "reactions");
            reactions.Add(reaction);
        }

        return [.. reactions];
    }

    private static Reaction Read(Section table, int number)
    {
        Given equation = table.Require(ReactionKeys.Equation);
        List<Token> tokens = Lexer.Scan(table.Get(ReactionKeys.Equation), equation.Location);
        int[] arrows = [.. Enumerable.Range(0, tokens.Count).Where(i => tokens[i].Text is "->" or "<->")];
        if (arrows is not [int arrow])
        {
            throw equation.Error("An equation has one arrow, -> or <->, as in \"A + B -> C\".");
        }

        Participant[] reactants = Participants(table.Scope, tokens[..(arrow + 1)]);
        Participant[] products = Participants(table.Scope, tokens[(arrow + 1)..]);
        if (reactants.Length + products.Length == 0)
        {
            throw equation.Error("The equation names no species. Write it as in \"A + B -> C\".");
        }

        var reaction = new Reaction(reactants, products, 0, 0, null, table)
        {
            Name = table.Find(ReactionKeys.Name)?.Value ?? $"reaction{number}",
            IsReversible = tokens[arrow].Is("<->"),
            Propensity = table.Find(ReactionKeys.Propensity)?.Value,
            IntrinsicRate = table.Find(ReactionKeys.IntrinsicRate)?.Value,
            IntrinsicReverseRate = table.Find(ReactionKeys.IntrinsicReverseRate)?.Value,
        };
        if (table.Find(ReactionKeys.Law) is { } law)
        {
            if ((table.Find(ReactionKeys.Rate) ?? table.Find(ReactionKeys.ReverseRate)) is { } rate)
            {
                throw rate.Error($"law gives the whole flux, so {rate.Name} would be ignored. Keep one of them.");
            }

            return reaction with
            {
                Law = law.Value,
            };
        }

        Given? backward = table.Find(ReactionKeys.ReverseRate) ?? table.Find(ReactionKeys.IntrinsicReverseRate);
        if (!reaction.IsReversible && backward is not null)
        {
            throw backward.Error($"{backward.Name} needs a reversible equation. Write <-> in place of ->.");
        }

        return reaction with
        {
            Rate = RateConstant(table, ReactionKeys.Rate),
            ReverseRate = reaction.IsReversible ? RateConstant(table, ReactionKeys.ReverseRate) : 0,
        };
    }

    /// <summary>It is 0 where a microscopic constant stands in for it.</summary>
    private static Expr RateConstant(Section table, Key<Expr> rate) =>
        !table.Has(rate) && ReactionKeys.InPlaceOf(rate).Any(table.Has) ? 0 : table.Get(rate);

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

            side.Add(new Participant(Species(scope, tokens[i]), count));
            i++;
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

    private static Concentration Species(ModelScope scope, Token token)
    {
        if (scope.Species.FirstOrDefault(species => species.Name == token.Text) is { } known)
        {
            return known;
        }

        if (token.Kind != TokenKind.Name)
        {
            throw new InputException(
                token.Location,
                $"Expected a species, but found {token}. Write it as in \"A + 2 B -> C\"."
            );
        }

        if (scope.Species.Any(part => part.Name == $"{token.Text}_im"))
        {
            throw new InputException(
                token.Location,
                $"{token} is complex, and cannot react by mass action. Write the term in its source."
            );
        }

        string? nearest = Wording.Nearest(token.Text, scope.Species.Select(species => species.Name));
        string mend = nearest is null ? $"Declare it with [species.{token.Text}]." : $"Did you mean '{nearest}'?";
        throw new InputException(token.Location, $"Unknown species {token}. {mend}");
    }
}
