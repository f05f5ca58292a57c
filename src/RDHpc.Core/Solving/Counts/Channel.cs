using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Solving.Counts;

/// <summary>How a method sees one well-mixed volume of particles.</summary>
/// <param name="Size">The particles that it holds at unit concentration.</param>
/// <param name="Translate">Turns an expression of the model into a formula.</param>
/// <param name="IsContinuous">True for mean counts, which follow the rate equations.</param>
internal sealed record Vessel(
    Func<Concentration, Expr> Count,
    Expr Size,
    Func<Expr, Expr> Translate,
    bool IsContinuous = false
);

/// <summary>One way in which counts change at random.</summary>
/// <param name="Propensity">Firings per time. It is 0 where a firing would take more particles than there are.</param>
/// <param name="Changes">For each species.</param>
/// <param name="Name">For messages, such as "the reaction A -> B".</param>
internal sealed record Channel(Expr Propensity, int[] Changes, string Name, Location Location)
{
    /// <summary>Counts are doubles, and are exact well past this.</summary>
    public const double MostParticles = 1L << 52;

    /// <summary>The model's reactions, and its sources and linear terms as births and deaths.</summary>
    public static List<Channel> Of(Model model, Vessel vessel, Remarks remarks)
    {
        List<Channel> channels = [.. model.Reactions.SelectMany(reaction => Of(model, reaction, vessel, remarks))];
        foreach (Species species in model.Species)
        {
            foreach (
                (string key, Expr term) in new[]
                {
                    ("source", species.Source),
                    ("linear", species.Linear * species.Symbol),
                }
            )
            {
                if (!term.IsZero && !vessel.IsContinuous)
                {
                    remarks.Note(
                        $"{species.LocationOf(key)}: {species.Settings.Child(key)} is birth where it is positive and death where it is "
                            + "negative. For the fluctuations of opposing processes, write each as a reaction."
                    );
                }

                channels.AddRange(
                    BirthAndDeath(
                        model,
                        species,
                        vessel.Size * vessel.Translate(term),
                        vessel,
                        $"the {key} term of {species.Name}",
                        species.LocationOf(key)
                    )
                );
            }
        }

        return [.. channels.Where(channel => !channel.Propensity.IsZero)];
    }

    /// <param name="gain">Particles per time, of either sign.</param>
    public static Channel[] BirthAndDeath(
        Model model,
        Species species,
        Expr gain,
        Vessel vessel,
        string name,
        Location location
    ) =>
        new Channel(gain, [.. model.Species.Select(other => other == species ? 1 : 0)], name, location).BothWays(
            model,
            vessel
        );

    /// <summary>The message for a start, or an event, that asks for an impossible count.</summary>
    public static string Objection(Species species, double count, string where) =>
        $"{species.Name} would have {Wording.Number(count)} particles {where}. "
        + (
            count > MostParticles
                ? $"Counts overflow past {Wording.Number(MostParticles, 2)}: lower solver.system_size or the amount, or use finite-difference."
                : "Make it finite and not negative."
        );

    /// <summary>The message for a propensity that is negative or not finite.</summary>
    /// <param name="place">", x = 0.5", or nothing.</param>
    public RunException Failure(double propensity, double time, string place) =>
        new(
            $"{Location}: The propensity of {Name} is {Wording.Number(propensity)} at t = {Wording.Number(time, 10)}{place}. "
                + (
                    propensity < 0
                        ? "It must not be negative: write the opposite process as a reaction of its own."
                        : "Make it finite for all counts, 0 included."
                )
        );

    private static Channel[] Of(Model model, Reaction reaction, Vessel vessel, Remarks remarks)
    {
        var forward = new Channel(
            0,
            [.. model.Species.Select(species => reaction.Change(species.Symbol))],
            $"the reaction {reaction.Settings["equation"]!.Text().Trim()}",
            (reaction.Settings["law"] ?? reaction.Settings["rate"] ?? reaction.Settings).Location
        );
        if (reaction.Law is not { } law)
        {
            return
            [
                forward with
                {
                    Propensity = MassAction(reaction.Rate, reaction.Reactants),
                },
                forward.Reversed(MassAction(reaction.ReverseRate, reaction.Products)),
            ];
        }

        forward = forward with { Propensity = vessel.Size * vessel.Translate(law) };
        if (reaction.IsReversible && !vessel.IsContinuous)
        {
            remarks.Warn(
                $"net flux {reaction.Name}",
                $"{forward.Location}: This law gives only the net flux, so {forward.Name} runs one way at a time, and "
                    + "fluctuates too little. Write each direction as a reaction."
            );
        }

        return reaction.IsReversible ? forward.BothWays(model, vessel) : [forward.IfPossible(model, vessel)];

        // rate·n(n − 1)…/V^(order − 1)
        Expr MassAction(Expr rate, IReadOnlyList<Participant> side) =>
            side.SelectMany(
                    one => Enumerable.Range(0, one.Count),
                    (one, taken) => vessel.Count(one.Species) - (vessel.IsContinuous ? 0 : taken)
                )
                .Aggregate(
                    vessel.Translate(rate) * Power(vessel.Size, 1 - side.Sum(one => one.Count)),
                    (product, factor) => product * factor
                );
    }

    private Channel Reversed(Expr propensity) =>
        this with
        {
            Propensity = propensity,
            Changes = [.. Changes.Select(change => -change)],
        };

    private Channel[] BothWays(Model model, Vessel vessel) =>
        [
            (this with { Propensity = Max(Propensity, 0) }).IfPossible(model, vessel),
            Reversed(Max(-Propensity, 0)).IfPossible(model, vessel),
        ];

    private Channel IfPossible(Model model, Vessel vessel)
    {
        Expr lacking = Any(
            model
                .Species.Where(one => Changes[one.Index] < 0 && !vessel.IsContinuous)
                .Select(one => vessel.Count(one.Symbol) < -Changes[one.Index])
        );
        return this with { Propensity = If(lacking, 0, Propensity) };
    }
}
