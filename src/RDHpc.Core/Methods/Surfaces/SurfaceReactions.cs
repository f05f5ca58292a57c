using RDHpc.Diagnostics;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>A reaction of two molecules.</summary>
/// <param name="Dissociation">The reaction that splits its one product again, if there is one.</param>
internal sealed record BimolecularReaction(int Reaction, int? Dissociation);

/// <summary>A complex that spans a gap stays where the other membrane is within a height.</summary>
internal sealed record Tether(int Surface, Expr Height);

/// <summary>
/// The network's reactions, sorted by the step that carries them out, and checked for what membranes allow.
/// </summary>
internal sealed class SurfaceReactions
{
    private readonly Model model;

    public SurfaceReactions(Model model)
    {
        this.model = model;
        Reactions = ParticleReaction.From(model.ReactionNetwork);
        Tethers = new Tether?[model.Species.Count];
        foreach (ParticleReaction reaction in Reactions)
        {
            RequirePossible(reaction);
            TetherComplex(reaction);
        }

        Bimolecular =
        [
            .. from numbered in Reactions.Index()
            where numbered.Item.Order == 2
            select new BimolecularReaction(
                numbered.Index,
                numbered.Item.Products.Length == 1 ? numbered.Item.Reverse : null
            ),
        ];
        Unimolecular =
        [
            .. Enumerable
                .Range(0, Reactions.Length)
                .Where(i => Reactions[i].Order == 1 && Bimolecular.All(bimolecular => bimolecular.Dissociation != i)),
        ];
        IEnumerable<ParticleReaction> pairReactions = Bimolecular.Select(bimolecular =>
            Reactions[bimolecular.Reaction]
        );
        var byPair = pairReactions.GroupBy(pair => (pair.Reactants.Min(), pair.Reactants.Max()));
        if (byPair.FirstOrDefault(same => same.Count() > 1) is { } rivals)
        {
            throw new InputException(
                rivals.Last().Definition.Declaration!.Section.Location,
                $"This pair reacts by {rivals.First().Name} already. Let it bind once, and give the complex several fates."
            );
        }

        if (
            model
                .Get(ResidenceKeys.Residences)
                .FirstOrDefault(one => one.Species.Select(SurfaceOf).Distinct().Count() > 1) is
            { } residence
        )
        {
            throw new InputException(
                residence.Section.LocationOf(ResidenceKeys.Species),
                "These species live on different surfaces. Give each surface a residence of its own."
            );
        }
    }

    public ParticleReaction[] Reactions { get; }

    public BimolecularReaction[] Bimolecular { get; }

    /// <summary>
    /// The reactions of one molecule, other than the dissociations, which are stepped with their pairs.
    /// </summary>
    public int[] Unimolecular { get; }

    /// <summary>By species.</summary>
    public Tether?[] Tethers { get; }

    public int SurfaceOf(int species) => Molecule.Of(model.Species[species]).Surface;

    /// <summary>The distance at which the pair of a reaction touches.</summary>
    public Expr Radius(ParticleReaction reaction)
    {
        if (reaction.FindShared(ParticleKeys.Radius) is { } given)
        {
            return given.Value;
        }

        return Formulas.Sum(PairOf(reaction).Select(species => Molecule.Of(model.Species[species]).Radius));
    }

    /// <summary>The widest gap that it meets across.</summary>
    public Expr Height(ParticleReaction reaction) =>
        Formulas.Sum(PairOf(reaction).Select(species => Molecule.Of(model.Species[species]).EncounterHeight));

    private static int[] PairOf(ParticleReaction reaction) =>
        reaction.Order == 2 ? reaction.Reactants : [.. reaction.Products.Take(2)];

    private bool SpansGap(ParticleReaction reaction) =>
        PairOf(reaction) is [var first, var second] && SurfaceOf(first) != SurfaceOf(second);

    private void RequirePossible(ParticleReaction reaction)
    {
        if (reaction.Order == 0)
        {
            throw Refusal(
                "The method surface cannot honour births from nothing. Let a molecule make them, as in \"S -> S + A\"."
            );
        }

        if (reaction.Order == 2 && reaction.IntrinsicRate is null)
        {
            throw Refusal(
                "On a membrane, pairs obey no constant mass-action rate. Give the intrinsic_rate, an area per time."
            );
        }

        if (reaction.Order == 2 && Radius(reaction).IsZero)
        {
            throw Refusal(
                "These molecules have no size to meet with. Give the reaction a radius, or each species one."
            );
        }

        if (SpansGap(reaction) && Height(reaction).IsZero)
        {
            throw Refusal(
                "These molecules lie on different surfaces, but cannot reach across a gap. Give the species an encounter_height."
            );
        }

        // Of a pair that parts across a gap, one must stay. Every other product must lie where a reactant did.
        bool partsAcrossGap = reaction.Order == 1 && SpansGap(reaction);
        bool areProductsInReach = partsAcrossGap
            ? PairOf(reaction).Any(IsOnReactantSurface) && reaction.Products.Skip(2).All(IsOnReactantSurface)
            : reaction.Products.All(IsOnReactantSurface);
        if (!areProductsInReach)
        {
            throw Refusal(
                "A product lies on a surface that no reactant is on. Correct its surface; only a complex that splits can put a molecule across a gap."
            );
        }

        bool IsOnReactantSurface(int product) =>
            reaction.Reactants.Any(reactant => SurfaceOf(reactant) == SurfaceOf(product));

        InputException Refusal(string message) => new(reaction.Location, message);
    }

    /// <summary>Notes the complex, if a reaction makes or splits one that spans a gap.</summary>
    private void TetherComplex(ParticleReaction reaction)
    {
        int[] pair = PairOf(reaction);
        int[] otherSide = reaction.Order == 2 ? reaction.Products : reaction.Reactants;
        if (!SpansGap(reaction) || otherSide is not [var complex] || pair.Contains(complex))
        {
            return;
        }

        var tether = new Tether(
            pair.Select(SurfaceOf).First(surface => surface != SurfaceOf(complex)),
            Height(reaction)
        );
        if (Tethers[complex] is not null && Tethers[complex] != tether)
        {
            throw new InputException(
                reaction.Location,
                $"{model.Species[complex].Name} spans another gap in another reaction. Give each its own complex."
            );
        }

        Tethers[complex] = tether;
    }
}
