using MathNet.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models.Keys;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Finds the microscopic parameters that give the model's rates, for the present values of its parameters.
/// </summary>
internal sealed class ReactionCalibration(BrownianPlan plan, Scalars scalars, PotentialEnergy energies)
{
    private IReadOnlyList<ParticleReaction> Reactions => plan.Reactions;

    private SimulationBox SimulationBox => plan.SimulationBox;

    /// <summary>The mean over the axes, in the middle of the box at the start.</summary>
    public double Diffusion(int species) =>
        SimulationBox.Axes.Average(axis =>
            scalars.Evaluate(plan.Model.Species[species].Diffusion[axis].Substitute(AtCentreAndStart))
        );

    /// <summary>The macroscopic rate for one pair: volume per time. Like partners make n(n − 1)/2 pairs.</summary>
    public double? PairRate(ParticleReaction reaction) =>
        reaction.Rate is null
            ? null
            : Value(reaction.Rate, reaction)
                * (reaction.Reactants[0] == reaction.Reactants[1] ? 2 : 1)
                / plan.Model.Solver.SystemSize;

    public MicroscopicParameters[] Parameters(double step)
    {
        energies.Refresh();
        MicroscopicParameters[] parameters =
        [
            .. Reactions.Select(one => new MicroscopicParameters
            {
                Centre = (Centre(one.Reactants, one.Products), Centre(one.Products, one.Reactants)),
            }),
        ];
        for (int i = 0; i < parameters.Length; i++)
        {
            PlaceProducts(Reactions[i], parameters[i]);
        }

        int[] pairs = [.. Enumerable.Range(0, Reactions.Count).Where(i => Reactions[i].Order == 2)];
        if (plan.Scheme == ReactionScheme.LambdaRho)
        {
            foreach (
                var alike in pairs.GroupBy(i =>
                    PairKernels.TypeOf(Reactions[i].Reactants[0], Reactions[i].Reactants[1])
                )
            )
            {
                CalibrateLambdaRho([.. alike], parameters, step);
            }

            return parameters;
        }

        double[] biases = new double[parameters.Length];
        foreach (int i in pairs)
        {
            biases[i] = CalibrateDoi(Reactions[i], parameters[i]);
        }

        foreach (int i in plan.MetropolisReactions)
        {
            parameters[i].Bias = biases[i] - biases[Reactions[i].Reverse!.Value];
        }

        return parameters;
    }

    private Expr? AtCentreAndStart(Symbol symbol)
    {
        if (symbol is Coordinate(var axis))
        {
            return SimulationBox.Min[axis] + SimulationBox.Size[axis] / 2;
        }

        return symbol == RuntimeScalar.Time ? Expr.Zero : null;
    }

    private double Value(Expr constant, ParticleReaction reaction)
    {
        double value = scalars.Evaluate(constant);
        if (value is >= 0 and < double.PositiveInfinity)
        {
            return value;
        }

        throw new InputException(
            reaction.Location,
            $"This constant is {Wording.Number(value)}. Make it finite and not negative."
        );
    }

    /// <summary>
    /// A lone survivor stays where it is, and so does one that cannot move. Otherwise it is the midpoint, or for
    /// lambda-rho the point that diffuses independently of the distance.
    /// </summary>
    private double Centre(int[] side, int[] other)
    {
        if (side.Length < 2 || (other.Length > 0 && side[0] == other[0] && side[0] != side[1]))
        {
            return 0;
        }

        double first = Diffusion(side[0]);
        double second = Diffusion(side[1]);
        return first + second > 0 && (plan.Scheme == ReactionScheme.LambdaRho || first * second == 0)
            ? first / (first + second)
            : 0.5;
    }

    private void PlaceProducts(ParticleReaction reaction, MicroscopicParameters microscopic)
    {
        if (reaction.Products.Length < 2)
        {
            return;
        }

        double? distance = reaction.Reverse is null ? reaction.FindShared(BrownianKeys.UnbindingRadius)?.Value : null;
        if (distance is null && reaction.Order == 2)
        {
            return;
        }

        double radius = distance ?? plan.PartingRadius(reaction);
        microscopic.LongestSeparation = radius;
        if (distance is not null || radius == 0)
        {
            microscopic.Separation = _ => radius;
        }
        else if (plan.Scheme == ReactionScheme.DetailedBalance)
        {
            microscopic.Separation = PairDistribution(reaction, reaction.Products, radius).Distance;
        }
        else
        {
            // Uniform in the ball.
            microscopic.Separation = uniform => radius * Math.Pow(uniform, 1.0 / SimulationBox.Dimensions);
        }
    }

    private BoltzmannDistribution PairDistribution(ParticleReaction reaction, int[] pair, double radius)
    {
        if (
            energies.Distances(pair, radius, SimulationBox)
            is not { Volume: > 0 and < double.PositiveInfinity } distances
        )
        {
            throw new InputException(
                reaction.Location,
                $"Within the radius of {Wording.Number(radius)}, the potential of these partners keeps them out, or has no finite Boltzmann factor. Give a larger radius, or a softer potential."
            );
        }

        return distances;
    }

