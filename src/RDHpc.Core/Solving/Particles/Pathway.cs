using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;

namespace RDHpc.Solving.Particles;

/// <summary>One direction of a reaction, or a part of a source.</summary>
/// <param name="Products">A reactant that survives has the same place here as among the reactants.</param>
/// <param name="Settings">The table that it comes from.</param>
internal sealed record Pathway(string Name, int[] Reactants, int[] Products, Setting Settings, Location Location)
{
    /// <summary>The mass-action constant, if one is given.</summary>
    public Expr? Rate { get; init; }

    public Expr? IntrinsicRate { get; init; }

    /// <summary>The key of its direction: rate, or reverse_rate.</summary>
    public string RateKey { get; init; } = "rate";

    /// <summary>The number of the pathway that undoes it, which may be written as a reaction of its own.</summary>
    public int? Reverse { get; init; }

    /// <summary>Without a partner, a particle reacts at its macroscopic rate.</summary>
    public Expr OwnRate => Rate ?? IntrinsicRate!;

    public int Order => Reactants.Length;

    /// <summary>True if two particles meet or part.</summary>
    public bool HasPair => Math.Max(Order, Products.Length) >= 2;

    /// <summary>The number of products that need a new id.</summary>
    public int Births =>
        Products.Length - (Products.Length > 0 && KeepsId(0) ? 1 : 0) - (Products.Length > 1 && KeepsId(1) ? 1 : 0);

    /// <summary>A particle that survives, or only changes its species, keeps its id.</summary>
    public bool KeepsId(int product) =>
        product < Order && (Products.Length == Order || Products[product] == Reactants[product]);

    public static Pathway[] Of(Model model)
    {
        List<Pathway> all = [];
        foreach (Reaction reaction in model.Reactions)
        {
            Setting table = reaction.Settings;
            if (table["law"] is { } law)
            {
                throw law.Error(
                    "Particles react by mass action, so they cannot honour a law. Write its elementary steps, or use multiparticle."
                );
            }

            all.Add(
                Direction(
                    reaction.Name,
                    reaction.Reactants,
                    reaction.Products,
                    table,
                    "rate",
                    reaction.Rate,
                    reaction.IntrinsicRate
                )
            );
            if (reaction.IsReversible)
            {
                all.Add(
                    Direction(
                        $"{reaction.Name}_reverse",
                        reaction.Products,
                        reaction.Reactants,
                        table,
                        "reverse_rate",
                        reaction.ReverseRate,
                        reaction.IntrinsicReverseRate
                    )
                );
                (all[^2], all[^1]) = (
                    all[^2] with
                    {
                        Reverse = all.Count - 1,
                    },
                    all[^1] with
                    {
                        Reverse = all.Count - 2,
                    }
                );
            }
        }

        all.AddRange(model.Species.SelectMany(Terms));
        for (int i = 0; i < all.Count; i++)
        {
            if (
                all[i].Reverse is null
                && all.FindIndex(i + 1, other => other.Reverse is null && other.Undoes(all[i])) is >= 0 and var j
            )
            {
                (all[i], all[j]) = (
                    all[i] with
                    {
                        Reverse = j,
                    },
                    all[j] with
                    {
                        Reverse = i,
                        Reactants = all[i].Products,
                        Products = all[i].Reactants,
                    }
                );
            }
        }

        if (all.GroupBy(one => one.Name).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            throw twins
                .First()
                .Settings.Error($"Two processes would be called {twins.Key}. Give the reaction another name.");
        }

        return [.. all];
    }

    private static Pathway Direction(
        string name,
        IEnumerable<Participant> from,
        IEnumerable<Participant> to,
        Setting table,
        string key,
        Expr rate,
        Expr? intrinsic
    )
    {
        List<int> reactants = Participant.Particles(from);
        List<int> products = Participant.Particles(to);
        Setting source = table[key] ?? table[$"intrinsic_{key}"] ?? table["probability"] ?? table;
        if (reactants.Count > 2)
        {
            throw table["equation"]!.Error(
                "Only two particles meet at a time. Write it as steps with an intermediate, or use multiparticle."
            );
        }

        if (reactants.Count < 2 && table[key] is null && intrinsic is null)
        {
            throw source.Error($"A probability is for two particles that meet. Add {key}.");
        }

        if (rate.DependsOn(Dependence.State) || (reactants.Count == 2 && rate.DependsOn(~Dependence.Parameters)))
        {
            throw source.Error(
                reactants.Count == 2
                    ? "Pairs are calibrated for one rate, so it must be a constant. Give one, or use multiparticle."
                    : "A particle's rate may depend on place and time, but not on species. Write the partner in the equation, or use multiparticle."
            );
        }

        List<int> survivors = [.. reactants.ToArray().Where(products.Remove).Order()];
        survivors.ForEach(species => reactants.Remove(species));
        return new Pathway(name, [.. survivors, .. reactants], [.. survivors, .. products], table, source.Location)
        {
            Rate = table[key] is null ? null : rate,
            IntrinsicRate = intrinsic,
            RateKey = key,
        };
    }

    /// <summary>a + b·u is birth at a, and death or division at b.</summary>
    private static IEnumerable<Pathway> Terms(Species species)
    {
        Expr term = species.Source + species.Linear * species.Symbol;
        int own = species.Index;
        Location place = species.LocationOf(species.Source.IsZero ? "linear" : "source");
        Expr birth = term.Substitute(symbol => symbol == species.Symbol ? Expr.Zero : null);
        Expr growth = term.IsAffineInSpecies() ? term.Partial(species.Symbol) : term;
        if (birth.DependsOn(Dependence.State) || growth.DependsOn(Dependence.State))
        {
            throw new InputException(
                place,
                $"For particles a source may only be a + b*{species.Name}. Write the rest as reactions, or use multiparticle."
            );
        }

        (string Name, int[] From, int[] To, Expr Rate)[] parts =
        [
            ("birth", [], [own], birth),
            ("death", [own], [], Formulas.Max(-growth, 0)),
            ("division", [own], [own, own], Formulas.Max(growth, 0)),
        ];
        return parts
            .Where(part => !part.Rate.IsZero)
            .Select(part => new Pathway($"{species.Name}_{part.Name}", part.From, part.To, species.Settings, place)
            {
                Rate = part.Rate,
            });
    }

    private bool Undoes(Pathway other) =>
        Reactants.Order().SequenceEqual(other.Products.Order())
        && Products.Order().SequenceEqual(other.Reactants.Order());
}
