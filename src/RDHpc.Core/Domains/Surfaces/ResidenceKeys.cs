using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Domains.Surfaces;

/// <summary>The keys of [residences.NAME].</summary>
internal static class ResidenceKeys
{
    public static Key<IReadOnlyList<Concentration>> Species { get; } =
        new(
            "residences.species",
            KeyRole.Common,
            KeyTypes.SpeciesName.OneOrMany().Where(names => names.Count > 0, "at least one species"),
            "The molecules of these species are followed."
        )
        {
            IsRequired = true,
            Example = "[\"R\", \"bound\"]",
        };

    public static Key<Expr> Region { get; } =
        new(
            "residences.region",
            KeyRole.Common,
            KeyTypes.FunctionOfPlace,
            "The region is where this condition on place holds."
        )
        {
            Default = 1,
        };

    public static Key<double> Probe { get; } =
        new(
            "residences.probe",
            KeyRole.Common,
            KeyTypes.Positive,
            "The region is narrowed to where a molecule of this steric height does not fit."
        );

    public static Key<double> Threshold { get; } =
        new(
            "residences.threshold",
            KeyRole.Common,
            KeyTypes.Positive,
            "An unbroken stay of this length is an activation."
        );

    public static Key<IReadOnlyList<Residence>> Residences { get; } =
        new(
            "residences",
            KeyRole.Equation,
            CompoundKeyTypes.NamedTables("residence", [Species, Region, Probe, Threshold], Read),
            "Each table measures the stays of molecules in a region of a [membrane](surfaces.md)."
        );

    private static Residence Read(Section table)
    {
        int[] species = [.. table.Get(Species).Select(symbol => symbol.Species)];
        if (!table.Has(Region) && !table.Has(Probe))
        {
            throw table.Error("A residence needs a region, as in region = \"z < 0\", or the height of a probe.");
        }

        return new Residence(
            table.Name,
            species,
            table.Get(Region),
            table.Find(Probe)?.Value,
            table.Find(Threshold)?.Value,
            table
        );
    }
}
