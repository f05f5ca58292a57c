using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;
using RDHpc.Models.Kinetics;

namespace RDHpc.Solving.Particles;

/// <summary>
/// A reaction of the network, with its molecules listed one by one, so that each product can be told which reactant's
/// position and id it takes over. Molecules that survive come first, in the same order on both sides.
/// </summary>
internal sealed class ParticleReaction
{
    private readonly OneWayReaction? reverseDefinition;

    private ParticleReaction(List<OneWayReaction> all, int index, int? reverse, int[] reactants, int[] products)
    {
        Definition = all[index];
        reverseDefinition = reverse is int other ? all[other] : null;
        Reactants = reactants;
        Products = products;
        Reverse = reverse;
        NewIds = Enumerable.Range(0, products.Length).Count(product => !KeepsId(product));
    }

    public OneWayReaction Definition { get; }

    /// <summary>The species of each reactant molecule.</summary>
    public int[] Reactants { get; }

    /// <summary>The species of each product molecule.</summary>
    public int[] Products { get; }

    /// <summary>The index of the reaction that undoes it, which the model may write as a reaction of its own.</summary>
    public int? Reverse { get; }

    /// <summary>The number of products that need a new id.</summary>
    public int NewIds { get; }

    public string Name => Definition.Name;

    public Location Location => Definition.Location;

    public int Order => Reactants.Length;

    /// <summary>True if two particles meet or part.</summary>
    public bool HasPair => Math.Max(Order, Products.Length) >= 2;

    /// <summary>The mass-action constant, if the model gives one.</summary>
    public Expr? Rate => Definition.RateConstant;

    public Expr? IntrinsicRate => Definition.IntrinsicRate;

    /// <summary>For fewer than two reactants, whose microscopic rate is the macroscopic one.</summary>
    public Expr SpontaneousRate => Rate ?? IntrinsicRate!;

    public static ParticleReaction[] From(ReactionNetwork network)
    {
        List<OneWayReaction> elementary = network.ElementaryReactions();
        int?[] reverses = ReactionNetwork.PairReverses(elementary);
        var reactions = new ParticleReaction[elementary.Count];
        for (int i = 0; i < reactions.Length; i++)
        {
            RequireAtMostBimolecular(elementary[i]);
            if (reverses[i] is int earlier && earlier < i)
            {
                // It mirrors the reaction that it undoes, so that each molecule goes back to where it came from.
                reactions[i] = new(elementary, i, earlier, reactions[earlier].Products, reactions[earlier].Reactants);
            }
            else
            {
                (int[] reactants, int[] products) = SurvivorsFirst(elementary[i].Stoichiometry);
                reactions[i] = new(elementary, i, reverses[i], reactants, products);
            }
        }

        return reactions;
    }

    /// <summary>A key in the table of this reaction. Null if it is not given there.</summary>
    public Given<T>? FindOwn<T>(Key<T> key) => Definition.Declaration?.Section.Find(key);

    /// <summary>A key that a reaction and its reverse share, which either of them may give.</summary>
    public Given<T>? FindShared<T>(Key<T> key) => FindOwn(key) ?? reverseDefinition?.Declaration?.Section.Find(key);

    /// <summary>A particle that survives, or only changes its species, keeps its id.</summary>
    public bool KeepsId(int product) =>
        product < Order && (Products.Length == Order || Products[product] == Reactants[product]);

    private static (int[] Reactants, int[] Products) SurvivorsFirst(Stoichiometry stoichiometry)
    {
        List<int> made = stoichiometry.ProductMolecules();
        List<int> consumed = [];
        List<int> survivors = [];
        foreach (int species in stoichiometry.ReactantMolecules())
        {
            bool survives = made.Remove(species);
            if (survives)
            {
                survivors.Add(species);
            }
            else
            {
                consumed.Add(species);
            }
        }

        survivors.Sort();
        return ([.. survivors, .. consumed], [.. survivors, .. made]);
    }

    private static void RequireAtMostBimolecular(OneWayReaction reaction)
    {
        int order = reaction.Stoichiometry.Order;
        if (order > 2)
        {
            throw new RefusalException(
                reaction.Declaration!.EquationLocation,
                "Only two particles meet at a time.",
                "Write it as steps with an intermediate"
            );
        }

        if (order < 2 && reaction.RateConstant is null && reaction.IntrinsicRate is null)
        {
            string key = reaction.IsBackward ? "reverse_rate" : "rate";
            throw new InputException(reaction.Location, $"A probability is for two particles that meet. Add {key}.");
        }

        Expr constant = reaction.RateConstant ?? 0;
        if (order == 2 && constant.DependsOn(~Dependence.Parameters))
        {
            throw new RefusalException(
                reaction.Location,
                "Pairs are calibrated for one rate, so it must be a constant.",
                "Give one"
            );
        }

        if (constant.DependsOn(Dependence.State))
        {
            throw new RefusalException(
                reaction.Location,
                "A particle's rate may depend on place and time, but not on species.",
                "Write the partner in the equation"
            );
        }
    }
}
