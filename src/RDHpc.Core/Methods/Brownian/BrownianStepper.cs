using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// The order of a step. For lambda-rho, pairs react, then single particles do, the new ones too, and then all move: its
/// calibration holds only so. For the other schemes all move, and then all events compete.
/// </summary>
internal sealed class BrownianStepper(
    BrownianPlan plan,
    Neighbourhood neighbours,
    Motion motion,
    Forces? forces,
    Proposer proposer,
    Births births,
    Reactor reactor
) : FixedStepper
{
    private readonly Scalar time = neighbours.Store.Lists.Scalars[RuntimeScalar.Time];
    private readonly Scalar span = neighbours.Store.Lists.Scalars[Motion.Span];
    private readonly Scalar tick = neighbours.Store.Lists.Scalars[Motion.Tick];
    private readonly double reactionsFrom = plan.Model.Solver.Source["reactions_from"] is { } start
        ? plan.Model.Solver.Number(start)
        : 0;
    private readonly bool reacts = plan.Pathways.Count > 0;

    // The longest radius; how far an event's particles lie from its anchor; and how far beyond those it looks.
    private double radius;
    private double extent;
    private double sight;
    private ulong key;

    public void Start(ulong runKey, Mechanism[] mechanisms)
    {
        key = runKey;
        radius = 0;
        extent = 0;
        sight = plan.Judged.Any() ? plan.ForceRange : 0;
        foreach (Mechanism mechanism in mechanisms)
        {
            radius = Math.Max(radius, mechanism.Radius);
            extent = Math.Max(extent, mechanism.Radius + (sight > 0 ? mechanism.LongestSeparation : 0));
        }

        motion.Watch.Clear();
        Reset();
        FindNeighbours();
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        try
        {
            return base.Advance(target, mostSteps, holdBack);
        }
        finally
        {
            motion.Fetch();
            if (motion.Absorbs)
            {
                neighbours.Store.Keep(neighbours.Store.Species);
                neighbours.Outdate();
            }
        }
    }

    /// <summary>Collective. Particles that see no others may stay on any rank, and in any order.</summary>
    public void FindNeighbours()
    {
        if (radius + plan.ForceRange > 0)
        {
            neighbours.Update(Math.Max(radius, plan.ForceRange), Math.Max(extent + sight, plan.ForceRange));
        }
        else if (reacts)
        {
            neighbours.Store.Keep(neighbours.Store.Species);
        }
    }

    protected override void Take(double from, double length, double to)
    {
        var now = new Moment(key, Steps, from + length / 2, length);
        time.Value = now.Time;
        span.Value = length;
        tick.Value = Steps;
        bool reactsNow = reacts && now.Time >= reactionsFrom;
        if (reactsNow && plan.Scheme == Scheme.LambdaRho)
        {
            ProposePairs(now);
            reactor.Run(2 * extent, now.Time);
            ProposeOthers(now);
            reactor.Run(0, now.Time);
        }

        Move(to);
        if (reactsNow && plan.Scheme != Scheme.LambdaRho)
        {
            ProposePairs(now);
            ProposeOthers(now);
            reactor.Run(2 * extent + sight, now.Time);
        }
    }

    private void ProposePairs(in Moment now)
    {
        motion.Fetch();
        FindNeighbours();
        if (radius > 0)
        {
            proposer.Pairs(now, radius);
        }
    }

    private void ProposeOthers(in Moment now)
    {
        proposer.Singles(now);
        births.Propose(now, Length);
    }

    private void Move(double to)
    {
        if (plan.ForceRange > 0)
        {
            FindNeighbours();
            forces!.Sum();
        }

        motion.Run();
        neighbours.Outdate();
        if (motion.CanFail && motion.Watch.First(neighbours.Ranks) is not null)
        {
            throw new RunException(
                $"{plan.Model.StepLocation()}: At t = {Wording.Number(to)} the step is too long for the forces: "
                    + (plan.ForceRange > 0 ? "they would carry a particle farther than the cutoff, or " : "")
                    + "a drift would overshoot, or is not finite. Give a shorter time.step or a softer potential, and keep diffusion from turning negative."
            );
        }
    }
}
