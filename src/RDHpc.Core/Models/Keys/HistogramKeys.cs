using RDHpc.Expressions;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [histograms.NAME].</summary>
internal static class HistogramKeys
{
    private const int MostBins = 100_000;

    public static Key<(Concentration First, Concentration Second)> Pairs { get; } =
        new(
            "histograms.pairs",
            KeyRole.Common,
            KeyTypes.SpeciesName.Pair("two species, as in [\"A\", \"B\"]"),
            "The distances between these two species give g(r)."
        );

    public static Key<Concentration> Species { get; } =
        new(
            "histograms.species",
            KeyRole.Common,
            KeyTypes.SpeciesName,
            "The expression `of` is taken at each particle of this species."
        );

    public static Key<string> Reaction { get; } =
        new(
            "histograms.reaction",
            KeyRole.Common,
            KeyTypes.Text,
            "The distances at the events of this reaction are counted."
        );

    public static Key<string> Residence { get; } =
        new(
            "histograms.residence",
            KeyRole.Common,
            KeyTypes.Text,
            "The lengths of the stays of this residence are counted."
        );

    public static Key<Expr> Of { get; } =
        new(
            "histograms.of",
            KeyRole.Common,
            KeyTypes.Expression(Uses.State | Uses.Velocities),
            "This expression is counted. Without `species` it must be one number, which is counted over time."
        );

    public static Key<(double Low, double High)> Range { get; } =
        new(
            "histograms.range",
            KeyRole.Common,
            KeyTypes.Number.Pair("two rising numbers"),
            "The bins lie between these two numbers."
        )
        {
            IsRequired = true,
            Example = "[0, 3]",
        };

    public static Key<int> Bins { get; } =
        new("histograms.bins", KeyRole.Common, KeyTypes.Whole(1, MostBins), "The range is cut into so many bins.")
        {
            Default = 50,
        };

    public static Key<double> From { get; } =
        new("histograms.from", KeyRole.Common, KeyTypes.Number, "The first sample is taken at this time.")
        {
            Default = 0,
        };

    public static Key<IReadOnlyList<Histogram>> Histograms { get; } =
        new(
            "histograms",
            KeyRole.Tuning,
            CompoundKeyTypes.NamedTables(
                "histogram",
                [Pairs, Species, Reaction, Residence, Of, Range, Bins, From],
                HistogramReader.Read
            ),
            "Each table asks for a histogram over [particles](brownian.md)."
        );
}
