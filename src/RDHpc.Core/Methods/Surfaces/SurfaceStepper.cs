using RDHpc.Domains.Particles;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Surfaces;

/// <summary>
/// The order of a step: pairs and complexes, all other molecules, reactions of one, and then the stays.
/// </summary>
internal sealed class SurfaceStepper : FixedStepper
{
    private const int Few = 8;
    private const int StepsBetweenSorts = 32;

    private readonly Chemistry chemistry;
    private readonly Neighbourhood neighbours;
    private readonly Walker walker;
    private readonly Stays[] stays;
    private readonly Events events;
    private readonly Matching matching;
    private readonly PairStep pairs;
    private readonly FreeStep singles;
    private readonly Conversions conversions;
    private readonly ParticleLimit limit;
    private bool[] isTaken = [];
    private ulong key;

    public SurfaceStepper(
        SurfacePlan plan,
        Neighbourhood neighbours,
        Walker walker,
        Stays[] stays,
        ParticleOutput output,
        ParticleLimit limit
    )
    {
        chemistry = plan.Chemistry;
        this.neighbours = neighbours;
        this.walker = walker;
        this.stays = stays;
        this.limit = limit;
        events = new(chemistry, neighbours, stays, output);
        matching = new(neighbours, walker);
        pairs = new(chemistry, Store, walker, matching, events);
        singles = new(plan, Store, walker);
        conversions = new(chemistry, Store, walker, events);
    }

    /// <summary>This rank's events of each pathway since the last row.</summary>
    public long[] Events => events.Tally;

    /// <inheritdoc cref="PairStep.Tally"/>
    public long[] PairSteps => pairs.Tally;

    private ParticleStore Store => neighbours.Store;

    public void Refresh(Encounter[] encounters)
    {
        matching.Refresh(encounters);
        pairs.Refresh(encounters);
        conversions.Refresh();
        Array.ForEach(stays, one => one.Step = Length);
    }

    public void Start(ulong runKey)
    {
        (key, singles.AreFew) = (runKey, Store.NextId <= Few);
        Reset();
        Array.ForEach(stays, one => one.Start());
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus progress = base.Advance(target, mostSteps, holdBack);
        walker.RequireSound(neighbours.Ranks);
        return progress;
    }

    protected override void Take(double from, double length, double to)
    {
        // Molecules that see no others may stay on any rank.
        bool meets = chemistry.Meetings.Length > 0;
        if (meets)
        {
            matching.FindNeighbours();
        }
        else if (
            Steps % StepsBetweenSorts == 0
            && Array.Exists(walker.Scene.Membranes, membrane => membrane.Level.Formula is null)
        )
        {
            // Neighbours in space share balls, which then stay in the cache.
            neighbours.Cells.Sort(
                Store.Space.Min,
                Store.Space.Min + Store.Space.Size,
                halo: 0,
                Store.Space.Size.Largest / Math.Cbrt(Store.Count)
            );
        }

        isTaken = isTaken.Length < Store.Count ? new bool[Store.Count + Store.Count / 8] : isTaken;
        if (meets)
        {
            Array.Clear(isTaken, 0, Store.Count);
            pairs.Decide(key, Steps, isTaken);
        }

        singles.Run(key, Steps, length, isTaken);
        pairs.Move();
        if (chemistry.Pathways.Length > 0)
        {
            conversions.Run(key, Steps, from + length / 2, length);
            events.Apply(to);
            limit.Require(to);
            if (!meets)
            {
                Store.Keep(Store.Species);
            }
        }

        neighbours.Outdate();
        foreach (Stays one in stays)
        {
            one.Update(to);
        }
    }
}
