using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using RDHpc.Diagnostics;

namespace RDHpc.Methods.Brownian;

/// <summary>What is asked of one way in which a pair reacts.</summary>
/// <param name="Rate">Volume per time, for one pair. Null if it is to be found.</param>
/// <param name="IsUndone">True if the reverse reaction makes such pairs.</param>
/// <param name="Separation">The distance at which it does, if that is given.</param>
/// <param name="Rebinding">The chance that they then react again, if that is.</param>
internal sealed record Wish(
    double? Rate,
    double? Probability,
    bool IsUndone,
    double? Separation,
    double? Rebinding,
    Location Location
);

/// <summary>What meets a <see cref="Wish"/>.</summary>
/// <param name="Hazard">λΔt. The pair reacts in a step with the chance 1 − exp(−Σ hazards).</param>
internal sealed record Binding(double Radius, double Hazard, double Separation, double Rebinding, double Rate);

/// <summary>
/// Calibrates all the ways in which one pair of species reacts, which share a radius. In the steady state each gives
/// back what it takes, so that Σ κ·(1 − φ) is the irreversible rate of the pair, where φ is the chance of rebinding.
/// </summary>
/// <param name="diffusion">Of the two together.</param>
internal sealed class LambdaRho(IReadOnlyList<Wish> wishes, double diffusion, double step)
{
    /// <summary>1 − exp(−this) is 1, and it can still be shared out.</summary>
    private const double Certain = 40;

    private const double DefaultProbability = 0.5;

    private Location Place => wishes[0].Location;

    /// <param name="radius">Null has it found, for the given probability or for one half.</param>
    public Binding[] Solve(double? radius)
    {
        if (!(diffusion > 0))
        {
            throw new InputException(
                Place,
                "Neither partner diffuses, so they cannot meet at any rate. Give one a diffusion, or set solver.scheme = \"doi\"."
            );
        }

        if (wishes.All(wish => wish.Rate is null))
        {
            if (radius is not { } given)
            {
                throw new InputException(Place, "Without a rate, the radius cannot be found. Add one of them.");
            }

            return Describe(given, Total(wishes.Sum(wish => HazardOf(wish.Probability!.Value))), null);
        }

        if (wishes.Count > 1 && wishes.Any(wish => wish.Probability is not null))
        {
            throw new InputException(
                Place,
                "These partners react in several ways, which are calibrated together. Give each a rate and no probability, or each only a probability."
            );
        }

        if (wishes.All(wish => wish.Rate == 0))
        {
            return Describe(radius ?? 0, 0, null);
        }

        double probability = wishes[0].Probability ?? DefaultProbability;
        if (radius is not { } known)
        {
            return Describe(RadiusFor(probability), probability, null);
        }

        if (wishes[0].Probability is null)
        {
            return Describe(known, ProbabilityFor(known), null);
        }

        return Describe(known, probability, SeparationFor(known, probability));

        static double Total(double hazard) => -SpecialFunctions.Expm1(-hazard);
    }

    private static double HazardOf(double probability) => Math.Min(-SpecialFunctions.Log1p(-probability), Certain);

    /// <summary>The zero of a rising function of a positive number, to twelve digits.</summary>
    private static double Root(Func<double, double> rising, double guess)
    {
        double low = guess;
        double high = guess;
        for (; rising(high) < 0; high *= 4)
        {
            low = high;
        }

        for (; rising(low) > 0; low /= 4)
        {
            high = low;
        }

        return low == high ? low : Math.Exp(RootOfLogarithm());

        double RootOfLogarithm()
        {
            if (
                Brent.TryFindRoot(
                    x => rising(Math.Exp(x)),
                    Math.Log(low) - 1e-12,
                    Math.Log(high) + 1e-12,
                    1e-12,
                    200,
                    out double root
                )
                || Math.Abs(rising(Math.Exp(root))) < 1e-8
            )
            {
                return root;
            }

            throw new InvalidOperationException("A bracketed root was not found.");
        }
    }

    private Rebinding At(double radius, double probability) =>
        new(Math.Sqrt(2 * diffusion * step) / radius, Math.Min(probability, 1));

    private static double RebindingOf(Wish wish, Rebinding pair, double radius) =>
        !wish.IsUndone ? 0 : wish.Rebinding ?? pair.ChanceAt(wish.Separation / radius ?? 1);

