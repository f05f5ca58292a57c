using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>A pathway of two molecules.</summary>
/// <param name="Undoing">The pathway that splits its one product again, if there is one.</param>
internal sealed record Meeting(int Pathway, int? Undoing);

/// <summary>A complex that spans a gap stays where the other membrane is within a height.</summary>
internal sealed record Tether(int Surface, Expr Height);

/// <summary>A model's reactions, checked for what membranes allow.</summary>
internal sealed class Chemistry
{
    private readonly Model model;

    public Chemistry(Model model)
    {
        this.model = model;
        Pathways = Pathway.Of(model);
        Tethers = new Tether?[model.Species.Count];
        Array.ForEach(Pathways, Review);
        Meetings =
        [
            .. from numbered in Pathways.Index()
            where numbered.Item.Order == 2
            select new Meeting(numbered.Index, numbered.Item.Products.Length == 1 ? numbered.Item.Reverse : null),
        ];
        Lone =
        [
            .. Enumerable
                .Range(0, Pathways.Length)
                .Where(i => Pathways[i].Order == 1 && Meetings.All(meeting => meeting.Undoing != i)),
        ];
        if (
            Meetings
                .Select(meeting => Pathways[meeting.Pathway])
                .GroupBy(pair => (pair.Reactants.Min(), pair.Reactants.Max()))
                .FirstOrDefault(same => same.Count() > 1) is
            { } twins
        )
        {
            throw twins
                .Last()
                .Settings.Error(
                    $"This pair reacts by {twins.First().Name} already. Let it bind once, and give the complex several fates."
                );
        }

        foreach (
            Residence residence in model.Residences.Where(one => one.Species.Select(SurfaceOf).Distinct().Count() > 1)
        )
        {
            throw residence.Settings["species"]!.Error(
                "These species live on different surfaces. Give each surface a residence of its own."
            );
        }
    }

    public Pathway[] Pathways { get; }

    public Meeting[] Meetings { get; }

    /// <summary>The pathways of one molecule that undo no meeting.</summary>
    public int[] Lone { get; }

    /// <summary>By species.</summary>
    public Tether?[] Tethers { get; }

    public int SurfaceOf(int species) => model.Species[species].Molecule!.Surface;

    /// <summary>The distance at which the pair of a pathway touches.</summary>
    public Expr Radius(Pathway pathway)
    {
        if (
            (pathway.Settings["radius"] ?? Pathways.ElementAtOrDefault(pathway.Reverse ?? -1)?.Settings["radius"]) is
            { } given
        )
        {
            if (model.Solver.Number(given) is not (> 0 and var radius))
            {
                throw given.WrongKind("above 0");
            }

            return radius;
        }

        return Formulas.Sum(PairOf(pathway).Select(species => model.Species[species].Molecule!.Radius));
    }

    /// <summary>The widest gap that it meets across.</summary>
    public Expr Height(Pathway pathway) =>
        Formulas.Sum(PairOf(pathway).Select(species => model.Species[species].Molecule!.EncounterHeight));

    private static int[] PairOf(Pathway pathway) =>
        pathway.Order == 2 ? pathway.Reactants : [.. pathway.Products.Take(2)];

    private void Review(Pathway pathway)
    {
        int[] pair = PairOf(pathway);
        int[] lone = pathway.Order == 2 ? pathway.Products : pathway.Reactants;
        bool spans = pair is [var first, var second] && SurfaceOf(first) != SurfaceOf(second);
        IEnumerable<int> local = pathway.Order == 1 && spans ? pathway.Products.Skip(2) : pathway.Products;
        string? fault =
            pathway.Order == 0
                ? "The method surface cannot honour births from nothing. Let a molecule make them, as in \"S -> S + A\"."
            : pathway.Order == 2 && pathway.IntrinsicRate is null
                ? "On a membrane, pairs obey no constant mass-action rate. Give the intrinsic_rate, an area per time."
            : pathway.Order == 2 && Radius(pathway).IsZero
                ? "These molecules have no size to meet with. Give the reaction a radius, or each species one."
            : spans && Height(pathway).IsZero
                ? "These molecules lie on different surfaces, but cannot reach across a gap. Give the species an encounter_height."
            : local.Any(product => pathway.Reactants.All(reactant => SurfaceOf(reactant) != SurfaceOf(product)))
            || (spans && pathway.Order == 1 && pair.All(product => SurfaceOf(product) != SurfaceOf(lone[0])))
                ? "A product lies on a surface that no reactant is on. Correct its surface; only a complex that splits can put a molecule across a gap."
            : null;
        if (fault is not null)
        {
            throw new InputException(pathway.Location, fault);
        }

        if (spans && lone is [var complex] && !pair.Contains(complex))
        {
            var tether = new Tether(
                pair.Select(SurfaceOf).First(surface => surface != SurfaceOf(complex)),
                Height(pathway)
            );
            Tethers[complex] =
                Tethers[complex] is null || Tethers[complex] == tether
                    ? tether
                    : throw new InputException(
                        pathway.Location,
                        $"{model.Species[complex].Name} spans another gap in another reaction. Give each its own complex."
                    );
        }
    }
}
