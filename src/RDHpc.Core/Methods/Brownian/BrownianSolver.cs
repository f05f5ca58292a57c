using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Kernels;
using RDHpc.Models;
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
    private readonly Population population;
    private readonly ParticleLimit limit;
    private readonly Kinetics kinetics;
    private readonly Forces? forces;
    private readonly Motion motion;
    private readonly Outcomes outcomes;
    private readonly Proposer proposer;
    private readonly Births births;
    private readonly Reactor reactor;
    private readonly BrownianStepper stepper;

    public BrownianSolver(BrownianPlan plan, Communicator ranks, Device device, Remarks remarks)
        : base(plan, plan.Lattice, plan.Space, plan.Split(ranks.Size), ranks)
    {
        this.plan = plan;
        this.remarks = remarks;
        var energies = new Energies(Model, Scalars);
        population = new(Model, plan.Space, Scalars);
        limit = new(Model, Neighbours);
        kinetics = new(plan, Scalars, energies);
        forces = BrownianPlan.HasEnergies(Model) ? new Forces(plan, Neighbours) : null;
        motion = new(plan, Store, forces?.Sums ?? [], device);
        outcomes = new(plan, Neighbours, energies);
        proposer = new(plan, Neighbours, outcomes);
        reactor = new(plan, Neighbours, outcomes, new Arbiter(plan, Neighbours, energies), Output, limit);
        births = new Births(plan, Neighbours, outcomes);
        stepper = new BrownianStepper(plan, Neighbours, motion, forces, proposer, births, reactor)
        {
            Length = Model.Time.Step ?? Model.NaturalStep,
        };
    }

    protected override FixedStepper Engine => stepper;

    protected override IEnumerable<long[]> Tallies => [reactor.Tally];

    public override IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        stepper.Length = new StepReview(plan, Scalars, kinetics, remarks).Choose(cases);
        cases.ToList().ForEach(Tune);
        return
        [
            StepFact,
            new("particles", $"{population.Total:N0} at the start"),
            .. plan
                .Pathways.Zip(outcomes.Mechanisms)
                .Where(one => one.First.Order == 2)
                .Select(one => new SummaryLine(
                    one.First.Name,
                    string.Join(
                        ", ",
                        one.Second.Constants.TakeWhile(constant => constant.Item1 != "rate")
                            .Select(constant => $"{constant.Item1} {Wording.Number(constant.Item2, 4)}")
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
        long[] all = Pooled(reactor.Tally);
        int count = plan.Pathways.Count;
        Array.Clear(reactor.Tally);
        return Ratio.Row(
            [.. own, .. energies, .. all[..count].Select(events => (double)events)],
            [.. plan.Judged.Select(i => new Ratio(all[i], all[i] + all[count + i]))]
        );
    }

    public override void Dispose()
    {
        motion.Dispose();
        base.Dispose();
    }

    protected override void Begin(ulong key)
    {
        population.Place(Neighbours, key);
        reactor.Start();
        stepper.Start(key, outcomes.Mechanisms);
    }

    protected override void Refresh()
    {
        population.Refresh();
        outcomes.Mechanisms = kinetics.Mechanisms(stepper.Length);
        limit.Refresh(population.Total);
        outcomes.Limit = limit.Most;
        double[] diffusions =
        [
            .. Model.Species.Select(species =>
                kinetics.Diffusion(species.Index) is >= 0 and var value
                    ? value
                    : throw new InputException(
                        species.LocationOf("diffusion"),
                        "For particles, diffusion must not be negative. Correct the sign."
                    )
            ),
        ];
        proposer.Refresh();
        births.Refresh(stepper.Length);
        forces?.Scale(diffusions.Max() * stepper.Length);
    }
}
