using RDHpc.Expressions;
using RDHpc.Models.Files;
using RDHpc.Models.Reading;
using RDHpc.Models.Terms;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [species.NAME]. Those of a term stand beside that term.</summary>
internal static class SpeciesKeys
{
    private const Uses AtStart =
        Uses.PlaceAndTime
        | Uses.Species
        | Uses.Reductions
        | Uses.Convolutions
        | Uses.RandomDraws
        | Uses.ComplexIfSpeciesIs;

    public static Key<Expr> Initial { get; } =
        new(
            "species.initial",
            KeyRole.Common,
            KeyTypes.Expression(AtStart),
            "The value at t = 0 is an expression of place. Other species in it stand for their initial values."
        )
        {
            Default = 0,
        };

    public static Key<Expr> Exact { get; } =
        new(
            "species.exact",
            KeyRole.Common,
            KeyTypes.Expression(Uses.PlaceAndTime | Uses.Complex),
            "A known solution, as an expression of place and time, adds the observables `NAME_error_max` and `NAME_error_l2`."
        );

    public static Key Boundary { get; } =
        new(
            "species.boundary",
            KeyRole.Common,
            BoundaryKeys.Shape,
            "These [conditions](model-file.md#boundaries) replace the domain's, on the sides that they name."
        );

    public static Key<bool> Complex { get; } =
        new(
            "species.complex",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `true`, the species is a [complex field](model-file.md#complex-fields)."
        )
        {
            Default = false,
        };

    public static Key<long> Count { get; } =
        new(
            "species.count",
            KeyRole.Equation,
            KeyTypes.Count(least: 0),
            "A stochastic method starts with [exactly so many particles](gillespie.md#from-concentrations-to-particles)."
        );

    public static Key<IReadOnlyList<double>> Position { get; } =
        new(
            "species.position",
            KeyRole.Equation,
            new(CompoundKeyTypes.OneOrListOf(new NumberShape(), most: 3), ReadPosition),
            "All the particles of `count` start at this point."
        );

    public static IReadOnlyList<Key> All { get; } =
    [.. TermCatalog.Keys, Initial, Exact, Boundary, Complex, Count, Position];

    private static double[] ReadPosition(Section species, Setting position)
    {
        species.Require(Count, "count = 1000, the number of particles at that position");
        if (species.Find(Initial) is { } initial)
        {
            throw initial.Error("position puts all particles at one point, so initial would be ignored. Keep one.");
        }

        if (species.Dimensions == 0)
        {
            throw position.Error("A well-mixed model has no places. Remove it, or add a [domain].");
        }

        if (species.Dimensions > 1 && position.Value is not Sequence)
        {
            throw position.WrongKind($"a list of {species.Dimensions} coordinates");
        }

        return species.Scope.PerAxis(position, species.Scope.Number);
    }
}
