using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;
using RDHpc.Parallel;
using RDHpc.Storage;

namespace RDHpc.Methods.Brownian;

/// <summary>One rank's particles, with all that acts on them.</summary>
internal sealed class BrownianSolver : ISolver
{
    // Unless the file gives a limit, a run has run away once it passes both of these.
    private const double ManyParticles = 2e6,
        LargeGrowth = 20;

    private readonly BrownianPlan plan;
    private readonly Remarks remarks;
    private readonly Scalars scalars = new();
    private readonly Lists lists;
    private readonly Neighbourhood neighbours;
    private readonly Population population;
    private readonly ParticleOutput output;
    private readonly Kinetics kinetics;
    private readonly Forces? forces;
    private readonly Motion motion;
    private readonly Outcomes outcomes;
    private readonly Proposer proposer;
    private readonly Births births;
    private readonly Reactor reactor;
    private readonly BrownianStepper stepper;
    private (IReadOnlyList<double> Draws, double Step)? tuned;

    public BrownianSolver(BrownianPlan plan, Communicator ranks, Device device, Remarks remarks)
    {
        (this.plan, this.remarks, lists) = (plan, remarks, new Lists(new CpuDevice(), scalars));
        var energies = new Energies(Model, scalars);
        neighbours = new Neighbourhood(
            new ParticleStore(lists, plan.Space, Model.Species.Count),
            plan.Split(ranks.Size),
            ranks
        );
        (population, output, kinetics) = (
            new(Model, plan.Space, scalars),
            new(plan.Lattice, neighbours),
            new(plan, scalars, energies)
        );
        forces = BrownianPlan.HasEnergies(Model) ? new Forces(plan, neighbours) : null;
        (motion, outcomes) = (new(plan, neighbours.Store, forces?.Sums ?? [], device), new(plan, neighbours, energies));
        (proposer, reactor) = (
            new(plan, neighbours, outcomes),
            new(plan, neighbours, outcomes, new Arbiter(plan, neighbours, energies), output)
        );
        births = new Births(plan, neighbours, outcomes);
        stepper = new BrownianStepper(plan, neighbours, motion, forces, proposer, births, reactor)
        {
            Length = Model.Time.Step ?? Model.NaturalStep,
        };
    }

    public string Stepper => plan.Stepper;

    public double Time => stepper.Time;

    public long Steps => stepper.Steps;

    public IReadOnlyList<GlobalArray> Geometry => output.Geometry;

    public IReadOnlyList<GlobalArray> Fields => output.Fields;

    public IReadOnlyList<GlobalArray> State => output.State;

    private Model Model => plan.Model;

    public IReadOnlyList<Fact> Prepare(IReadOnlyList<Realisation> cases)
    {
        stepper.Length = new StepReview(plan, scalars, kinetics, remarks).Choose(cases);
        cases.ToList().ForEach(Tune);
        return
        [
            new("step", $"{Wording.Number(stepper.Length)}{(Model.Time.Step is null ? ", chosen" : "")}"),
            new("particles", $"{population.Total:N0} at the start"),
            .. plan
                .Pathways.Zip(outcomes.Mechanisms)
                .Where(one => one.First.Order == 2)
                .Select(one => new Fact(
                    one.First.Name,
                    string.Join(
                        ", ",
                        one.Second.Constants.TakeWhile(constant => constant.Item1 != "rate")
                            .Select(constant => $"{constant.Item1} {Wording.Number(constant.Item2, 4)}")
                    )
                )),
        ];
    }

    public void Start(Realisation realisation)
    {
        Tune(realisation);
        ulong key = Philox.Key(Model.Seed, realisation.Run);
        Philox.SetKey(scalars, key);
        output.Start();
        population.Place(neighbours, key);
        reactor.Start();
        stepper.Start(key, outcomes.Mechanisms);
    }

    public Progress Advance(double target, long mostSteps, bool holdBack) =>
        stepper.Advance(target, mostSteps, holdBack);

    public ReadOnlySpan<double> Observe()
    {
        double[] own = [.. output.Observe(Time)];
        if (forces is not null)
        {
            stepper.FindNeighbours();
        }

        double[] energies = forces?.EnergyAndPressure() ?? [];
        (IEnumerable<double> events, Ratio[] acceptances) = reactor.Observe();
        return Ratio.Row([.. own, .. energies, .. events], acceptances);
    }

    public void Show() => output.Show();

    public IReadOnlyList<GlobalArray> Particles() => output.Particles();

    public void Save(IDictionary<string, object> memory)
    {
        stepper.Save(memory);
        reactor.Save(memory);
        output.Save(memory);
    }

    public IReadOnlyList<GlobalArray> Expect(IReadOnlyDictionary<string, object> memory) => output.Expect(memory);

    /// <summary>A chosen step depends on the end, which may have been put off since.</summary>
    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        if ((double)memory["step_length"] is var step && step != stepper.Length)
        {
            throw Model.Time.Source["end"]!.Error(
                $"The run so far took steps of {Wording.Number(step)}, but for this end they would be {Wording.Number(stepper.Length)}. Start afresh with a time.step or an output.every."
            );
        }

        stepper.Restore(memory);
        reactor.Restore(memory);
    }

    public void Report(IDictionary<string, double> counts) => stepper.Report(counts);

    public IBatch? CreateBatch() => null;

    public void Dispose()
    {
        motion.Dispose();
        output.Dispose();
        lists.Dispose();
    }

    /// <summary>Works out all that follows from the parameters, unless they are those of the last run.</summary>
    private void Tune(Realisation realisation)
    {
        if (tuned is var (draws, step) && step == stepper.Length && draws.SequenceEqual(realisation.Draws))
        {
            return;
        }

        tuned = null;
        Model.SetParameters(scalars, realisation);
        population.Refresh();
        outcomes.Mechanisms = kinetics.Mechanisms(stepper.Length);
        outcomes.Limit = (long)
            Math.Min(
                Model.Solver.Source["particle_limit"] is { } limit
                    ? Model.Solver.Number(limit)
                    : Math.Max(ManyParticles, LargeGrowth * population.Total),
                1e9 * neighbours.Ranks.Size
            );
        if (population.Total > outcomes.Limit)
        {
            throw new InputException(
                (Model.Solver.Source["particle_limit"] ?? Model.Species[0].Settings).Location,
                $"{population.Total:N0} particles at the start are past the limit of {outcomes.Limit:N0}. Use fewer, or more ranks, or raise solver.particle_limit."
            );
        }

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
        tuned = (realisation.Draws, stepper.Length);
    }
}
