using RDHpc.Models;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;
using RDHpc.Solving;

namespace RDHpc.Methods.CellCounts;

/// <summary>What both methods of counts on a lattice take and read. They differ only in their transport.</summary>
internal static class CountCapabilities
{
    private static readonly Restriction ClosedOnRegion = new(
        "if that is 0 on the edge of a region",
        "Give the edge a value or no flux",
        use => use.Side is not null || use.Boundary!.IsClosed
    )
    {
        Reason = "on a lattice that edge is a staircase, which has the wrong area",
    };

    public static IReadOnlyList<Capability> Takes { get; } =
    [
        ModelFeatures.Box,
        ModelFeatures.Region,
        ModelFeatures.Evolution,
        LinearTerm.Feature,
        Source.Feature,
        ModelFeatures.Reactions,
        Periodic.Feature,
        Dirichlet.Feature,
        Neumann.Feature.Only(ClosedOnRegion),
        Robin.Feature.Only(ClosedOnRegion),
        Flux.Feature.Only(ClosedOnRegion),
    ];

    public static IReadOnlyList<Key> Reads { get; } = [SpeciesKeys.Count, SpeciesKeys.Position, SolverKeys.SystemSize];
}

/// <summary>What a run on a lattice follows.</summary>
internal enum CountMode
{
    /// <summary>The random number of particles on each site.</summary>
    Counts,

    /// <summary>Each particle, with its displacement.</summary>
    Walkers,

    /// <summary>The mean of the counts.</summary>
    Mean,
}
