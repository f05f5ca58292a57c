using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Domains.Surfaces;

/// <summary>The stays of some species in a region of their surface.</summary>
/// <param name="Probe">Narrows the region to where a molecule of this steric height does not fit.</param>
/// <param name="Threshold">An unbroken stay of this length is an activation.</param>
internal sealed record Residence(
    string Name,
    IReadOnlyList<int> Species,
    Expr Region,
    double? Probe,
    double? Threshold,
    Section Section
);
