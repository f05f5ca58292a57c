using RDHpc.Kernels;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>Takes the stages of any exponential tableau with the operator functions of a semilinear split.</summary>
internal sealed class ExponentialRungeKutta : ExponentialStepper
{
    private readonly ISemidiscretization system;
    private readonly VectorSpace space;
    private readonly ISemilinearSplit split;
    private readonly StageUpdate imposeDirichlet;
    private readonly Field start;
    private readonly Field sum;
    private readonly Field? earlierRate;
    private readonly Field[] rates;

    public ExponentialRungeKutta(ISemidiscretization system, ExponentialTableau tableau)
        : base(tableau)
    {
        this.system = system;
        space = system.Space;
        split = system.SemilinearSplit;
        imposeDirichlet = system.CompileStageUpdate([], isChecked: true);
        start = space.Create();
        sum = space.Create();
        earlierRate = tableau.Starter is null ? null : space.Create();
        int mostStages = Math.Max(tableau.Stages.Length, tableau.Starter?.Stages.Length ?? 0);
        rates = [.. Enumerable.Range(0, mostStages).Select(_ => space.Create())];
    }

    public override IEnumerable<StoredField> History =>
        earlierRate is null ? [] : StoredField.Components("earlier_rate", system.ComponentNames, () => earlierRate);

    public override void Reset()
    {
        base.Reset();
        split.Reset();
    }

    public override void Accept(TimeStep step)
    {
        if (earlierRate is not null)
        {
            space.Copy(rates[0], earlierRate);
        }
    }

    public override void Report(IDictionary<string, double> counts) => split.Report(counts);

    protected override bool TakeStage(ExponentialTableau current, int stage, TimeStep step)
    {
        split.Remainder(step.At(current.Stages[stage].Node), rates[stage]);
        if (!double.IsFinite(space.MaxNorm(rates[stage])))
        {
            split.Discard();
            return false;
        }

        if (stage == 0)
        {
            split.ZeroDirichlet(system.Solution, start);
            AddToSums(current, Operand.Start, start, step);
            AddToSums(current, Operand.EarlierRate, earlierRate, step);
        }

        AddToSums(current, new Operand(stage), rates[stage], step);
        split.Collect(stage, sum);
        imposeDirichlet(current.ResultTime(stage, step), 0, sum, [], system.Solution);
        return true;
    }

    private void AddToSums(ExponentialTableau current, Operand operand, Field? vector, TimeStep step)
    {
        List<WeightedUse> stages = current.UsesOf(operand);
        if (stages.Count > 0)
        {
            split.SetOperand(vector!);
            split.Add(step.Length, operand.IsRate ? step.Length : 1, stages);
        }
    }
}
