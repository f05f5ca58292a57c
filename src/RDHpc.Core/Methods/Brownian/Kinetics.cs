using MathNet.Numerics;
using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>Works out the mechanisms from the rates, for the present values of the parameters.</summary>
internal sealed class Kinetics(BrownianPlan plan, Scalars scalars, Energies energies)
{
    private IReadOnlyList<Pathway> Pathways => plan.Pathways;

    private Space Space => plan.Space;

    /// <summary>The mean over the axes, in the middle of the box at the start.</summary>
    public double Diffusion(int species) =>
        Space.Axes.Average(axis =>
            scalars.Evaluate(
                plan.Model.Species[species]
                    .Diffusion[axis]
                    .Substitute(symbol =>
                        symbol is Coordinate(var along) ? Space.Min[along] + Space.Size[along] / 2
                        : symbol == RuntimeScalar.Time ? Expr.Zero
                        : null
                    )
            )
        );

    /// <summary>The macroscopic rate for one pair: volume per time. Like partners make n(n − 1)/2 pairs.</summary>
    public double? PairRate(Pathway pathway) =>
        pathway.Rate is null
            ? null
            : Value(pathway.Rate, pathway)
                * (pathway.Reactants[0] == pathway.Reactants[1] ? 2 : 1)
                / plan.Model.Solver.SystemSize;

    public Mechanism[] Mechanisms(double step)
    {
        energies.Refresh();
        Mechanism[] mechanisms =
        [
            .. Pathways.Select(one => new Mechanism
            {
                Centre = (Centre(one.Reactants, one.Products), Centre(one.Products, one.Reactants)),
            }),
        ];
        Array.ForEach([.. Pathways.Index()], one => PlaceProducts(one.Item, mechanisms[one.Index]));
        int[] pairs = [.. Enumerable.Range(0, Pathways.Count).Where(i => Pathways[i].Order == 2)];
        if (plan.Scheme == Scheme.LambdaRho)
        {
            pairs
                .GroupBy(i => PairKernels.TypeOf(Pathways[i].Reactants[0], Pathways[i].Reactants[1]))
                .ToList()
                .ForEach(same => Bind([.. same], mechanisms, step));
            return mechanisms;
        }

        double[] biases =
        [
            .. Pathways.Select((pathway, i) => pathway.Order == 2 ? Encounter(pathway, mechanisms[i]) : 0),
        ];
        foreach ((int i, Pathway pathway) in Pathways.Index().Where(_ => plan.Scheme == Scheme.DetailedBalance))
        {
            mechanisms[i].Bias = pathway.Reverse is { } reverse ? biases[i] - biases[reverse] : null;
        }

        return mechanisms;
    }

