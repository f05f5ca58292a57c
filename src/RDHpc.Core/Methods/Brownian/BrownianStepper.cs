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
    ParticleSubdomain subdomain,
    BrownianMotion motion,
    Forces? forces,
    ReactionSampler reactionSampler,
    BirthSampler births,
    ReactionExecutor executor
) : FixedStepLoop
{
    private readonly Scalar time = subdomain.Store.Lists.Scalars[RuntimeScalar.Time];
    private readonly Scalar stepLength = subdomain.Store.Lists.Scalars[BrownianMotion.StepLength];
    private readonly Scalar stepIndex = subdomain.Store.Lists.Scalars[BrownianMotion.StepIndex];
    private readonly double reactionsFrom = plan.Model.Get(BrownianKeys.ReactionsFrom);
    private readonly bool reacts = plan.Reactions.Count > 0;

    // The longest reaction radius; how far an event's particles lie from its anchor; and how far beyond those the
    // potentials of its Metropolis test reach.
    private double radius;
    private double extent;
    private double potentialReach;
    private ulong key;

    public void Start(ulong runKey, MicroscopicParameters[] parameters)
    {
        key = runKey;
        radius = 0;
        extent = 0;
        potentialReach = plan.MetropolisReactions.Any() ? plan.ForceRange : 0;
        foreach (MicroscopicParameters microscopic in parameters)
        {
            radius = Math.Max(radius, microscopic.Radius);
            extent = Math.Max(extent, microscopic.Radius + (potentialReach > 0 ? microscopic.LongestSeparation : 0));
        }

        motion.NanChecker.Clear();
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
                subdomain.Store.RemoveGhosts();
                subdomain.Invalidate();
            }
        }
    }

    /// <summary>Collective. Particles that see no others may stay on any rank, and in any order.</summary>
    public void FindNeighbours()
    {
        if (radius + plan.ForceRange > 0)
        {
            subdomain.Update(Math.Max(radius, plan.ForceRange), Math.Max(extent + potentialReach, plan.ForceRange));
        }
        else if (reacts)
        {
            subdomain.Store.RemoveGhosts();
        }
    }

    protected override void Take(double from, double length, double to)
    {
        var now = new StepContext(key, Steps, from + length / 2, length);
        time.Value = now.Time;
        stepLength.Value = length;
        stepIndex.Value = Steps;
        bool reactsNow = reacts && now.Time >= reactionsFrom;
        if (reactsNow && plan.Scheme == ReactionScheme.LambdaRho)
        {
            ProposePairs(now);
            executor.Run(2 * extent, now.Time);
            ProposeOthers(now);
            executor.Run(0, now.Time);
        }

        Move(to);
        if (reactsNow && plan.Scheme != ReactionScheme.LambdaRho)
        {
            ProposePairs(now);
            ProposeOthers(now);
            executor.Run(2 * extent + potentialReach, now.Time);
        }
    }

    private void ProposePairs(in StepContext now)
    {
        motion.Fetch();
        FindNeighbours();
        if (radius > 0)
        {
            reactionSampler.Pairs(now, radius);
        }
    }

    private void ProposeOthers(in StepContext now)
    {
        reactionSampler.SampleUnimolecular(now);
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
        subdomain.Invalidate();
        if (motion.CanFail && motion.NanChecker.First(subdomain.Ranks) is not null)
        {
            throw new RunException(
                $"{plan.Model.StepLocation()}: At t = {Wording.Number(to)} the step is too long for the forces: "
                    + (plan.ForceRange > 0 ? "they would carry a particle farther than the cutoff, or " : "")
                    + "a drift would overshoot, or is not finite. Give a shorter time.step or a softer potential, and keep diffusion from turning negative."
            );
        }
    }
}
