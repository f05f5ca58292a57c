using RDHpc.Diagnostics;
using RDHpc.Expressions;

namespace RDHpc.Models.Kinetics;

/// <summary>
/// The chemistry of a model, for every method. The rate equations take <see cref="NetProduction"/>, jump processes take
/// <see cref="Propensities"/>, and particles take <see cref="ElementaryReactions"/>.
/// </summary>
internal sealed class ReactionNetwork(IReadOnlyList<Species> allSpecies, IReadOnlyList<Reaction> declarations)
{
    /// <summary>The model's reactions in their order. A reversible one is followed by its backward direction.</summary>
    public IReadOnlyList<OneWayReaction> Reactions => field ??= [.. declarations.SelectMany(Split)];

    /// <summary>The reactions, and after them the source and linear terms as births and deaths.</summary>
    public IReadOnlyList<OneWayReaction> ReactionsAndSources =>
        field ??= [.. Reactions, .. allSpecies.SelectMany(SourceReactions.BirthsAndDeaths)];

    /// <summary>Its nodes are numbered like <see cref="ReactionsAndSources"/>.</summary>
    public DependencyGraph Dependencies => field ??= new DependencyGraph(ReactionsAndSources);

    /// <summary>source + Σ ν·(net rate) over the reactions, where ν is the net change of the species.</summary>
    public Expr NetProduction(Species species)
    {
        Expr production = species.Source;
        foreach (Reaction reaction in declarations)
        {
            // The two directions are subtracted first, so that a reaction in equilibrium adds exactly 0.
            int change = reaction.Stoichiometry.NetChange(species.Symbol);
            Expr turnover = Math.Abs(change) * reaction.Flux;
            production = change < 0 ? production - turnover : production + turnover;
        }

        return production;
    }

    /// <summary>The propensities of the reactions and sources in one volume, without those that are always 0.</summary>
    public List<Propensity> Propensities(ReactionVolume volume)
    {
        List<Propensity> propensities = [];
        foreach (OneWayReaction reaction in ReactionsAndSources)
        {
            Expr formula = reaction.RateLaw.Propensity(reaction.Stoichiometry, volume);
            if (!formula.IsZero)
            {
                propensities.Add(new Propensity(reaction, formula));
            }
        }

        return propensities;
    }

    /// <summary>Tells the user where a net rate stands for two opposing processes, and so hides their noise.</summary>
    public void WarnOfNetRates(Remarks remarks)
    {
        foreach (OneWayReaction reaction in ReactionsAndSources)
        {
            if (reaction.RateLaw is not NetRateLaw { IsForward: true })
            {
                continue;
            }

            if (reaction.Declaration is null)
            {
                remarks.Note(
                    $"{reaction.Location}: For particles, {reaction.Description} is birth where it is positive and death where it is "
                        + "negative. For the fluctuations of opposing processes, write each as a reaction."
                );
            }
            else
            {
                remarks.Warn(
                    $"net flux {reaction.Name}",
                    $"{reaction.Location}: This law gives only the net flux, so {reaction.Description} runs one way at a time, and "
                        + "fluctuates too little. Write each direction as a reaction."
                );
            }
        }
    }

    /// <summary>The reactions, and after them the source terms, all by mass action. Anything else is refused.</summary>
    public List<OneWayReaction> ElementaryReactions()
    {
        if (Reactions.FirstOrDefault(reaction => reaction.RateLaw is not MassAction) is { } general)
        {
            throw new RefusalException(
                general.Location,
                "Particles react by mass action, so they cannot honour a law.",
                "Write its elementary steps"
            );
        }

        List<OneWayReaction> elementary = [.. Reactions, .. allSpecies.SelectMany(SourceReactions.Elementary)];
        if (elementary.GroupBy(reaction => reaction.Name).FirstOrDefault(same => same.Count() > 1) is { } namesakes)
        {
            throw new InputException(
                namesakes.First().Location,
                $"Two processes would be called {namesakes.Key}. Give the reaction another name."
            );
        }

        return elementary;
    }

    /// <summary>
    /// For each reaction, the index of the one that undoes it, or null. The two directions of one equation belong
    /// together. Any other reaction is paired with the first later one that is its reverse and is still free.
    /// </summary>
    public static int?[] PairReverses(IReadOnlyList<OneWayReaction> reactions)
    {
        int?[] reverses = new int?[reactions.Count];
        for (int i = 0; i < reactions.Count; i++)
        {
            if (reactions[i].IsBackward)
            {
                reverses[i] = i - 1;
                reverses[i - 1] = i;
            }
        }

        for (int i = 0; i < reactions.Count; i++)
        {
            for (int j = i + 1; j < reactions.Count && reverses[i] is null; j++)
            {
                if (reverses[j] is null && reactions[j].Stoichiometry.IsReverseOf(reactions[i].Stoichiometry))
                {
                    reverses[i] = j;
                    reverses[j] = i;
                }
            }
        }

        return reverses;
    }

    private static OneWayReaction[] Split(Reaction reaction)
    {
        var forward = new OneWayReaction
        {
            Name = reaction.Name,
            Description = $"the reaction {reaction.Equation}",
            Location = reaction.LocationOfRate(isBackward: false),
            Stoichiometry = reaction.Stoichiometry,
            RateLaw = reaction.Law switch
            {
                null => new MassAction(reaction.Rate),
                Expr net when reaction.IsReversible => new NetRateLaw(net, IsForward: true),
                Expr law => new GeneralRateLaw(law),
            },
            Declaration = reaction,
        };
        if (!reaction.IsReversible)
        {
            return [forward];
        }

        OneWayReaction backward = forward with
        {
            Name = $"{reaction.Name}_reverse",
            Location = reaction.LocationOfRate(isBackward: true),
            Stoichiometry = reaction.Stoichiometry.Reversed(),
            RateLaw = reaction.Law is null
                ? new MassAction(reaction.ReverseRate)
                : new NetRateLaw(reaction.Law, IsForward: false),
            IsBackward = true,
        };
        return [forward, backward];
    }
}
