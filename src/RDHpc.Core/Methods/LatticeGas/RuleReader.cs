using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Solving.Counts;
using static RDHpc.Models.Participant;

namespace RDHpc.Methods.LatticeGas;

/// <summary>Turns the diffusion and the reactions of a model into rules.</summary>
internal sealed class RuleReader(Model model, Remarks remarks)
{
    public Rule[] Read()
    {
        Rule[] rules = [.. model.Species.SelectMany(Motion), .. model.Reactions.Select(Read)];
        if (rules.GroupBy(rule => rule.Name).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw new InputException(
                twins.Last().Location,
                $"The name {twins.Key} is that of a species' motion. Give the reaction another."
            );
        }

        return rules;
    }

    /// <summary>
    /// Reactants that are among the products stay as they are. The other products take the places of the other
    /// partners, then of the actor, and what is left over is offspring.
    /// </summary>
    private static Act ActOf(int actor, Reaction reaction, Reach reach)
    {
        List<int> partners = Particles(reaction.Reactants);
        List<int> products = Particles(reaction.Products);
        bool survives = !partners.Remove(actor) || products.Remove(actor);
        bool[] stay = [.. partners.Select(products.Remove)];
        var left = new Queue<int>(products);
        Fate[] fates = [.. partners.Zip(stay, FateOf)];
        Fate own = FateOf(actor, survives);
        bool moves = own.Survives && stay.All(stays => stays) && left.Count == 0;
        Deed deed = (fates.Length, left.Count) switch
        {
            (0, 0) => moves ? Deed.Hop : Deed.Change,
            (1, 0) => moves ? Deed.Exchange : Deed.Encounter,
            (0, 1) => Deed.Birth,
            _ when !moves => Deed.Compound,
            _ => throw reaction.Settings["equation"]!.Error(
                "This equation changes nothing. For a hop write \"A -> A\", and for a swap \"A + B -> B + A\"."
            ),
        };
        return new Act(deed, reach, own, fates, [.. left]);

        Fate FateOf(int species, bool stays) =>
            new(
                species,
                stays ? species
                    : left.TryDequeue(out int product) ? product
                    : Fate.Gone
            );
    }

    /// <summary>Predation takes all the prey on a site, unless the file says otherwise.</summary>
    private static Act WithPartners(Act act, Setting? partners)
    {
        bool mayTakeAll =
            act.Deed == Deed.Encounter && act.Actor.Survives && act.Partners[0].Species != act.Actor.Species;
        bool takesAll = partners is null
            ? mayTakeAll && act.Partners[0].Becomes == act.Actor.Species
            : partners.Choice("one", "all") == "all";
        if (!takesAll)
        {
            return act;
        }

        if (!mayTakeAll)
        {
            throw partners!.Error(
                "\"all\" needs an actor that stays as it is, and one partner of another species. Use \"one\"."
            );
        }

        return act with
        {
            Deed = Deed.Sweep,
        };
    }

    /// <summary>A free walker that hops with propensity k has the diffusion k·h²/(2·dimensions).</summary>
    private Rule[] Motion(Species species)
    {
        bool exchanges = species.Settings["motion"]?.Choice("hop", "exchange") == "exchange";
        if (species.Diffusion.All(coefficient => coefficient.IsZero))
        {
            if (species.Settings["motion"] is { } motion)
            {
                throw motion.Error($"{species.Name} has no diffusion, which says how often it moves. Add one.");
            }

            return [];
        }

        double[] spacings = [.. model.Domain.Axes.Select(axis => axis.Length / axis.Cells)];
        if (species.Diffusion.Distinct().Count() > 1 || spacings.Max() > spacings.Min() * (1 + 1e-9))
        {
            throw new InputException(
                species.LocationOf("diffusion"),
                "In a lattice gas all neighbours are alike. Give one diffusion and cells of equal sides, or use multiparticle."
            );
        }

        Expr propensity = species.Diffusion[0] * (2 * spacings.Length / (spacings[0] * spacings[0]));
        var act = new Act(
            exchanges ? Deed.Exchange : Deed.Hop,
            Reach.Neighbour,
            new(species.Index, species.Index),
            [],
            []
        );
        return
        [
            new Rule(
                GasColumns.MotionOf(species),
                propensity,
                [new(species.Symbol, 1)],
                [act],
                species.LocationOf("diffusion")
            ),
        ];
    }

    private Rule Read(Reaction reaction)
    {
        Setting table = reaction.Settings;
        if (reaction.Propensity is not { } propensity)
        {
            throw new InputException(
                (table["rate"] ?? table["law"])!.KeyLocation,
                "A lattice gas measures the rate, and needs the microscopic constant. Add a propensity, or use multiparticle."
            );
        }

        if (reaction.IsReversible)
        {
            throw table["equation"]!.Error("A rule of a lattice gas runs one way. Write each direction as a reaction.");
        }

        remarks.NoteIdle([table["rate"] ?? table["law"]], "the method lattice-gas, which takes the propensity");

        Reach reach = ReachOf(reaction);
        Act[] acts =
        [
            .. Actors(reaction).Select(actor => WithPartners(ActOf(actor, reaction, reach), table["partners"])),
        ];
        if (acts[0].Deed == Deed.Change)
        {
            remarks.NoteIdle([table["site"] ?? table["search"]], "a rule that needs neither a partner nor room");
        }

        return new Rule(reaction.Name, propensity, reaction.Reactants, acts, table["propensity"]!.Location);
    }

    /// <summary>By default the first reactant that survives, and if none does, each of them.</summary>
    private int[] Actors(Reaction reaction)
    {
        Concentration[] reactants = [.. reaction.Reactants.Select(one => one.Species)];
        if (reaction.Settings["actor"] is { } named)
        {
            if (reactants.FirstOrDefault(species => species.Name == named.Text()) is not { } actor)
            {
                throw named.Error(
                    $"The actor must be a reactant. {Wording.Suggest(named.Text(), reactants.Select(species => species.Name))}"
                );
            }

            return [actor.Species];
        }

        Concentration[] survivors = [.. reactants.Intersect(reaction.Products.Select(one => one.Species))];
        return
        [
            .. (survivors.Length > 0 ? survivors[..1] : reactants)
                .Select(species => species.Species)
                .DefaultIfEmpty(model.Species.Count),
        ];
    }

    private Reach ReachOf(Reaction reaction)
    {
        Setting? site = reaction.Settings["site"];
        Setting? search = reaction.Settings["search"];
        bool isOnSite = site is null
            ? reaction.Reactants.Count == 0
            : site.Choice("neighbour", "neighbor", "same") == "same";
        int mostTogether = Math.Max(Particles(reaction.Reactants).Count, Particles(reaction.Products).Count);
        if (isOnSite && mostTogether > LatticeGasMethod.Capacity(model))
        {
            throw (site ?? reaction.Settings["equation"])!.Error(
                $"This rule needs {mostTogether} particles on one site, and could never fire. Raise solver.capacity, or set site = \"neighbour\"."
            );
        }

        if (search?.Flag() != true)
        {
            return isOnSite ? Reach.OwnSite : Reach.Neighbour;
        }

        if (isOnSite)
        {
            throw search.Error(
                "The search is among neighbours, but this rule stays on its site. Remove it, or set site = \"neighbour\"."
            );
        }

        return Reach.Search;
    }
}
