using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models;

/// <summary>So many molecules of one species on one side of a reaction.</summary>
internal sealed record Participant(Concentration Species, int Count)
{
    /// <summary>The number of each particle's species.</summary>
    public static List<int> Particles(IEnumerable<Participant> side) =>
        [.. side.SelectMany(one => Enumerable.Repeat(one.Species.Species, one.Count))];
}

/// <param name="Rate">The mass-action constant; zero if there is a law.</param>
/// <param name="ReverseRate">Zero for a reaction that runs one way.</param>
/// <param name="Law">The whole net flux per volume, in place of mass action.</param>
internal sealed record Reaction(
    IReadOnlyList<Participant> Reactants,
    IReadOnlyList<Participant> Products,
    Expr Rate,
    Expr ReverseRate,
    Expr? Law,
    Setting Settings
)
{
    /// <summary>For columns and messages; by default reaction1, reaction2 and so on.</summary>
    public required string Name { get; init; }

    public required bool IsReversible { get; init; }

    /// <summary>The microscopic constant of a lattice gas.</summary>
    public Expr? Propensity { get; init; }

    /// <summary>The rate at which particles react that are in touch.</summary>
    public Expr? IntrinsicRate { get; init; }

    public Expr? IntrinsicReverseRate { get; init; }

    /// <summary>Net firings per volume and time.</summary>
    public Expr Flux => Law ?? MassAction(Rate, Reactants) - MassAction(ReverseRate, Products);

    /// <summary>The molecules of a species that one firing makes; negative if it uses them up.</summary>
    public int Change(Concentration species) => Count(Products, species) - Count(Reactants, species);

    private static int Count(IEnumerable<Participant> side, Concentration species) =>
        side.Where(participant => participant.Species == species).Sum(participant => participant.Count);

    private static Expr MassAction(Expr rate, IEnumerable<Participant> side) =>
        side.Aggregate(rate, (product, reactant) => product * Formulas.Power(reactant.Species, reactant.Count));
}
