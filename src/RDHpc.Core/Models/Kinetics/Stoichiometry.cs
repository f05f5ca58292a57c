using RDHpc.Expressions;

namespace RDHpc.Models.Kinetics;

/// <summary>The molecules that one firing of a reaction takes, and those that it gives.</summary>
internal sealed record Stoichiometry(IReadOnlyList<Participant> Reactants, IReadOnlyList<Participant> Products)
{
    /// <summary>The number of reactant molecules: 2 for both A + B and 2 A.</summary>
    public int Order => Reactants.Sum(reactant => reactant.Count);

    public Stoichiometry Reversed() => new(Products, Reactants);

    /// <summary>The entry of the stoichiometric matrix: molecules made less molecules used, in one firing.</summary>
    public int NetChange(Concentration species) => Coefficient(Products, species) - Coefficient(Reactants, species);

    /// <summary>The species of each reactant molecule, in the order of the equation.</summary>
    public List<int> ReactantMolecules() => Molecules(Reactants);

    /// <summary>The species of each product molecule, in the order of the equation.</summary>
    public List<int> ProductMolecules() => Molecules(Products);

    public bool IsReverseOf(Stoichiometry other) =>
        ReactantMolecules().Order().SequenceEqual(other.ProductMolecules().Order())
        && ProductMolecules().Order().SequenceEqual(other.ReactantMolecules().Order());

    private static int Coefficient(IEnumerable<Participant> side, Concentration species) =>
        side.Where(participant => participant.Species == species).Sum(participant => participant.Count);

    private static List<int> Molecules(IEnumerable<Participant> side) =>
        [.. side.SelectMany(participant => Enumerable.Repeat(participant.Species.Species, participant.Count))];
}
