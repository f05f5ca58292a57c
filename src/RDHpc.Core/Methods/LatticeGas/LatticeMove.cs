namespace RDHpc.Methods.LatticeGas;

/// <summary>What becomes of one particle. It keeps its site.</summary>
/// <param name="Product">A species, or <see cref="Removed"/>.</param>
internal readonly record struct SpeciesChange(int Species, int Product)
{
    public const int Removed = -1;

    public bool Survives => Product == Species;
}

/// <summary>Where an actor finds a partner, or room.</summary>
internal enum TargetSite
{
    /// <summary>On one neighbour, drawn blindly.</summary>
    Neighbour,

    /// <summary>On one of the neighbours that will do.</summary>
    Search,

    OwnSite,
}

/// <summary>The kinds of Monte Carlo move. All but the last are common, and have code of their own.</summary>
internal enum MoveKind
{
    Hop,
    Exchange,

    /// <summary>The actor changes its species, or vanishes.</summary>
    Change,
    Birth,

    /// <summary>The actor reacts with one partner.</summary>
    ReactWithOne,

    /// <summary>The actor reacts with every partner on one site.</summary>
    ReactWithAll,

    /// <summary>Several partners or offspring. It is tried out, and taken back if any of them fails.</summary>
    Compound,
}

/// <summary>
/// A Monte Carlo move: what a particle attempts under a rule. Each partner and offspring has a site drawn for it.
/// </summary>
/// <param name="Actor">For a rule without reactants, the sites act, as one more species.</param>
/// <param name="Partners">None for an exchange with any species.</param>
internal sealed record LatticeMove(
    MoveKind Kind,
    TargetSite Target,
    SpeciesChange Actor,
    SpeciesChange[] Partners,
    int[] Offspring
);
