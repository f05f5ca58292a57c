using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.Surfaces;

/// <summary>Knows where each species may be, and finds places for one molecule or a pair.</summary>
internal sealed class Walker(SurfacePlan plan, Scene scene)
{
    /// <summary>A gap that equals the encounter height must count, whatever the rounding.</summary>
    public const double Slack = 1 + 1e-9;

    private Traits[] traits = [];
    private (long Step, double Id, string Message)? failure;

    public Scene Scene => scene;

    /// <summary>The step that is being taken, and the molecule that a failure would be blamed on.</summary>
    public (long Step, double Id) Subject { get; set; }

    public Traits this[int species] => traits[species];

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh(Scalars scalars) =>
        traits = [
            .. plan.Model.Species.Select(species =>
            {
                Tether? tether = plan.Chemistry.Tethers[species.Index];
                double[] values =
                [
                    .. new[] { species.Diffusion[0], species.Molecule!.StericHeight, tether?.Height ?? 0 }.Select(
                        scalars.Evaluate
                    ),
                ];
                if (values.Min() >= 0)
                {
                    return new Traits(
                        species.Molecule.Surface,
                        scene.Membranes[species.Molecule.Surface],
                        values[0],
                        values[1],
                        tether?.Surface,
                        values[2]
                    );
                }

                throw species.Settings.Error(
                    $"The diffusion or a height of {species.Name} is negative for some values of the parameters. Give them a narrower range."
                );
            }),
        ];

    public bool Allows(int species, in Site site)
    {
        Traits own = traits[species];
        return !plan.Space.IsPastWall(site.Place)
            && scene.Fits(own.Surface, site, own.StericHeight)
            && (own.Anchor is not { } other || scene.Reaches(own.Surface, site, other, own.Span * Slack));
    }

    /// <summary>A step along the species' membrane, allowed or not.</summary>
    public bool TryStep(int species, in Site from, in Point way, out Site to) =>
        traits[species].Membrane.TryStep(from, way, out to) || FailToProject(species, from.Place);

    /// <summary>The same with a normal step of some deviation along each tangent.</summary>
    public bool TryStep(int species, in Site from, double spread, ref RandomStream random, out Site to)
    {
        if (spread == 0)
        {
            to = from;
            return true;
        }

        ((double along, double across), Point tangent) = (random.NextNormals(), from.Tangent(default));
        return TryStep(species, from, spread * (along * tangent + across * from.Normal.Cross(tangent)), out to);
    }

    /// <summary>
    /// Puts a pair about its centre of diffusion, which is on the first one's membrane. Across a gap, their distance is
    /// the one in that membrane's tangent plane.
    /// </summary>
    /// <param name="height">The widest gap that they may be apart by.</param>
    public bool TryPart(
        int first,
        int second,
        in Site centre,
        in Point towards,
        double distance,
        double height,
        out Site a,
        out Site b
    )
    {
        b = default;
        return TryReach(first, centre, -1 * towards, Share(first, second) * distance, out a)
            && Allows(first, a)
            && TryBeside(first, a, a.Tangent(towards), distance, second, height, out b);
    }

    /// <summary>An allowed place for a second molecule, at a distance from a first one.</summary>
    public bool TryBeside(
        int first,
        in Site from,
        in Point towards,
        double distance,
        int second,
        double height,
        out Site to
    ) =>
        (
            traits[first].Surface == traits[second].Surface
                ? TryReach(second, from, towards, distance, out to)
                : TryLift(
                    traits[first].Surface,
                    new(from.Place + distance * towards, from.Normal),
                    second,
                    height,
                    out to
                )
        ) && Allows(second, to);

    public bool TryReach(int species, in Site from, in Point towards, double chord, out Site to) =>
        traits[species].Membrane.TryReach(from, towards, chord, out to) || FailToProject(species, from.Place);

    /// <summary>Along the normal to a species' membrane, if that is within a height.</summary>
    public bool TryLift(int surface, in Site from, int species, double height, out Site to)
    {
        Traits other = traits[species];
        double gap = other.Surface == surface ? 0 : scene.Gap(surface, from, other.Surface, height * Slack);
        bool isNear = Math.Abs(gap) <= height * Slack;
        to =
            other.Surface == surface || !isNear
                ? from
                : other.Membrane.SiteAt(from.Place + gap * scene.Facing(surface, from, other.Surface));
        return isNear;
    }

    /// <summary>The first partner's share of their diffusion, and so of the way from their centre.</summary>
    public double Share(int first, int second) =>
        traits[first].Diffusion + traits[second].Diffusion is > 0 and var both ? traits[first].Diffusion / both : 0.5;

    /// <summary>Notes why the run cannot go on. Until that is reported, the subject stays as it is.</summary>
    public void Fail(string message)
    {
        if (failure is not var (step, id, _) || Subject.CompareTo((step, id)) < 0)
        {
            failure = (Subject.Step, Subject.Id, message);
        }
    }

    /// <summary>Collective. Reports the first failure of any rank.</summary>
    public void RequireSound(Communicator ranks)
    {
        (long Step, double Id, string Message)? own = failure;
        failure = null;
        long step = ranks.Min(own?.Step ?? long.MaxValue);
        if (step < long.MaxValue)
        {
            long id = ranks.Min(own?.Step == step ? (long)own.Value.Id : long.MaxValue);
            ranks.Together(() =>
                _ = own?.Step == step && own.Value.Id == id ? throw new RunException(own.Value.Message) : 0
            );
        }
    }

    private bool FailToProject(int species, in Point place)
    {
        Fail(
            $"{plan.Model.StepLocation()}: In step {Subject.Step + 1:N0} the projection of a molecule of "
                + $"{plan.Model.Species[species].Name} onto {traits[species].Membrane.Name} failed near {plan.Space.Describe(place)}. "
                + "The surface has an edge or a sharp bend there, or its gradient vanishes. Smooth it, or give a shorter time.step."
        );
        return false;
    }
}

/// <summary>What a species is like in one run.</summary>
/// <param name="Anchor">
/// For a complex that spans a gap, the other surface, which must be within <paramref name="Span"/>.
/// </param>
internal sealed record Traits(
    int Surface,
    Membrane Membrane,
    double Diffusion,
    double StericHeight,
    int? Anchor,
    double Span
);
