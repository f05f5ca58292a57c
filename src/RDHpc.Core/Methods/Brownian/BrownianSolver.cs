using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Terms;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>One rank's particles, with all that acts on them.</summary>
internal sealed class BrownianSolver : ParticleSolver
{
    private readonly BrownianPlan plan;
    private readonly Remarks remarks;
    private readonly InitialParticles initialParticles;
    private readonly ParticleLimit limit;
    private readonly ReactionCalibration calibration;
    private readonly Forces? forces;
    private readonly BrownianMotion motion;
    private readonly ProposalBuilder proposalBuilder;
    private readonly ReactionSampler reactionSampler;
    private readonly BirthSampler births;
    private readonly ReactionExecutor executor;
    private readonly BrownianStepper stepper;

    public BrownianSolver(BrownianPlan plan, Communicator ranks, Device device, Remarks remarks)
        : base(plan, plan.Lattice, plan.SimulationBox, plan.Split(ranks.Size), ranks)
    {
        this.plan = plan;
        this.remarks = remarks;
        var energies = new PotentialEnergy(Model, Scalars);
        initialParticles = new(Model, plan.SimulationBox, Scalars);
        limit = new(Model, Subdomain);
        calibration = new(plan, Scalars, energies);
        forces = BrownianPlan.HasEnergies(Model) ? new Forces(plan, Subdomain) : null;
        motion = new(plan, Store, forces?.Sums ?? [], device);
        proposalBuilder = new(plan, Subdomain, energies);
        reactionSampler = new(plan, Subdomain, proposalBuilder);
        executor = new(
            plan,
            Subdomain,
            proposalBuilder,
            new ConflictResolver(plan, Subdomain, energies),
            Output,
            limit
        );
        births = new BirthSampler(plan, Subdomain, proposalBuilder);
        stepper = new BrownianStepper(plan, Subdomain, motion, forces, reactionSampler, births, executor)
        {
            Length = Model.Time.Step ?? Model.NaturalStep,
        };
    }

    protected override FixedStepLoop TimeStepper => stepper;

    protected override IEnumerable<long[]> CounterArrays => [executor.Counters];

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        stepper.Length = new TimeStepSelector(plan, Scalars, calibration, remarks).Choose(cases);
        foreach (Realisation realisation in cases)
        {
            UseParameters(realisation);
        }

        return
        [
            StepSummary,
            new("particles", $"{initialParticles.Total:N0} at the start"),
            .. plan
                .Reactions.Zip(proposalBuilder.Parameters)
                .Where(one => one.First.Order == 2)
                .Select(one => new SummaryLine(
                    one.First.Name,
                    string.Join(
                        ", ",
                        one.Second.Constants.TakeWhile(constant => constant.Name != "rate")
                            .Select(constant => $"{constant.Name} {Wording.Number(constant.Value, 4)}")
                    )
                )),
        ];
    }

    /// <summary>Events and acceptances are those since the last row.</summary>
    public override ReadOnlySpan<double> Observe()
    {
        double[] own = [.. Output.Observe(Time)];
        if (forces is not null)
        {
            stepper.FindNeighbours();
        }

        double[] energies = forces?.EnergyAndPressure() ?? [];
        long[] all = SumOverRanks(executor.Counters);
        int count = plan.Reactions.Count;
        Array.Clear(executor.Counters);
        return Ratio.Row(
            [.. own, .. energies, .. all[..count].Select(events => (double)events)],
            [.. plan.MetropolisReactions.Select(i => new Ratio(all[i], all[i] + all[count + i]))]
        );
    }

    public override void Dispose()
    {
        motion.Dispose();
        base.Dispose();
    }

    protected override void Begin(ulong key)
    {
        initialParticles.Place(Subdomain, key);
        executor.Start();
        stepper.Start(key, proposalBuilder.Parameters);
    }

    protected override void Refresh()
    {
        initialParticles.Refresh();
        proposalBuilder.Parameters = calibration.Parameters(stepper.Length);
        limit.Refresh(initialParticles.Total);
        proposalBuilder.Limit = limit.Maximum;
        double[] diffusions = [.. Model.Species.Select(species => calibration.Diffusion(species.Index))];
        if (Model.Species.FirstOrDefault(species => !(diffusions[species.Index] >= 0)) is { } negative)
        {
            throw new InputException(
                negative.LocationOf(Diffusion.Key),
                "For particles, diffusion must not be negative. Correct the sign."
            );
        }

        reactionSampler.Refresh();
        births.Refresh(stepper.Length);
        forces?.ChooseQuantum(diffusions.Max() * stepper.Length);
    }
}
