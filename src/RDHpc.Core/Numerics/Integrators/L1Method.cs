using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The L1 formula for Caputo derivatives in time (Sidi Ammi and Torres 2016): U⁺ = U − memory + Γ(2 − α)Δt^α f(U⁺), in
/// which the equations may lag parts of f.
/// </summary>
internal sealed class L1Method : ImplicitStepper
{
    private readonly CaputoHistory[] histories;
    private readonly Field known;
    private readonly bool sourcesAtStart;

    public L1Method(StepperParts parts, TimeMemory memory, bool sourcesAtStart)
        : base(
            parts.Block,
            new ImplicitStage(parts.Block, parts.Problem, 1, ThetaMethod.Newest) { GainOf = memory.Gain },
            parts.StepIsFree
        )
    {
        this.sourcesAtStart = sourcesAtStart;
        known = Block.Workspace.Allocate(ImplicitStage.Known, memory.Orders.Count).Field;
        histories = [.. memory.Components.Select(k => new CaputoHistory(Block, memory, k))];
    }

    public override IEnumerable<GlobalArray> Arrays => histories.SelectMany(history => history.Arrays());

    public override void Reset()
    {
        base.Reset();
        Array.ForEach(histories, history => history.Reset());
    }

    public override void Expect(IReadOnlyDictionary<string, object> memory) =>
        Array.ForEach(histories, history => history.Expect(memory));

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        Array.ForEach(histories, history => history.Save(memory));
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        Array.ForEach(histories, history => history.Restore());
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        counts["history_fields"] = histories.Sum(history => history.Fields);
    }

    protected override bool Attempt(double from, double length, double to)
    {
        Vectors.Blend(known, 0, 1, Old);
        foreach (CaputoHistory history in histories)
        {
            history.Recall(to, known);
        }

        Block.Scalars[RuntimeScalar.Time].Value = to;
        Block.Scalars[RateEquations.SourceTime].Value = sourcesAtStart ? from : to;
        if (!Stage.Solve(length, to))
        {
            return false;
        }

        foreach (CaputoHistory history in histories)
        {
            history.Record(to, Old, State);
        }

        return true;
    }
}
