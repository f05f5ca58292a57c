using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// A meeting in one run. The pair's plane is tangent to the membrane of the first, which is the slower.
/// </summary>
/// <param name="Height">The widest gap that they meet across; 0 on one membrane.</param>
/// <param name="Spread">√(2DΔt) of their separation.</param>
internal sealed record Encounter(Meeting Meeting, int First, int Second, double Radius, double Height, double Spread)
{
    /// <summary>Along the membrane. Partners that are nearer step as a pair.</summary>
    public double Range => Radius + PairTable.Reach * Spread;

    /// <summary>The same in space.</summary>
    public double Sight => double.Hypot(Range, Height);

    public required Lazy<PairTable> Table { get; init; }

    public static Encounter Of(Meeting meeting, Chemistry chemistry, Walker walker, Scalars scalars, double step)
    {
        Pathway pathway = chemistry.Pathways[meeting.Pathway];
        int[] pair = [.. pathway.Reactants.OrderBy(species => walker[species].Diffusion)];
        Pathway? undoing = chemistry.Pathways.ElementAtOrDefault(meeting.Undoing ?? -1);
        Expr release = undoing is null ? 0 : undoing.IntrinsicRate ?? undoing.Rate!;
        if (release.DependsOn(~Dependence.Parameters))
        {
            throw new InputException(
                undoing!.Location,
                "A pair's step is tabulated for one rate of unbinding. Give a constant."
            );
        }

        double radius = scalars.Evaluate(chemistry.Radius(pathway));
        double bind = scalars.Evaluate(pathway.IntrinsicRate!);
        double unbind = scalars.Evaluate(release);
        double diffusion = pair.Sum(species => walker[species].Diffusion);
        if (!(diffusion > 0 && radius > 0 && bind >= 0 && unbind >= 0))
        {
            throw new InputException(
                pathway.Location,
                diffusion > 0
                    ? "The radius or a rate of this reaction is not positive for some values of the parameters. Give them a narrower range."
                    : "Neither partner moves, so they cannot meet. Give one a diffusion."
            );
        }

        double height =
            walker[pair[0]].Surface == walker[pair[1]].Surface ? 0 : scalars.Evaluate(chemistry.Height(pathway));
        return new(meeting, pair[0], pair[1], radius, height, Math.Sqrt(2 * diffusion * step))
        {
            Table = new(() => new PairTable(radius, diffusion, bind, unbind, step)),
        };
    }
}
