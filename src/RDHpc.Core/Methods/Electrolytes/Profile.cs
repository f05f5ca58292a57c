using RDHpc.Models.Keys;

namespace RDHpc.Methods.Electrolytes;

/// <summary>Time averages in bins. They span some axes, and average over the others.</summary>
/// <param name="From">The time of the first sample.</param>
internal sealed record Profile(
    string Name,
    IReadOnlyList<int> Axes,
    IReadOnlyList<long> Bins,
    double From,
    Section Section
);
