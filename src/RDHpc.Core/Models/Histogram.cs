using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Models;

/// <summary>
/// Of the distances between two species, of an expression at each particle of one, of the distances at a reaction's
/// events, of the stays in a region, or of one number over time.
/// </summary>
/// <param name="From">The time of the first sample.</param>
internal sealed record Histogram(string Name, double Low, double High, int Bins, double From, Section Section)
{
    public IReadOnlyList<int> Species { get; init; } = [];

    public Expr? Of { get; init; }

    public string? Reaction { get; init; }

    public string? Residence { get; init; }

    public bool IsOfNumber => Species.Count == 0 && Reaction is null && Residence is null;

    public double Edge(int number) => Low + (High - Low) * number / Bins;
}
