using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [[potentials]] and [histograms.NAME] tables.</summary>
internal static class ParticleReader
{
    private const int MostBins = 100_000;
    private const string Kinds =
        "A histogram has one of: pairs = [\"A\", \"B\"]; species with of; reaction; residence; or of alone.";

    public static Potential[] Potentials(ModelScope scope, Setting? tables) =>
        [.. (tables?.OneOrMany ?? []).Select(table => Potential(scope, table))];

    public static Histogram[] Histograms(ModelScope scope, Setting tables) =>
        [.. tables.Entries.Select(table => Histogram(scope, table))];

    private static Potential Potential(ModelScope scope, Setting table)
    {
        Concentration[] pair = Pair(
            scope,
            table.Only("between", "energy", "cutoff").Require("between", "between = [\"A\", \"B\"]")
        );
        Setting setting = table.Require("energy", "energy = \"5*(r - 1)^2\"");
        Expr energy = scope.Expression(setting, Uses.Distance);
        if (
            scope.Parameters.Any(parameter => parameter.Symbol.Name == "r")
            && energy.Symbols<Parameter>().Any(parameter => parameter.Name == "r")
        )
        {
            throw setting.Error("The parameter r hides the distance r here. Give the parameter another name.");
        }

        return new Potential(pair[0], pair[1], energy, scope.Positive(table.Require("cutoff", "cutoff = 1")), table);
    }

    private static Histogram Histogram(ModelScope scope, Setting table)
    {
        Setting range = table
            .Only("pairs", "species", "reaction", "residence", "of", "range", "bins", "from")
            .Require("range", "range = [0, 3]");
        scope.RequireFreeName(table, "histogram");
        if (
            !(
                range.OneOrMany.Select(scope.Number).ToArray() is [var low, var high]
                && low < high
                && (low >= 0 || table["pairs"] is null)
            )
        )
        {
            throw range.WrongKind($"two rising numbers{(table["pairs"] is null ? "" : " from 0 on")}");
        }

        var histogram = new Histogram(
            table.Key,
            low,
            high,
            table["bins"] is { } bins ? (int)scope.Whole(bins, 1, MostBins) : 50,
            table["from"] is { } from ? scope.Number(from) : 0,
            table
        );
        if (
            table["residence"] is { } residence
            && (table["pairs"] ?? table["species"] ?? table["reaction"] ?? table["of"]) is null
        )
        {
            return histogram with { Residence = residence.Text() };
        }

        if (table["residence"] is not null)
        {
            throw table.Error(Kinds);
        }

        return (table["pairs"], table["species"], table["reaction"], table["of"]) switch
        {
            ({ } pairs, null, null, null) => Of([.. Pair(scope, pairs).Select(one => one.Species)], null, null),
            (null, { } species, null, { } of) => Of([scope.SpeciesNamed(species).Species], AtParticle(of), null),
            (null, null, { } reaction, null) => Of([], null, reaction.Text()),
            (null, null, null, { } of) when scope.Expression(of, Uses.State) is var value => Of(
                [],
                value.DependsOn(Dependence.Space)
                    ? throw of.Error(
                        "This varies with place. Name the species whose particles it is taken at, or wrap it in integral(...)."
                    )
                    : value,
                null
            ),
            _ => throw table.Error(Kinds),
        };

        Histogram Of(int[] species, Expr? value, string? reaction) =>
            histogram with
            {
                Species = species,
                Of = value,
                Reaction = reaction,
            };

        Expr AtParticle(Setting of)
        {
            if (
                scope.Expression(of, Uses.State | Uses.Velocities) is var value
                && !value.Symbols<Symbol>().Any(symbol => symbol is Concentration or Derivative)
            )
            {
                return value;
            }

            throw of.Error("A particle has a place, but no concentration. Write it without the species.");
        }
    }

    private static Concentration[] Pair(ModelScope scope, Setting list)
    {
        if (list.OneOrMany.Count != 2)
        {
            throw list.WrongKind("two species, as in [\"A\", \"B\"]");
        }

        return [.. list.OneOrMany.Select(name => scope.SpeciesNamed(name))];
    }
}
