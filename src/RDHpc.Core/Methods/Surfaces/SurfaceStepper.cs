using RDHpc.Domains.Particles;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// The order of a step: pairs and complexes, all other molecules, unimolecular reactions, and then the residence times.
/// </summary>
internal sealed class SurfaceStepper : FixedStepLoop
{
    private const int Few = 8;
    private const int StepsBetweenSorts = 32;

    private readonly SurfaceReactions network;
    private readonly ParticleSubdomain subdomain;
    private readonly MembraneWalk walk;
    private readonly ResidenceTime[] residenceTimes;
    private readonly ReactionEvents events;
    private readonly PairMatching matching;
    private readonly PairStep pairs;
    private readonly FreeStep singles;
    private readonly UnimolecularStep unimolecular;
    private readonly ParticleLimit limit;
    private bool[] isTaken = [];
    private ulong key;

    public SurfaceStepper(
        SurfacePlan plan,
        ParticleSubdomain subdomain,
        MembraneWalk walk,
        ResidenceTime[] residenceTimes,
        ParticleOutput output,
        ParticleLimit limit
    )
    {
        network = plan.Network;
        this.subdomain = subdomain;
        this.walk = walk;
        this.residenceTimes = residenceTimes;
        this.limit = limit;
        events = new(network, subdomain, residenceTimes, output);
        matching = new(subdomain, walk);
        pairs = new(network, Store, walk, matching, events);
        singles = new(plan, Store, walk);
        unimolecular = new(network, Store, walk, events);
    }

    /// <summary>This rank's events of each reaction since the last row.</summary>
    public long[] EventCounts => events.Counters;

    /// <inheritdoc cref="PairStep.Counters"/>
    public long[] PairSteps => pairs.Counters;

    private ParticleStore Store => subdomain.Store;

    public void Refresh(Encounter[] encounters)
    {
        matching.Refresh(encounters);
        pairs.Refresh(encounters);
        unimolecular.Refresh();
        foreach (ResidenceTime one in residenceTimes)
        {
            one.Step = Length;
        }
    }

    public void Start(ulong runKey)
    {
        key = runKey;
        singles.SkipsKernels = Store.NextId <= Few;
        Reset();
        foreach (ResidenceTime one in residenceTimes)
        {
            one.Start();
        }
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus progress = base.Advance(target, mostSteps, holdBack);
        walk.RequireValid(subdomain.Ranks);
        return progress;
    }

    protected override void Take(double from, double length, double to)
    {
        // Molecules that see no others may stay on any rank.
        bool hasPairs = network.Bimolecular.Length > 0;
        if (hasPairs)
        {
            matching.FindNeighbours();
        }
        else if (
            Steps % StepsBetweenSorts == 0
            && Array.Exists(walk.Geometry.Membranes, membrane => membrane.LevelSet.Formula is null)
        )
        {
            // Neighbours in space share balls, which then stay in the cache.
            subdomain.CellList.Sort(
                Store.SimulationBox.Min,
                Store.SimulationBox.Min + Store.SimulationBox.Size,
                halo: 0,
                Store.SimulationBox.Size.Largest / Math.Cbrt(Store.Count)
            );
        }

        if (isTaken.Length < Store.Count)
        {
            isTaken = new bool[Store.Count + Store.Count / 8];
        }

        if (hasPairs)
        {
            Array.Clear(isTaken, 0, Store.Count);
            pairs.Decide(key, Steps, isTaken);
        }

        singles.Run(key, Steps, length, isTaken);
        pairs.Move();
        if (network.Reactions.Length > 0)
        {
            unimolecular.Run(key, Steps, from + length / 2, length);
            events.Apply(to);
            limit.Require(to);
            if (!hasPairs)
            {
                Store.RemoveGhosts();
            }
        }

        subdomain.Invalidate();
        foreach (ResidenceTime one in residenceTimes)
        {
            one.Update(to);
        }
    }
}
