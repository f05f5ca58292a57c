using RDHpc.Expressions;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [[potentials]].</summary>
internal static class PotentialKeys
{
    public static Key<(Concentration First, Concentration Second)> Between { get; } =
        new(
            "potentials.between",
            KeyRole.Common,
            KeyTypes.SpeciesName.Pair("two species, as in [\"A\", \"B\"]"),
            "The potential acts between particles of these two species."
        )
        {
            IsRequired = true,
            Example = "[\"A\", \"B\"]",
        };

    public static Key<Expr> Energy { get; } =
        new(
            "potentials.energy",
            KeyRole.Common,
            KeyTypes.Expression(Uses.Distance),
            "The energy of a pair is an expression of its distance `r`."
        )
        {
            IsRequired = true,
            Example = "\"5*(r - 1)^2\"",
        };

    public static Key<double> Cutoff { get; } =
        new("potentials.cutoff", KeyRole.Common, KeyTypes.Positive, "The energy is 0 from this distance on.")
        {
            IsRequired = true,
            Example = "1",
        };

    public static Key<IReadOnlyList<Potential>> Potentials { get; } =
        new(
            "potentials",
            KeyRole.Equation,
            CompoundKeyTypes.TableList([Between, Energy, Cutoff], Read),
            "Each table gives the energy of a pair of [particles](brownian.md)."
        );

    private static Potential Read(Section table)
    {
        (Concentration first, Concentration second) = table.Get(Between);
        Expr energy = table.Get(Energy);
        if (energy.Symbols<Parameter>().Any(parameter => parameter.Name == "r"))
        {
            throw table
                .Require(Energy)
                .Error("The parameter r hides the distance r here. Give the parameter another name.");
        }

        return new Potential(first, second, energy, table.Get(Cutoff), table);
    }
}
