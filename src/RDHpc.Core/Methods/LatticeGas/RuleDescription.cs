using RDHpc.Diagnostics;
using RDHpc.Models;

namespace RDHpc.Methods.LatticeGas;

/// <summary>Says in words what a rule does, so that the user can check how an equation was understood.</summary>
internal sealed class RuleDescription(Model model)
{
    public string Of(UpdateRule rule) =>
        $"{rule.Name}, propensity {rule.Propensity}: {string.Join("; or ", rule.Moves.Select(Of))}";

    private string Of(LatticeMove move)
    {
        string where = move.Target switch
        {
            TargetSite.Neighbour => "a neighbour",
            TargetSite.Search => "a suitable neighbour",
            _ => "the same site",
        };
        List<string> effects = [];
        if (move.Kind == MoveKind.Hop)
        {
            effects.Add($"hops to {where}");
        }
        else if (move.Kind == MoveKind.Exchange)
        {
            string partner = move.Partners is [var one] ? Name(one.Species) : "any particle";
            effects.Add($"swaps with {partner} on {where}");
        }
        else
        {
            string howMany = move.Kind == MoveKind.ReactWithAll ? "all" : "one";
            effects.AddRange(
                move.Partners.Select(partner => $"{EffectOn(partner)} {howMany} {Name(partner.Species)} on {where}")
            );
        }

        effects.AddRange(move.Offspring.Select(species => $"adds {Name(species)} on {where}"));
        if (!move.Actor.Survives)
        {
            effects.Add(move.Actor.Product == SpeciesChange.Removed ? "goes" : $"becomes {Name(move.Actor.Product)}");
        }

        return $"{Name(move.Actor.Species)} {Wording.List(effects)}";
    }

    private string EffectOn(SpeciesChange partner)
    {
        if (partner.Survives)
        {
            return "needs";
        }

        return partner.Product == SpeciesChange.Removed ? "removes" : $"makes {Name(partner.Product)} of";
    }

    private string Name(int species) => species < model.Species.Count ? model.Species[species].Name : "a site";
}
