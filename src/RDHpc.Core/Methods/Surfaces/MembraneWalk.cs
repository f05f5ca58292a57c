using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;
using RDHpc.Solving;

namespace RDHpc.Methods.Surfaces;

/// <summary>Moves one molecule or a pair along the membranes, and knows where each species may be.</summary>
internal sealed class MembraneWalk(SurfacePlan plan, MembraneGeometry geometry)
{
    /// <summary>A gap that equals the encounter height must count, whatever the rounding.</summary>
    public const double Slack = 1 + 1e-9;

    private SpeciesProperties[] properties = [];
    private (long Step, double Id, string Message)? failure;

    public MembraneGeometry Geometry => geometry;

    /// <summary>The step that is being taken, and the molecule that a failure would be blamed on.</summary>
    public (long Step, double Id) CurrentMolecule { get; set; }

    public SpeciesProperties this[int species] => properties[species];

    /// <summary>Takes in the present values of the parameters.</summary>
    public void Refresh(Scalars scalars) =>
        properties = [.. plan.Model.Species.Select(species => PropertiesOf(species, scalars))];

    public bool Allows(int species, in SurfacePoint point)
    {
        SpeciesProperties own = properties[species];
        return !plan.SimulationBox.IsPastWall(point.Position)
            && geometry.Fits(own.Surface, point, own.StericHeight)
            && (
                own.TetherSurface is not { } other
                || geometry.Reaches(own.Surface, point, other, own.TetherHeight * Slack)
            );
    }

    /// <summary>A step along the species' membrane, allowed or not.</summary>
    public bool TryStep(int species, in SurfacePoint from, in Point displacement, out SurfacePoint to) =>
        properties[species].Membrane.TryStep(from, displacement, out to) || FailToProject(species, from.Position);

    /// <summary>The same with a normal step of some deviation along each tangent.</summary>
    public bool TryStep(int species, in SurfacePoint from, double spread, ref RandomStream random, out SurfacePoint to)
    {
        if (spread == 0)
        {
            to = from;
            return true;
        }

        (double along, double across) = random.NextNormals();
        Point tangent = from.Tangent(default);
        return TryStep(species, from, spread * (along * tangent + across * from.Normal.Cross(tangent)), out to);
    }

    /// <summary>
    /// Puts a pair about its centre of diffusion, which is on the first one's membrane. Across a gap, their distance is
    /// the one in that membrane's tangent plane.
    /// </summary>
    /// <param name="height">The widest gap that they may be apart by.</param>
    public bool TryPlacePair(
        int first,
        int second,
        in SurfacePoint centre,
        in Point towards,
        double distance,
        double height,
        out SurfacePoint a,
        out SurfacePoint b
    )
    {
        b = default;
        return TryMoveByChord(first, centre, -1 * towards, DiffusionShare(first, second) * distance, out a)
            && Allows(first, a)
            && TryPlaceBeside(first, a, a.Tangent(towards), distance, second, height, out b);
    }

    /// <summary>An allowed place for a second molecule, at a distance from a first one.</summary>
    public bool TryPlaceBeside(
        int first,
        in SurfacePoint from,
        in Point towards,
        double distance,
        int second,
        double height,
        out SurfacePoint to
    )
    {
        bool isReached;
        if (properties[first].Surface == properties[second].Surface)
        {
            isReached = TryMoveByChord(second, from, towards, distance, out to);
        }
        else
        {
            var inTangentPlane = new SurfacePoint(from.Position + distance * towards, from.Normal);
            isReached = TryCrossGap(properties[first].Surface, inTangentPlane, second, height, out to);
        }

        return isReached && Allows(second, to);
    }

    public bool TryMoveByChord(
        int species,
        in SurfacePoint from,
        in Point towards,
        double chord,
        out SurfacePoint to
    ) =>
        properties[species].Membrane.TryMoveByChord(from, towards, chord, out to)
        || FailToProject(species, from.Position);

    /// <summary>Along the normal to a species' membrane, if that is within a height.</summary>
    public bool TryCrossGap(int surface, in SurfacePoint from, int species, double height, out SurfacePoint to)
    {
        SpeciesProperties other = properties[species];
        double gap = other.Surface == surface ? 0 : geometry.Gap(surface, from, other.Surface, height * Slack);
        bool isNear = Math.Abs(gap) <= height * Slack;
        to =
            other.Surface == surface || !isNear
                ? from
                : other.Membrane.PointAt(from.Position + gap * geometry.Facing(surface, from, other.Surface));
        return isNear;
    }

    /// <summary>The first partner's share of their diffusion, and so of the way from their centre.</summary>
    public double DiffusionShare(int first, int second)
    {
        double both = properties[first].Diffusion + properties[second].Diffusion;
        return both > 0 ? properties[first].Diffusion / both : 0.5;
    }

    /// <summary>Notes why the run cannot go on. Until that is reported, the molecule stays as it is.</summary>
    public void Fail(string message)
    {
        if (failure is not { } earlier || CurrentMolecule.CompareTo((earlier.Step, earlier.Id)) < 0)
        {
            failure = (CurrentMolecule.Step, CurrentMolecule.Id, message);
        }
    }

    /// <summary>Collective. Reports the first failure of any rank.</summary>
    public void RequireValid(Communicator ranks)
    {
        (long Step, double Id, string Message)? own = failure;
        failure = null;
        long step = ranks.Min(own?.Step ?? long.MaxValue);
        if (step < long.MaxValue)
        {
            long id = ranks.Min(own?.Step == step ? (long)own.Value.Id : long.MaxValue);
            ranks.FailTogether(() =>
            {
                if (own?.Step == step && own.Value.Id == id)
                {
                    throw new RunException(own.Value.Message);
                }
            });
        }
    }

    private SpeciesProperties PropertiesOf(Species species, Scalars scalars)
    {
        Molecule molecule = Molecule.Of(species);
        Tether? tether = plan.Network.Tethers[species.Index];
        double diffusion = scalars.Evaluate(species.Diffusion[0]);
        double stericHeight = scalars.Evaluate(molecule.StericHeight);
        double tetherHeight = scalars.Evaluate(tether?.Height ?? 0);
        if (!(diffusion >= 0 && stericHeight >= 0 && tetherHeight >= 0))
        {
            throw species.Section.Error(
                $"The diffusion or a height of {species.Name} is negative for some values of the parameters. Give them a narrower range."
            );
        }

        return new SpeciesProperties(
            molecule.Surface,
            geometry.Membranes[molecule.Surface],
            diffusion,
            stericHeight,
            tether?.Surface,
            tetherHeight
        );
    }

    private bool FailToProject(int species, in Point position)
    {
        Fail(
            $"{plan.Model.StepLocation()}: In step {CurrentMolecule.Step + 1:N0} the projection of a molecule of "
                + $"{plan.Model.Species[species].Name} onto {properties[species].Membrane.Name} failed near {plan.SimulationBox.Describe(position)}. "
                + "The surface has an edge or a sharp bend there, or its gradient vanishes. Smooth it, or give a shorter time.step."
        );
        return false;
    }
}
