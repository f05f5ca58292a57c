using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators;
using RDHpc.Parallel;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using RDHpc.Storage;

namespace RDHpc.Methods.CellCounts;

/// <summary>One rank's block of counts, with all that acts on them.</summary>
internal sealed class CountSolver : ISolver
{
    private readonly CountPlan plan;
    private readonly Model model;
    private readonly Remarks remarks;
    private readonly GridBlock block;
    private readonly Seeding[] seedings;
    private readonly CellReactions? reactions;
    private readonly Walkers[] walkers;
    private readonly Passage[] passages;
    private readonly HopClock[] clocks;
    private readonly Alarm? pause;
    private readonly Timeline timeline;
    private readonly Measurements observables;

    public CountSolver(CountPlan plan, Communicator ranks, Device device, Remarks remarks)
    {
        this.plan = plan;
        model = plan.Model;
        this.remarks = remarks;
        block = plan.CreateBlock(ranks, device);
        block.Workspace.Allocate(CountFormulas.Counts, model.Species.Count);
        block.Workspace.Allocate(HopSweep.Outgoing, plan.MostMoves + 1);
        seedings = [.. model.Species.Select(species => new Seeding(plan.Lattice, species, block))];
        reactions = plan.Channels.Count > 0 ? new CellReactions(plan, block) : null;
        walkers = [.. model.Species.Where(_ => plan.FollowsWalkers).Select(species => new Walkers(species, block))];
        passages = [.. plan.Absorbed.Select(species => new Passage(species))];
        clocks =
        [
            .. plan.Hops.Select(
                (hop, number) =>
                    new HopClock(
                        plan,
                        number,
                        block,
                        plan.FollowsWalkers
                            ? walkers[hop.Species.Index].Mover(hop)
                            : new HopSweep(plan, hop, block).Run,
                        passages.FirstOrDefault(passage => passage.Species == hop.Species),
                        remarks
                    )
            ),
        ];
        pause =
            clocks.Length == 0 || reactions?.IsExact == false ? new Alarm("reactions", (_, _) => pause!.Length) : null;
        timeline = new Timeline(
            [.. clocks.Select(clock => clock.Alarm).Append(pause).OfType<Alarm>()],
            (from, to) => reactions?.Run(from, to),
            alternates: model.Domain.Region is not null
        );
        observables = new Measurements(
            block,
            [
                .. plan.Lattice.Observables,
                .. plan.Absorbed.Select(one => (Expr)new Reduction(ReductionKind.Sum, CountFormulas.Counts[one.Index])),
            ]
        );
        Fields = plan.Lattice.Fields(block, HopSweep.Outgoing);
    }

    public string Stepper => plan.Stepper;

    public double Time => timeline.Time;

    public long Steps => timeline.Steps;

    public IReadOnlyList<GlobalArray> Geometry => block.Geometry;

    public IReadOnlyList<GlobalArray> Fields { get; }

    public IReadOnlyList<GlobalArray> State =>
        plan.FollowsWalkers
            ? [.. walkers.SelectMany(group => group.State)]
            :
            [
                .. model.Species.Select(species =>
                    block.Array($"counts/{species.Name}", CountFormulas.Counts[species.Index])
                ),
            ];

    public IReadOnlyList<SummaryLine> Prepare(IReadOnlyList<Realisation> cases)
    {
        foreach (Realisation realisation in cases)
        {
            Start(realisation);
            new Resolution(plan, block, remarks).Review(
                clocks.Select(clock => clock.Alarm.Length).Append(Alarm.Never).Min()
            );
        }

        IEnumerable<string> steps = clocks
            .Where(clock => clock.Alarm.Length < Alarm.Never)
            .GroupBy(clock => Wording.Number(clock.Alarm.Length), clock => clock.Hop.Name)
            .Select(same => $"{same.Key} for {Wording.List(same)}");
        return
        [
            new("step", string.Join("; ", steps.DefaultIfEmpty("none, as nothing moves at the start"))),
            new(
                "cell",
                $"holds {Wording.Number(model.Solver.SystemSize * plan.Grid.CellVolume)} particles at concentration 1"
            ),
        ];
    }

    public void Start(Realisation realisation)
    {
        block.SetRun(model, realisation);
        block.Scalars[RuntimeScalar.Time].Value = block.Scalars[Hop.Tick].Value = block.Workspace.NanChecker.Time = 0;
        block.Workspace.NanChecker.Clear();
        Array.ForEach(seedings, seeding => seeding.Run());
        Array.ForEach(walkers, group => group.Start(Philox.Key(model.Seed, realisation.Run)));
        Array.ForEach(passages, passage => passage.Clear());
        Array.ForEach(clocks, clock => clock.Start());
        pause?.Start(model.Time.Step ?? model.NaturalStep);
        reactions?.Start();
        timeline.Reset();
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus progress = timeline.Advance(target, mostSteps, holdBack);
        if (plan.Lattice.IsContinuous)
        {
            FiniteChecks.RequireFinite(model, block);
        }
        else if (block.Workspace.NanChecker.First(block.Ranks) is { } fault)
        {
            throw new RunException(
                $"The count of {model.Species[fault.Component].Name} would overflow at t = {Wording.Number(fault.Time)}{FiniteChecks.Place(block, fault.Point)}: "
                    + $"a cell holds at most {Wording.Number(Channel.MostParticles, 2)}. Lower solver.system_size, or use finite-difference."
            );
        }

        if (plan.IsWalk && clocks.Any(clock => clock.Alarm.HasRungEarly))
        {
            remarks.Note(
                "An output time is not a whole number of steps, so a step before it is shortened, and is only of second order."
            );
        }

        if (progress == AdvanceStatus.Reached)
        {
            Settle();
        }

        return progress;
    }

    public ReadOnlySpan<double> Observe()
    {
        double[] values = [.. observables.Take()];
        int own = model.Observables.Count;
        IEnumerable<Ratio> ratios = passages.SelectMany(
            (passage, i) =>
                passage.Observe(
                    values[own + i],
                    clocks.Where(clock => clock.Hop.Species == passage.Species).Sum(clock => clock.LossRate)
                )
        );
        return Ratio.Row(values[..own], [.. ratios, .. walkers.SelectMany(group => group.Observe())]);
    }

    public void Save(IDictionary<string, object> memory)
    {
        timeline.Save(memory);
        memory["tick"] = block.Scalars[Hop.Tick].Value;
        Array.ForEach(clocks, clock => clock.Save(memory));
        Array.ForEach(passages, passage => passage.Save(memory));
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        timeline.Restore(memory);
        block.Scalars[Hop.Tick].Value = (double)memory["tick"];
        Array.ForEach(clocks, clock => clock.Restore(memory));
        Array.ForEach(passages, passage => passage.Restore(memory));
        Settle();
    }

    public void Report(IDictionary<string, double> counts)
    {
        timeline.Report(counts);
        Array.ForEach(clocks, clock => clock.Report(counts));
        counts["guarded_cells"] = clocks.Select(clock => clock.MostGuarded).DefaultIfEmpty().Max();
    }

    public IBatch? CreateBatch() => null;

    public void Dispose() => block.Dispose();

    /// <summary>Makes ready for output.</summary>
    private void Settle()
    {
        block.Scalars[RuntimeScalar.Time].Value = Time;
        Array.ForEach(walkers, group => group.Count());
    }
}