    /// <summary>What the pair would give, over what is asked of it.</summary>
    private double Supply(double radius, double probability)
    {
        Rebinding pair = At(radius, probability);
        double asked = wishes.Sum(wish => wish.Rate!.Value * (1 - RebindingOf(wish, pair, radius)));
        return Math.Min(pair.Irreversible * radius * radius * radius / step / Math.Max(asked, 0), 1e6);
    }

    private double RadiusFor(double probability) =>
        Root(
            radius => Supply(radius, probability) - 1,
            Math.Cbrt(wishes.Sum(wish => wish.Rate!.Value) * step / (4 * probability))
        );

    private double ProbabilityFor(double radius)
    {
        if (Supply(radius, 1) is < 1 and var most)
        {
            double rate = wishes.Sum(wish => wish.Rate!.Value);
            bool shorterStepsHelp =
                new LambdaRho(wishes, diffusion, 1e-7 * radius * radius / diffusion).Supply(radius, 1) > 1;
            throw new InputException(
                Place,
                $"No probability gives this rate: even if every pair within the radius reacts, it is {Wording.Number(most * rate, 4)} for one pair, and not "
                    + $"{Wording.Number(rate, 4)}. Give a radius of at least {Wording.Number(1.005 * RadiusFor(1), 3)}, or none"
                    + $"{(shorterStepsHelp ? ", or a shorter time.step" : "; no step is short enough")}."
            );
        }

        return Math.Min(
            Root(
                probability => Supply(radius, probability) - 1,
                Math.Min(wishes.Sum(wish => wish.Rate!.Value) * step / (4 * Math.Pow(radius, 3)), 1)
            ),
            1
        );
    }

    /// <summary>
    /// With the radius and the probability given, only the unbinding radius is left to meet the rate.
    /// </summary>
    private double SeparationFor(double radius, double probability)
    {
        Rebinding pair = At(radius, probability);
        double least = pair.Irreversible * radius * radius * radius / step;
        Wish wish = wishes[0];
        double most = least / (1 - pair.ChanceAt(0));
        if (wish is not { IsUndone: true, Separation: null, Rebinding: null })
        {
            throw new InputException(
                Place,
                "The rate follows from the radius and the probability or intrinsic rate. Remove one of the three."
            );
        }

        if (wish.Rate > least && wish.Rate <= most)
        {
            return Distance(pair, 1 - least / wish.Rate.Value) * radius;
        }

        throw new InputException(
            Place,
            $"With this radius and probability, the rate for one pair can only be from {Wording.Number(least, 4)} to {Wording.Number(most, 4)}. Remove the probability, and it will be found."
        );
    }

    private double Distance(Rebinding pair, double chance)
    {
        if (chance < pair.ChanceAt(0))
        {
            return Root(distance => 1 - pair.ChanceAt(distance) / chance, 1);
        }

        throw new InputException(
            Place,
            $"No unbinding radius gives a rebinding of {Wording.Number(chance)}: even partners that part at one point rebind with only "
                + $"{Wording.Number(pair.ChanceAt(0), 4)}. Lower it, or give a smaller radius or a shorter time.step."
        );
    }

    private Binding[] Describe(double radius, double probability, double? separation)
    {
        if (probability == 0)
        {
            return [.. wishes.Select(wish => new Binding(radius, 0, wish.Separation ?? radius, 0, 0))];
        }

        Rebinding pair = At(radius, probability);
        double[] shares = [.. wishes.Select(wish => wish.Rate ?? HazardOf(wish.Probability!.Value))];
        double[] separations =
        [
            .. wishes.Select(wish =>
                separation ?? wish.Separation ?? radius * (wish.Rebinding is { } chance ? Distance(pair, chance) : 1)
            ),
        ];
        double[] rebindings =
        [
            .. wishes.Zip(separations, (wish, distance) => wish.IsUndone ? pair.ChanceAt(distance / radius) : 0),
        ];
        double perShare =
            pair.Irreversible
            * radius
            * radius
            * radius
            / step
            / shares.Zip(rebindings, (share, chance) => share * (1 - chance)).Sum();
        return
        [
            .. shares.Select(
                (share, i) =>
                    new Binding(
                        radius,
                        HazardOf(probability) * share / shares.Sum(),
                        separations[i],
                        rebindings[i],
                        share * perShare
                    )
            ),
        ];
    }
}
