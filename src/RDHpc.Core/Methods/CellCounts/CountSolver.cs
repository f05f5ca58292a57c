using RDHpc.Diagnostics;
using RDHpc.Domains;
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
    private readonly InitialCounts[] initialCounts;
    private readonly CellReactions? reactions;
    private readonly Walkers[] walkers;
    private readonly FirstPassageTimes[] passages;
    private readonly HopOperator[] hopOperators;

    // Interrupts the reactions where no hop does, and updates what they hold fixed.
    private readonly OperatorClock? reactionClock;
    private readonly OperatorSplitting splitting;
    private readonly ReductionEvaluator observables;
    private readonly WritableCounts writableCounts;

    public CountSolver(CountPlan plan, Communicator ranks, Device device, Remarks remarks)
    {
        this.plan = plan;
        model = plan.Model;
        this.remarks = remarks;
        block = plan.CreateBlock(ranks, device);
        block.Workspace.Allocate(CountFormulas.Counts, model.Species.Count);
        block.Workspace.Allocate(HopSweep.Outgoing, plan.MostMoves + 1);
        initialCounts = [.. model.Species.Select(species => new InitialCounts(plan.Lattice, species, block))];
        reactions = plan.Propensities.Count > 0 ? new CellReactions(plan, block) : null;
        walkers = [.. model.Species.Where(_ => plan.FollowsWalkers).Select(species => new Walkers(species, block))];
        passages = [.. plan.Absorbed.Select(species => new FirstPassageTimes(species))];
        hopOperators = [.. Enumerable.Range(0, plan.Hops.Count).Select(CreateHopOperator)];
        List<OperatorClock> allClocks = [.. hopOperators.Select(hop => hop.Clock)];
        if (hopOperators.Length == 0 || reactions?.IsExact == false)
        {
            reactionClock = new OperatorClock("reactions", (_, _) => reactionClock!.Length);
            allClocks.Add(reactionClock);
        }

        splitting = new OperatorSplitting(
            [.. allClocks],
            (from, to) => reactions?.Run(from, to),
            alternates: model.Domain.Region is not null
        );
        observables = new ReductionEvaluator(
            block,
            [
                .. plan.Lattice.Observables,
                .. plan.Absorbed.Select(one => (Expr)new Reduction(ReductionKind.Sum, CountFormulas.Counts[one.Index])),
            ]
        );
        writableCounts = new WritableCounts(plan.Lattice, block, HopSweep.Outgoing);
        Fields = plan.FollowsWalkers ? plan.Lattice.Fields(block, HopSweep.Outgoing) : writableCounts.Fields;
    }

    public string Stepper => plan.Stepper;

    public double Time => splitting.Time;

    public long Steps => splitting.Steps;

    public double? FixedStep => splitting.ShortestStep;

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
            new ResolutionCheck(plan, block, remarks).Review(
                hopOperators.Select(hop => hop.Clock.Length).Append(OperatorClock.Never).Min()
            );
        }

        IEnumerable<string> steps = hopOperators
            .Where(hop => hop.Clock.Length < OperatorClock.Never)
            .GroupBy(hop => Wording.Number(hop.Clock.Length), hop => hop.Hop.Name)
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
        block.Scalars[RuntimeScalar.Time].Value = 0;
        block.Scalars[Hop.DrawIndex].Value = 0;
        block.Workspace.NanChecker.Time = 0;
        block.Workspace.NanChecker.Clear();
        writableCounts.Discard();
        foreach (InitialCounts initial in initialCounts)
        {
            initial.Run();
        }

        foreach (Walkers group in walkers)
        {
            group.Start(Philox.Key(model.Seed, realisation.Run));
        }

        foreach (FirstPassageTimes passage in passages)
        {
            passage.Clear();
        }

        foreach (HopOperator hop in hopOperators)
        {
            hop.Start();
        }

        reactionClock?.Start(model.Time.Step ?? model.NaturalStep);
        reactions?.Start();
        splitting.Reset();
    }

    /// <summary>
    /// The counts are the whole state: propensities and jump probabilities are computed from them afresh.
    /// </summary>
    public void FieldsChanged()
    {
        if (plan.FollowsWalkers)
        {
            throw new NotSupportedException(
                "each walker carries its displacement, which counts do not give; set solver.mode = \"counts\""
            );
        }

        if (passages.Length > 0 && Time > 0)
        {
            writableCounts.Discard();
            throw new NotSupportedException(
                "it records the first-passage times of the particles that were there at t = 0, so its fields can be set only then"
            );
        }

        writableCounts.Commit();
    }

    public AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        writableCounts.Discard();
        AdvanceStatus progress = splitting.Advance(target, mostSteps, holdBack);
        if (plan.Lattice.IsContinuous)
        {
            FiniteChecks.RequireFinite(model, block);
        }
        else if (block.Workspace.NanChecker.First(block.Ranks) is { } fault)
        {
            throw new RunException(
                $"The count of {model.Species[fault.Component].Name} would overflow at t = {Wording.Number(fault.Time)}{FiniteChecks.Place(block, fault.Point)}: "
                    + $"a cell holds at most {Wording.Number(CountLimits.Largest, 2)}. Lower solver.system_size."
            );
        }

        if (plan.IsWalk && hopOperators.Any(hop => hop.Clock.WasShortened))
        {
            remarks.Note(
                "An output time is not a whole number of steps, so a step before it is shortened, and is only of second order."
            );
        }

        if (progress == AdvanceStatus.Reached)
        {
            PrepareOutput();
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
                    hopOperators.Where(hop => hop.Hop.Species == passage.Species).Sum(hop => hop.LossRate)
                )
        );
        return Ratio.Row(values[..own], [.. ratios, .. walkers.SelectMany(group => group.Observe())]);
    }

    public void Save(IDictionary<string, object> memory)
    {
        splitting.Save(memory);
        memory["tick"] = block.Scalars[Hop.DrawIndex].Value;
        foreach (HopOperator hop in hopOperators)
        {
            hop.Save(memory);
        }

        foreach (FirstPassageTimes passage in passages)
        {
            passage.Save(memory);
        }
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        splitting.Restore(memory);
        block.Scalars[Hop.DrawIndex].Value = (double)memory["tick"];
        foreach (HopOperator hop in hopOperators)
        {
            hop.Restore(memory);
        }

        foreach (FirstPassageTimes passage in passages)
        {
            passage.Restore(memory);
        }

        PrepareOutput();
    }

    public void Report(IDictionary<string, double> counts)
    {
        splitting.Report(counts);
        foreach (HopOperator hop in hopOperators)
        {
            hop.Report(counts);
        }

        counts["guarded_cells"] = hopOperators.Select(hop => hop.MostGuarded).DefaultIfEmpty().Max();
    }

    public IBatch? CreateBatch() => null;

    public void Dispose() => block.Dispose();

    private HopOperator CreateHopOperator(int number)
    {
        Hop hop = plan.Hops[number];
        Func<double> move = plan.FollowsWalkers
            ? walkers[hop.Species.Index].CompileStep(hop)
            : new HopSweep(plan, hop, block).Run;
        FirstPassageTimes? passage = passages.FirstOrDefault(one => one.Species == hop.Species);
        return new HopOperator(plan, number, block, move, passage, remarks);
    }

    private void PrepareOutput()
    {
        block.Scalars[RuntimeScalar.Time].Value = Time;
        foreach (Walkers group in walkers)
        {
            group.Count();
        }
    }
}
