using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;
using RDHpc.Models.Kinetics;

namespace RDHpc.Models;

/// <summary>So many molecules of one species on one side of a reaction.</summary>
internal sealed record Participant(Concentration Species, int Count);

/// <summary>A reaction as the model writes it. Methods take it from the <see cref="ReactionNetwork"/>.</summary>
/// <param name="Rate">The mass-action constant; zero if there is a law.</param>
/// <param name="ReverseRate">Zero for a reaction that runs one way.</param>
/// <param name="Law">The whole net flux per volume, in place of mass action.</param>
internal sealed record Reaction(
    IReadOnlyList<Participant> Reactants,
    IReadOnlyList<Participant> Products,
    Expr Rate,
    Expr ReverseRate,
    Expr? Law,
    Section Section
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

    public Stoichiometry Stoichiometry => new(Reactants, Products);

    /// <summary>As it is written, such as "A + B -> C".</summary>
    public string Equation => Section.Get(ReactionKeys.Equation).Trim();

    public Location EquationLocation => Section.LocationOf(ReactionKeys.Equation);

    /// <summary>Net firings per volume and time.</summary>
    public Expr Flux =>
        Law ?? new MassAction(Rate).Rate(Stoichiometry) - new MassAction(ReverseRate).Rate(Stoichiometry.Reversed());

    /// <summary>False if a microscopic constant stands in place of the mass-action constant of one direction.</summary>
    public bool GivesRate(bool isBackward) => Section.Has(isBackward ? ReactionKeys.ReverseRate : ReactionKeys.Rate);

    /// <summary>The key that says how fast one direction runs.</summary>
    public Location LocationOfRate(bool isBackward)
    {
        Key[] keys = isBackward
            ? [ReactionKeys.Law, ReactionKeys.ReverseRate, ReactionKeys.IntrinsicReverseRate, ReactionKeys.Probability]
            : [ReactionKeys.Law, ReactionKeys.Rate, ReactionKeys.IntrinsicRate, ReactionKeys.Probability];
        return Section.LocationOf(keys.FirstOrDefault(Section.Has, keys[0]));
    }
}
