using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;

namespace RDHpc.Models.Kinetics;

/// <summary>Writes the source and the linear term of a species' equation as reactions.</summary>
internal static class SourceReactions
{
    /// <summary>Each term is a birth where it is positive, and a death where it is negative.</summary>
    public static IEnumerable<OneWayReaction> BirthsAndDeaths(Species species) =>
        [
            .. BirthAndDeath(species, Source.Key, species.Source),
            .. BirthAndDeath(species, LinearTerm.Key, species.Linear * species.Symbol),
        ];

    /// <summary>True if the two terms add up to a + b·u, where a and b depend on no species.</summary>
    public static bool IsAffine(Species species)
    {
        (Expr constant, Expr slope) = Coefficients(species);
        return !constant.DependsOn(Dependence.State) && !slope.DependsOn(Dependence.State);
    }

    /// <summary>
    /// The terms a + b·u by mass action: ∅ → u at the rate a, and u → ∅ at −b or u → 2u at b, whichever is positive.
    /// </summary>
    public static IEnumerable<OneWayReaction> Elementary(Species species)
    {
        Location location = species.LocationOf(species.Source.IsZero ? LinearTerm.Key : Source.Key);
        if (!IsAffine(species))
        {
            throw new RefusalException(
                location,
                $"For particles a source may only be a + b*{species.Name}.",
                "Write the rest as reactions"
            );
        }

        (Expr constant, Expr slope) = Coefficients(species);
        Participant[] one = [new(species.Symbol, 1)];
        Participant[] two = [new(species.Symbol, 2)];
        (string Name, Stoichiometry Stoichiometry, Expr RateConstant)[] processes =
        [
            ("birth", new([], one), constant),
            ("death", new(one, []), Formulas.Max(-slope, 0)),
            ("division", new(one, two), Formulas.Max(slope, 0)),
        ];
        return processes
            .Where(process => !process.RateConstant.IsZero)
            .Select(process => new OneWayReaction
            {
                Name = $"{species.Name}_{process.Name}",
                Description = $"the {process.Name} of {species.Name}",
                Location = location,
                Stoichiometry = process.Stoichiometry,
                RateLaw = new MassAction(process.RateConstant),
            });
    }

    private static (Expr Constant, Expr Slope) Coefficients(Species species)
    {
        Expr sum = species.Source + species.Linear * species.Symbol;
        Expr constant = sum.Substitute(symbol => symbol == species.Symbol ? Expr.Zero : null);
        Expr slope = sum.IsAffineInSpecies() ? sum.Partial(species.Symbol) : sum;
        return (constant, slope);
    }

    private static OneWayReaction[] BirthAndDeath(Species species, Key key, Expr term)
    {
        if (term.IsZero)
        {
            return [];
        }

        var birth = new OneWayReaction
        {
            Name = $"{species.Name}_{key.Name}_birth",
            Description = $"the {key.Name} term of {species.Name}",
            Location = species.LocationOf(key),
            Stoichiometry = new Stoichiometry([], [new Participant(species.Symbol, 1)]),
            RateLaw = new NetRateLaw(term, IsForward: true),
        };
        OneWayReaction death = birth with
        {
            Name = $"{species.Name}_{key.Name}_death",
            Stoichiometry = birth.Stoichiometry.Reversed(),
            RateLaw = new NetRateLaw(term, IsForward: false),
        };
        return [birth, death];
    }
}
