using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Models.Kinetics;
using RDHpc.Models.Terms;
using RDHpc.Solving.Counts;

namespace RDHpc.Methods.LatticeGas;

/// <summary>Turns the diffusion and the reactions of a model into rules.</summary>
internal sealed class RuleCompiler(Model model, Remarks remarks)
{
    public UpdateRule[] Compile()
    {
        UpdateRule[] rules = [.. model.Species.SelectMany(Motion), .. model.ReactionNetwork.Reactions.Select(RuleOf)];
        if (rules.GroupBy(rule => rule.Name).FirstOrDefault(same => same.Count() > 1) is { } namesakes)
        {
            throw new InputException(
                namesakes.Last().Location,
                $"The name {namesakes.Key} is that of a species' motion. Give the reaction another."
            );
        }

        return rules;
    }

    /// <summary>
    /// Reactants that are among the products stay as they are. The other products take the places of the other
    /// partners, then of the actor, and what is left over is offspring.
    /// </summary>
    private static LatticeMove MoveOf(int actor, OneWayReaction reaction, TargetSite target)
    {
        List<int> partners = reaction.Stoichiometry.ReactantMolecules();
        List<int> products = reaction.Stoichiometry.ProductMolecules();

        // Without reactants the site acts, and survives.
        bool isParticle = partners.Remove(actor);
        bool survives = !isParticle || products.Remove(actor);
        bool[] partnerSurvives = new bool[partners.Count];
        for (int i = 0; i < partners.Count; i++)
        {
            partnerSurvives[i] = products.Remove(partners[i]);
        }

        var offspring = new Queue<int>(products);
        var changes = new SpeciesChange[partners.Count];
        for (int i = 0; i < partners.Count; i++)
        {
            changes[i] = ChangeOf(partners[i], partnerSurvives[i]);
        }

        SpeciesChange own = ChangeOf(actor, survives);
        bool onlyMoves = own.Survives && !partnerSurvives.Contains(false) && offspring.Count == 0;
        if (onlyMoves && changes.Length > 1)
        {
            throw new InputException(
                reaction.Declaration!.EquationLocation,
                "This equation changes nothing. For a hop write \"A -> A\", and for a swap \"A + B -> B + A\"."
            );
        }

        MoveKind kind = (changes.Length, offspring.Count) switch
        {
            (0, 0) => onlyMoves ? MoveKind.Hop : MoveKind.Change,
            (1, 0) => onlyMoves ? MoveKind.Exchange : MoveKind.ReactWithOne,
            (0, 1) => MoveKind.Birth,
            _ => MoveKind.Compound,
        };
        return new LatticeMove(kind, target, own, changes, [.. offspring]);

        SpeciesChange ChangeOf(int species, bool remains)
        {
            if (remains)
            {
                return new SpeciesChange(species, species);
            }

            return new SpeciesChange(species, offspring.Count > 0 ? offspring.Dequeue() : SpeciesChange.Removed);
        }
    }

    /// <summary>Predation takes all the prey on a site, unless the file says otherwise.</summary>
    private static LatticeMove WithPartners(LatticeMove move, Given<string>? partners)
    {
        bool mayTakeAll =
            move.Kind == MoveKind.ReactWithOne && move.Actor.Survives && move.Partners[0].Species != move.Actor.Species;
        bool takesAll = partners is null
            ? mayTakeAll && move.Partners[0].Product == move.Actor.Species
            : partners.Value == "all";
        if (!takesAll)
        {
            return move;
        }

        if (!mayTakeAll)
        {
            throw partners!.Error(
                "\"all\" needs an actor that stays as it is, and one partner of another species. Use \"one\"."
            );
        }

        return move with
        {
            Kind = MoveKind.ReactWithAll,
        };
    }