    private double Value(Expr constant, Pathway pathway)
    {
        if (scalars.Evaluate(constant) is var value && value is >= 0 and < double.PositiveInfinity)
        {
            return value;
        }

        throw new InputException(
            pathway.Location,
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
        return first + second > 0 && (plan.Scheme == Scheme.LambdaRho || first * second == 0)
            ? first / (first + second)
            : 0.5;
    }

    private void PlaceProducts(Pathway pathway, Mechanism mechanism)
    {
        if (pathway.Products.Length < 2)
        {
            return;
        }

        double? distance = pathway.Reverse is null ? plan.Number(pathway, "unbinding_radius") : null;
        if (distance is not null || pathway.Order < 2)
        {
            double radius = mechanism.LongestSeparation = distance ?? plan.PartingRadius(pathway);
            mechanism.Separation =
                distance is not null || radius == 0 ? _ => radius
                : plan.Scheme == Scheme.DetailedBalance ? Accessible(pathway, pathway.Products, radius).Distance
                : uniform => radius * Math.Pow(uniform, 1.0 / Space.Dimensions);
        }
    }

    private Boltzmann Accessible(Pathway pathway, int[] pair, double radius)
    {
        if (energies.Distances(pair, radius, Space) is not { Volume: > 0 and < double.PositiveInfinity } distances)
        {
            throw new InputException(
                pathway.Location,
                $"Within the radius of {Wording.Number(radius)}, the potential of these partners keeps them out, or has no finite Boltzmann factor. Give a larger radius, or a softer potential."
            );
        }

        return distances;
    }

    /// <summary>
    /// λ = k·(V − Vex)/(V·Veff), after Fröhner and Noé (2018). Gives the pathway's part of the bias: how much faster it
    /// should be than it is proposed, and between two pairs also its effective volume.
    /// </summary>
    private double Encounter(Pathway pathway, Mechanism mechanism)
    {
        double radius = mechanism.Radius = plan.Number(pathway, "radius")!.Value;
        double cutoff = Energies
            .Between(plan.Model, pathway.Reactants[0], pathway.Reactants[1])
            .Select(one => one.Cutoff)
            .DefaultIfEmpty()
            .Max();
        double effective = Accessible(pathway, pathway.Reactants, radius).Volume;
        double excluded =
            cutoff == 0 ? 0 : Space.BallVolume(cutoff) - energies.Distances(pathway.Reactants, cutoff, Space).Volume;
        double perRate = (Space.Volume - excluded) / (Space.Volume * effective);
        double? intrinsic = pathway.IntrinsicRate is null ? null : Value(pathway.IntrinsicRate, pathway);
        double wanted = PairRate(pathway) * perRate ?? intrinsic!.Value;
        mechanism.Rate = intrinsic ?? wanted;
        mechanism.Constants.AddRange([
            ("radius", radius),
            ("effective_volume", effective),
            ("excluded_volume", excluded),
            ("intrinsic_rate", mechanism.Rate),
            ("rate", MassAction(pathway, wanted / perRate)),
        ]);
        return (wanted == mechanism.Rate ? 0 : Math.Log(wanted / mechanism.Rate))
            + (pathway.Products.Length == 2 ? Math.Log(effective) : 0);
    }

    private double MassAction(Pathway pathway, double pairRate) =>
        pairRate * plan.Model.Solver.SystemSize / (pathway.Reactants[0] == pathway.Reactants[1] ? 2 : 1);

    private void Bind(int[] alike, Mechanism[] mechanisms, double step)
    {
        Pathway[] ways = [.. alike.Select(i => Pathways[i])];
        double[] radii = [.. ways.Select(way => plan.Number(way, "radius")).OfType<double>().Distinct()];
        if (radii.Length > 1)
        {
            throw plan.Key(ways[^1], "radius")
                ?.Error("These partners react in several ways, which are calibrated together. Give them one radius.")
                ?? new InputException(ways[^1].Location, "Give these partners one radius.");
        }

        double diffusion = Diffusion(ways[0].Reactants[0]) + Diffusion(ways[0].Reactants[1]);
        Wish[] wishes =
        [
            .. ways.Select(way => new Wish(
                PairRate(way),
                way.IntrinsicRate is null
                    ? plan.Number(way, "probability")
                    : -SpecialFunctions.Expm1(-step * Value(way.IntrinsicRate, way)),
                way.Reverse is not null,
                way.Reverse is null ? null : plan.Number(way, "unbinding_radius"),
                plan.Number(way, "rebinding"),
                way.Location
            )),
        ];
        foreach (
            (int i, Binding found) in alike.Zip(
                new LambdaRho(wishes, diffusion, step).Solve(radii is [var given] ? given : null)
            )
        )
        {
            Mechanism mechanism = mechanisms[i];
            Pathway way = Pathways[i];
            double rho = found.Radius;
            mechanism.Radius = Space.RequireInSight(rho, "The radius that this rate needs", way.Location);
            mechanism.Rate = found.Hazard / step;
            mechanism.Constants.AddRange([
                ("radius", rho),
                ("probability", -SpecialFunctions.Expm1(-found.Hazard)),
                ("intrinsic_rate", mechanism.Rate),
            ]);
            if (way.Reverse is { } reverse)
            {
                double distance = mechanisms[reverse].LongestSeparation = Space.RequireInSight(
                    found.Separation,
                    "The unbinding radius",
                    (plan.Key(way, "unbinding_radius") ?? plan.Key(way, "rebinding"))?.Location ?? way.Location
                );
                mechanisms[reverse].Separation = _ => distance;
                mechanism.Constants.AddRange([("unbinding_radius", distance), ("rebinding", found.Rebinding)]);
            }

            mechanism.Constants.AddRange([
                ("rate", MassAction(way, found.Rate)),
                ("gamma", Math.Sqrt(2 * diffusion * step) / rho),
                ("kappa", found.Rate * step / Math.Pow(rho, 3)),
                ("beta", rho * Math.Sqrt(mechanism.Rate / diffusion)),
            ]);
        }
    }
}
