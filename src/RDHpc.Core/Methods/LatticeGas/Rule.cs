using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Methods.LatticeGas;

/// <summary>A reaction, or the motion of a species. Its events are counted under its name.</summary>
/// <param name="Acts">One for each species that may set it off.</param>
internal sealed record Rule(
    string Name,
    Expr Propensity,
    IReadOnlyList<Participant> Reactants,
    IReadOnlyList<Act> Acts,
    Location Location
)
{
    public int Order => Reactants.Sum(reactant => reactant.Count);
}

/// <summary>What becomes of one particle. It keeps its site.</summary>
/// <param name="Becomes">A species, or <see cref="Gone"/>.</param>
internal readonly record struct Fate(int Species, int Becomes)
{
    public const int Gone = -1;

    public bool Survives => Becomes == Species;
}

/// <summary>Where an actor finds a partner, or room.</summary>
internal enum Reach
{
    /// <summary>On one neighbour, drawn blindly.</summary>
    Neighbour,

    /// <summary>On one of the neighbours that will do.</summary>
    Search,

    OwnSite,
}

/// <summary>The common shapes of an act, which need not be tried out and taken back.</summary>
internal enum Deed
{
    Hop,
    Exchange,
    Change,
    Birth,
    Encounter,

    /// <summary>An encounter with every partner on the site.</summary>
    Sweep,

    Compound,
}

/// <summary>What a particle attempts under a rule. Each partner and each offspring has a site drawn for it.</summary>
/// <param name="Actor">For a rule without reactants, the sites act, as one more species.</param>
/// <param name="Partners">None for an exchange with any species.</param>
internal sealed record Act(Deed Deed, Reach Reach, Fate Actor, Fate[] Partners, int[] Offspring);
