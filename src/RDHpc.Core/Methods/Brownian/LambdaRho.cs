using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using RDHpc.Diagnostics;

namespace RDHpc.Methods.Brownian;

/// <summary>What the model gives for one bimolecular reaction, and its calibration must meet.</summary>
/// <param name="Rate">Volume per time, for one pair. Null if it is to be found.</param>
/// <param name="IsReversible">True if the reverse reaction makes such pairs.</param>
/// <param name="Separation">The distance at which it does, if that is given.</param>
/// <param name="Rebinding">The probability that they then react again, if that is.</param>
internal sealed record CalibrationTarget(
    double? Rate,
    double? Probability,
    bool IsReversible,
    double? Separation,
    double? Rebinding,
    Location Location
);

/// <summary>The microscopic constants that meet a <see cref="CalibrationTarget"/>.</summary>
/// <param name="Hazard">λΔt. The pair reacts in a step with the probability 1 − exp(−Σ hazards).</param>
internal sealed record CalibratedReaction(
    double Radius,
    double Hazard,
    double Separation,
    double Rebinding,
    double Rate
);

/// <summary>
/// Calibrates all reactions of one pair of species, which share a radius (Lipková, Zygalakis, Chapman and Erban 2011).
/// In the steady state each gives back what it takes, so that Σ κ·(1 − φ) is the irreversible rate of the pair, where φ
/// is the probability of rebinding.
/// </summary>
/// <param name="diffusion">Of the two together.</param>
internal sealed class LambdaRho(IReadOnlyList<CalibrationTarget> targets, double diffusion, double step)
{
    /// <summary>1 − exp(−this) is 1, and it can still be shared out.</summary>
    private const double Certain = 40;

    private const double DefaultProbability = 0.5;

    private Location Location => targets[0].Location;

    /// <param name="radius">Null has it found, for the given probability or for one half.</param>
    public CalibratedReaction[] Solve(double? radius)
    {
        if (!(diffusion > 0))
        {
            throw new InputException(
                Location,
                "Neither partner diffuses, so they cannot meet at any rate. Give one a diffusion, or set solver.scheme = \"doi\"."
            );
        }

        if (targets.All(target => target.Rate is null))
        {
            if (radius is not { } given)
            {
                throw new InputException(Location, "Without a rate, the radius cannot be found. Add one of them.");
            }

            return Describe(given, Total(targets.Sum(target => HazardOf(target.Probability!.Value))), null);
        }

        if (targets.Count > 1 && targets.Any(target => target.Probability is not null))
        {
            throw new InputException(
                Location,
                "These partners react in several ways, which are calibrated together. Give each a rate and no probability, or each only a probability."
            );
        }

        if (targets.All(target => target.Rate == 0))
        {
            return Describe(radius ?? 0, 0, null);
        }

        double probability = targets[0].Probability ?? DefaultProbability;
        if (radius is not { } known)
        {
            return Describe(RadiusFor(probability), probability, null);
        }

        if (targets[0].Probability is null)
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
        while (rising(high) < 0)
        {
            low = high;
            high *= 4;
        }

        while (rising(low) > 0)
        {
            high = low;
            low /= 4;
        }

        if (low == high)
        {
            return low;
        }

        // The search is in the logarithm, so that its accuracy is relative.
        bool hasConverged = Brent.TryFindRoot(
            x => rising(Math.Exp(x)),
            Math.Log(low) - 1e-12,
            Math.Log(high) + 1e-12,
            1e-12,
            200,
            out double logarithm
        );
        double root = Math.Exp(logarithm);
        if (hasConverged || Math.Abs(rising(root)) < 1e-8)
        {
            return root;
        }

        throw new InvalidOperationException("A bracketed root was not found.");
    }

    private Rebinding At(double radius, double probability) =>
        new(Math.Sqrt(2 * diffusion * step) / radius, Math.Min(probability, 1));