    /// <summary>A free walker that hops with propensity k has the diffusion k·h²/(2·dimensions).</summary>
    private UpdateRule[] Motion(Species species)
    {
        bool exchanges = species.Get(GasKeys.Motion) == "exchange";
        if (species.Diffusion.All(coefficient => coefficient.IsZero))
        {
            if (species.Find(GasKeys.Motion) is { } motion)
            {
                throw motion.Error($"{species.Name} has no diffusion, which says how often it moves. Add one.");
            }

            return [];
        }

        double h = model.Domain.Axes[0].Length / model.Domain.Axes[0].Cells;
        Expr propensity = species.Diffusion[0] * (2 * model.Domain.Dimensions / (h * h));
        var move = new LatticeMove(
            exchanges ? MoveKind.Exchange : MoveKind.Hop,
            TargetSite.Neighbour,
            new(species.Index, species.Index),
            [],
            []
        );
        return
        [
            new UpdateRule(
                GasColumns.MotionOf(species),
                propensity,
                new Stoichiometry([new(species.Symbol, 1)], [new(species.Symbol, 1)]),
                [move],
                species.LocationOf(Diffusion.Key)
            ),
        ];
    }

    private UpdateRule RuleOf(OneWayReaction oneWay)
    {
        Reaction reaction = oneWay.Declaration!;
        Section table = reaction.Section;
        Given? macroscopic = table.Find(ReactionKeys.Rate) ?? table.Find(ReactionKeys.Law);
        if (reaction.Propensity is not { } propensity)
        {
            throw new RefusalException(
                macroscopic!.KeyLocation,
                "A lattice gas measures the rate, and needs the microscopic constant.",
                "Add a propensity"
            );
        }

        if (reaction.IsReversible)
        {
            throw new RefusalException(
                reaction.EquationLocation,
                "A rule of a lattice gas runs one way.",
                "Write each direction as a reaction"
            );
        }

        remarks.NoteUnused("the method lattice-gas, which takes the propensity", macroscopic);
        TargetSite target = TargetOf(reaction);
        LatticeMove[] moves =
        [
            .. Actors(reaction)
                .Select(actor => WithPartners(MoveOf(actor, oneWay, target), table.Find(GasKeys.Partners))),
        ];
        if (moves[0].Kind == MoveKind.Change)
        {
            remarks.NoteUnused(
                "a rule that needs neither a partner nor room",
                table.Find(GasKeys.Site),
                table.Find(GasKeys.Search)
            );
        }

        return new UpdateRule(
            oneWay.Name,
            propensity,
            oneWay.Stoichiometry,
            moves,
            table.LocationOf(ReactionKeys.Propensity)
        );
    }

    /// <summary>By default the first reactant that survives, and if none does, each of them.</summary>
    private int[] Actors(Reaction reaction)
    {
        Concentration[] reactants = [.. reaction.Reactants.Select(one => one.Species)];
        if (reaction.Section.Find(GasKeys.Actor) is { } named)
        {
            if (reactants.FirstOrDefault(species => species.Name == named.Value) is not { } actor)
            {
                throw named.Error(
                    $"The actor must be a reactant. {Wording.Suggest(named.Value, reactants.Select(species => species.Name))}"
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

    private TargetSite TargetOf(Reaction reaction)
    {
        Given<string>? site = reaction.Section.Find(GasKeys.Site);
        Given<bool>? search = reaction.Section.Find(GasKeys.Search);
        bool isOnSite = site is null ? reaction.Reactants.Count == 0 : site.Value == "same";
        int mostTogether = Math.Max(reaction.Stoichiometry.Order, reaction.Stoichiometry.Reversed().Order);
        if (isOnSite && mostTogether > model.Get(GasKeys.Capacity))
        {
            throw new InputException(
                site?.Location ?? reaction.EquationLocation,
                $"This rule needs {mostTogether} particles on one site, and could never fire. Raise solver.capacity, or set site = \"neighbour\"."
            );
        }

        if (search is not { Value: true })
        {
            return isOnSite ? TargetSite.OwnSite : TargetSite.Neighbour;
        }

        if (isOnSite)
        {
            throw search.Error(
                "The search is among neighbours, but this rule stays on its site. Remove it, or set site = \"neighbour\"."
            );
        }

        return TargetSite.Search;
    }
}
