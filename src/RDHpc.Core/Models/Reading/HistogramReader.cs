using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Reading;

/// <summary>Reads one [histograms.NAME] table.</summary>
internal static class HistogramReader
{
    public static Histogram Read(Section table)
    {
        (double low, double high) = table.Get(HistogramKeys.Range);
        bool isOfDistances = table.Has(HistogramKeys.Pairs);
        if (!(low < high) || (isOfDistances && low < 0))
        {
            throw table
                .Require(HistogramKeys.Range)
                .WrongKind($"two rising numbers{(isOfDistances ? " from 0 on" : "")}");
        }

        var histogram = new Histogram(
            table.Name,
            low,
            high,
            table.Get(HistogramKeys.Bins),
            table.Get(HistogramKeys.From),
            table
        );
        if (IsDefinedBy(table, HistogramKeys.Residence))
        {
            return histogram with { Residence = table.Get(HistogramKeys.Residence) };
        }

        if (IsDefinedBy(table, HistogramKeys.Reaction))
        {
            return histogram with { Reaction = table.Get(HistogramKeys.Reaction) };
        }

        if (IsDefinedBy(table, HistogramKeys.Pairs))
        {
            (Concentration first, Concentration second) = table.Get(HistogramKeys.Pairs);
            return histogram with { Species = [first.Species, second.Species] };
        }

        if (IsDefinedBy(table, HistogramKeys.Species, HistogramKeys.Of))
        {
            return histogram with { Species = [table.Get(HistogramKeys.Species).Species], Of = AtParticle(table) };
        }

        if (IsDefinedBy(table, HistogramKeys.Of))
        {
            return histogram with { Of = OneNumber(table) };
        }

        throw table.Error(
            "A histogram has one of: pairs = [\"A\", \"B\"]; species with of; reaction; residence; or of alone."
        );
    }

    /// <summary>True if these, and no others, are given of the keys that say what is counted.</summary>
    private static bool IsDefinedBy(Section table, params Key[] keys)
    {
        Key[] subjects =
        [
            HistogramKeys.Pairs,
            HistogramKeys.Species,
            HistogramKeys.Reaction,
            HistogramKeys.Residence,
            HistogramKeys.Of,
        ];
        return subjects.Where(table.Has).SequenceEqual(keys);
    }

    private static Expr AtParticle(Section table)
    {
        Expr value = table.Get(HistogramKeys.Of);
        if (value.Symbols<Symbol>().Any(symbol => symbol is Concentration or Derivative))
        {
            throw new InputException(
                table.LocationOf(HistogramKeys.Of),
                "A particle has a place, but no concentration. Write it without the species."
            );
        }

        return value;
    }

    private static Expr OneNumber(Section table)
    {
        Expr value = table.Scope.Expression(table.SettingOf(HistogramKeys.Of)!, Uses.State);
        if (value.DependsOn(Dependence.Space))
        {
            throw new InputException(
                table.LocationOf(HistogramKeys.Of),
                "This varies with place. Name the species whose particles it is taken at, or wrap it in integral(...)."
            );
        }

        return value;
    }
}