    /// <summary>
    /// λ = k·(V − Vex)/(V·Veff), after Fröhner and Noé (2018). Gives the reaction's part of the bias: how much faster
    /// it should be than it is proposed, and between two pairs also its effective volume.
    /// </summary>
    private double CalibrateDoi(ParticleReaction reaction, MicroscopicParameters microscopic)
    {
        double radius = reaction.FindShared(ParticleKeys.Radius)!.Value;
        microscopic.Radius = radius;
        double cutoff = PotentialEnergy
            .PotentialsBetween(plan.Model, reaction.Reactants[0], reaction.Reactants[1])
            .Select(one => one.Cutoff)
            .DefaultIfEmpty()
            .Max();
        double effective = PairDistribution(reaction, reaction.Reactants, radius).Volume;
        double excluded =
            cutoff == 0
                ? 0
                : SimulationBox.BallVolume(cutoff)
                    - energies.Distances(reaction.Reactants, cutoff, SimulationBox).Volume;
        double perRate = (SimulationBox.Volume - excluded) / (SimulationBox.Volume * effective);
        double? intrinsic = reaction.IntrinsicRate is null ? null : Value(reaction.IntrinsicRate, reaction);
        double wanted = PairRate(reaction) * perRate ?? intrinsic!.Value;
        microscopic.Rate = intrinsic ?? wanted;
        microscopic.Constants.AddRange([
            ("radius", radius),
            ("effective_volume", effective),
            ("excluded_volume", excluded),
            ("intrinsic_rate", microscopic.Rate),
            ("rate", MassAction(reaction, wanted / perRate)),
        ]);
        return (wanted == microscopic.Rate ? 0 : Math.Log(wanted / microscopic.Rate))
            + (reaction.Products.Length == 2 ? Math.Log(effective) : 0);
    }

    private double MassAction(ParticleReaction reaction, double pairRate) =>
        pairRate * plan.Model.Solver.SystemSize / (reaction.Reactants[0] == reaction.Reactants[1] ? 2 : 1);

    /// <param name="alike">The reactions of one pair of species.</param>
    private void CalibrateLambdaRho(int[] alike, MicroscopicParameters[] parameters, double step)
    {
        ParticleReaction[] reactions = [.. alike.Select(i => Reactions[i])];
        double[] radii =
        [
            .. reactions
                .Select(reaction => reaction.FindShared(ParticleKeys.Radius)?.Value)
                .OfType<double>()
                .Distinct(),
        ];
        if (radii.Length > 1)
        {
            throw new InputException(
                reactions[^1].FindShared(ParticleKeys.Radius)?.Location ?? reactions[^1].Location,
                "These partners react in several ways, which are calibrated together. Give them one radius."
            );
        }

        double diffusion = Diffusion(reactions[0].Reactants[0]) + Diffusion(reactions[0].Reactants[1]);
        CalibrationTarget[] targets =
        [
            .. reactions.Select(reaction => new CalibrationTarget(
                PairRate(reaction),
                reaction.IntrinsicRate is null
                    ? reaction.FindShared(ReactionKeys.Probability)?.Value
                    : -SpecialFunctions.Expm1(-step * Value(reaction.IntrinsicRate, reaction)),
                reaction.Reverse is not null,
                reaction.Reverse is null ? null : reaction.FindShared(BrownianKeys.UnbindingRadius)?.Value,
                reaction.FindShared(BrownianKeys.Rebinding)?.Value,
                reaction.Location
            )),
        ];
        CalibratedReaction[] calibrated = new LambdaRho(targets, diffusion, step).Solve(
            radii is [var given] ? given : null
        );
        foreach ((int i, CalibratedReaction found) in alike.Zip(calibrated))
        {
            MicroscopicParameters microscopic = parameters[i];
            ParticleReaction reaction = Reactions[i];
            double rho = found.Radius;
            SimulationBox.RequireMinimumImage(rho, "The radius that this rate needs", reaction.Location);
            microscopic.Radius = rho;
            microscopic.Rate = found.Hazard / step;
            microscopic.Constants.AddRange([
                ("radius", rho),
                ("probability", -SpecialFunctions.Expm1(-found.Hazard)),
                ("intrinsic_rate", microscopic.Rate),
            ]);
            if (reaction.Reverse is { } reverse)
            {
                double distance = found.Separation;
                SimulationBox.RequireMinimumImage(
                    distance,
                    "The unbinding radius",
                    (
                        reaction.FindShared(BrownianKeys.UnbindingRadius) ?? reaction.FindShared(BrownianKeys.Rebinding)
                    )?.Location
                        ?? reaction.Location
                );
                parameters[reverse].LongestSeparation = distance;
                parameters[reverse].Separation = _ => distance;
                microscopic.Constants.AddRange([("unbinding_radius", distance), ("rebinding", found.Rebinding)]);
            }

            microscopic.Constants.AddRange([
                ("rate", MassAction(reaction, found.Rate)),
                ("gamma", Math.Sqrt(2 * diffusion * step) / rho),
                ("kappa", found.Rate * step / Math.Pow(rho, 3)),
                ("beta", rho * Math.Sqrt(microscopic.Rate / diffusion)),
            ]);
        }
    }
}
