using RDHpc.Expressions;

namespace RDHpc.Models.Kinetics;

/// <summary>
/// Which propensities a firing can change (Gibson and Bruck 2000). An edge leads from reaction i to reaction j if i
/// changes the count of a species that the propensity of j reads.
/// </summary>
internal sealed class DependencyGraph
{
    private readonly int[][] dependents;

    public DependencyGraph(IReadOnlyList<OneWayReaction> reactions)
    {
        ILookup<Concentration, int> readers = reactions
            .Index()
            .SelectMany(entry => SpeciesRead(entry.Item).Select(species => (Species: species, Reader: entry.Index)))
            .ToLookup(edge => edge.Species, edge => edge.Reader);
        dependents = new int[reactions.Count][];
        for (int reaction = 0; reaction < reactions.Count; reaction++)
        {
            IEnumerable<Concentration> changed = SpeciesChanged(reactions[reaction].Stoichiometry);
            dependents[reaction] = [.. changed.SelectMany(species => readers[species]).Distinct().Order()];
        }
    }

    /// <summary>The reactions whose propensities must be computed anew after one has fired, in rising order.</summary>
    public IReadOnlyList<int> DependentsOf(int reaction) => dependents[reaction];

    private static IEnumerable<Concentration> SpeciesChanged(Stoichiometry stoichiometry) =>
        stoichiometry
            .Reactants.Concat(stoichiometry.Products)
            .Select(participant => participant.Species)
            .Where(species => stoichiometry.NetChange(species) != 0);

    /// <summary>Whatever the rate law, a propensity also reads the species that a firing uses up.</summary>
    private static IEnumerable<Concentration> SpeciesRead(OneWayReaction reaction)
    {
        Stoichiometry stoichiometry = reaction.Stoichiometry;
        IEnumerable<Concentration> consumed = SpeciesChanged(stoichiometry)
            .Where(species => stoichiometry.NetChange(species) < 0);
        return consumed.Union(SpeciesIn(reaction.Rate));
    }

    private static IEnumerable<Concentration> SpeciesIn(Expr expression) =>
        expression
            .Symbols<Symbol>()
            .SelectMany(symbol =>
                symbol switch
                {
                    Concentration species => [species],
                    Derivative derivative => [derivative.Of],
                    Reduction reduction => SpeciesIn(reduction.Operand),
                    _ => [],
                }
            );
}
