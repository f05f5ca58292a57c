using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// A bimolecular reaction with the parameters of one run. The pair's plane is tangent to the membrane of the first
/// partner, which is the slower.
/// </summary>
/// <param name="Height">The widest gap that they meet across; 0 on one membrane.</param>
/// <param name="RmsStep">√(2DΔt) of their separation.</param>
internal sealed record Encounter(
    BimolecularReaction Bimolecular,
    int First,
    int Second,
    double Radius,
    double Height,
    double RmsStep
)
{
    /// <summary>Along the membrane. Partners that are nearer step as a pair.</summary>
    public double Range => Radius + PairTable.Reach * RmsStep;

    /// <summary>The same in space.</summary>
    public double SearchRange => double.Hypot(Range, Height);

    public required Lazy<PairTable> Table { get; init; }

    public static Encounter Of(
        BimolecularReaction bimolecular,
        SurfaceReactions network,
        MembraneWalk walk,
        Scalars scalars,
        double step
    )
    {
        ParticleReaction reaction = network.Reactions[bimolecular.Reaction];
        int[] pair = [.. reaction.Reactants.OrderBy(species => walk[species].Diffusion)];
        ParticleReaction? dissociation = network.Reactions.ElementAtOrDefault(bimolecular.Dissociation ?? -1);
        Expr release = dissociation is null ? 0 : dissociation.IntrinsicRate ?? dissociation.Rate!;
        if (release.DependsOn(~Dependence.Parameters))
        {
            throw new InputException(
                dissociation!.Location,
                "A pair's step is tabulated for one rate of unbinding. Give a constant."
            );
        }

        double radius = scalars.Evaluate(network.Radius(reaction));
        double bind = scalars.Evaluate(reaction.IntrinsicRate!);
        double unbind = scalars.Evaluate(release);
        double diffusion = pair.Sum(species => walk[species].Diffusion);
        if (!(diffusion > 0 && radius > 0 && bind >= 0 && unbind >= 0))
        {
            throw new InputException(
                reaction.Location,
                diffusion > 0
                    ? "The radius or a rate of this reaction is not positive for some values of the parameters. Give them a narrower range."
                    : "Neither partner moves, so they cannot meet. Give one a diffusion."
            );
        }

        double height = walk[pair[0]].Surface == walk[pair[1]].Surface ? 0 : scalars.Evaluate(network.Height(reaction));
        return new(bimolecular, pair[0], pair[1], radius, height, Math.Sqrt(2 * diffusion * step))
        {
            Table = new(() => new PairTable(radius, diffusion, bind, unbind, step)),
        };
    }
}