    private static double RebindingOf(CalibrationTarget target, Rebinding pair, double radius) =>
        !target.IsReversible ? 0 : target.Rebinding ?? pair.ProbabilityAt(target.Separation / radius ?? 1);

    /// <summary>What the pair would give, over what is asked of it.</summary>
    private double RateRatio(double radius, double probability)
    {
        Rebinding pair = At(radius, probability);
        double asked = targets.Sum(target => target.Rate!.Value * (1 - RebindingOf(target, pair, radius)));
        return Math.Min(pair.Irreversible * radius * radius * radius / step / Math.Max(asked, 0), 1e6);
    }

    private double RadiusFor(double probability) =>
        Root(
            radius => RateRatio(radius, probability) - 1,
            Math.Cbrt(targets.Sum(target => target.Rate!.Value) * step / (4 * probability))
        );

    private double ProbabilityFor(double radius)
    {
        double maximum = RateRatio(radius, 1);
        if (maximum < 1)
        {
            double rate = targets.Sum(target => target.Rate!.Value);
            bool shorterStepsHelp =
                new LambdaRho(targets, diffusion, 1e-7 * radius * radius / diffusion).RateRatio(radius, 1) > 1;
            throw new InputException(
                Location,
                $"No probability gives this rate: even if every pair within the radius reacts, it is {Wording.Number(maximum * rate, 4)} for one pair, and not "
                    + $"{Wording.Number(rate, 4)}. Give a radius of at least {Wording.Number(1.005 * RadiusFor(1), 3)}, or none"
                    + $"{(shorterStepsHelp ? ", or a shorter time.step" : "; no step is short enough")}."
            );
        }

        return Math.Min(
            Root(
                probability => RateRatio(radius, probability) - 1,
                Math.Min(targets.Sum(target => target.Rate!.Value) * step / (4 * Math.Pow(radius, 3)), 1)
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
        double minimum = pair.Irreversible * radius * radius * radius / step;
        CalibrationTarget target = targets[0];
        double maximum = minimum / (1 - pair.ProbabilityAt(0));
        if (target is not { IsReversible: true, Separation: null, Rebinding: null })
        {
            throw new InputException(
                Location,
                "The rate follows from the radius and the probability or intrinsic rate. Remove one of the three."
            );
        }

        if (target.Rate > minimum && target.Rate <= maximum)
        {
            return Distance(pair, 1 - minimum / target.Rate.Value) * radius;
        }

        throw new InputException(
            Location,
            $"With this radius and probability, the rate for one pair can only be from {Wording.Number(minimum, 4)} to {Wording.Number(maximum, 4)}. Remove the probability, and it will be found."
        );
    }

    private double Distance(Rebinding pair, double chance)
    {
        if (chance < pair.ProbabilityAt(0))
        {
            return Root(distance => 1 - pair.ProbabilityAt(distance) / chance, 1);
        }

        throw new InputException(
            Location,
            $"No unbinding radius gives a rebinding of {Wording.Number(chance)}: even partners that part at one point rebind with only "
                + $"{Wording.Number(pair.ProbabilityAt(0), 4)}. Lower it, or give a smaller radius or a shorter time.step."
        );
    }

    private CalibratedReaction[] Describe(double radius, double probability, double? separation)
    {
        if (probability == 0)
        {
            return [.. targets.Select(target => new CalibratedReaction(radius, 0, target.Separation ?? radius, 0, 0))];
        }

        Rebinding pair = At(radius, probability);
        double[] shares = [.. targets.Select(target => target.Rate ?? HazardOf(target.Probability!.Value))];
        double[] separations =
        [
            .. targets.Select(target =>
                separation
                ?? target.Separation
                ?? radius * (target.Rebinding is { } chance ? Distance(pair, chance) : 1)
            ),
        ];
        double[] rebindings =
        [
            .. targets.Zip(separations, (target, distance) =>
                target.IsReversible ? pair.ProbabilityAt(distance / radius) : 0
            ),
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
                    new CalibratedReaction(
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
