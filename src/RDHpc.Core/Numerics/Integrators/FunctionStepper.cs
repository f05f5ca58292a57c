using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.MatrixFunctions;
using RDHpc.Numerics.Solvers;
using RDHpc.Numerics.Transforms;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>The linear terms of one component, for the present parameters.</summary>
/// <param name="Function">Null if the component does not diffuse.</param>
/// <param name="Exponent">For a time of 1.</param>
internal sealed record LinearPart(IMatrixFunction? Function, Exponent Exponent);

/// <summary>
/// An exponential or implicit scheme whose linear terms are a function of a matrix for each component. Every vector is
/// expanded once, for all the stages that use it.
/// </summary>
internal sealed class FunctionStepper : FixedStepper
{
    private static readonly Port Earlier = new("earlier_rate");

    private readonly GridBlock block;
    private readonly ExponentialScheme scheme;
    private readonly Func<int, LinearPart> partOf;
    private readonly double? tolerance;
    private readonly Vectors single;
    private readonly Vectors all;
    private readonly Sweep react;
    private readonly Field rate;
    private readonly Field old;
    private readonly Field operand;
    private readonly Field? earlier;
    private readonly Field[][] sums;
    private LinearPart[] parts = [];

    /// <param name="equations">Their rates are the remaining terms.</param>
    /// <param name="tolerance">If not null, fixed-point sweeps end once they change less, and must do so.</param>
    public FunctionStepper(
        GridBlock block,
        RateEquations equations,
        ExponentialScheme scheme,
        Func<int, LinearPart> partOf,
        double? tolerance
    )
    {
        this.block = block;
        this.scheme = scheme;
        this.partOf = partOf;
        this.tolerance = tolerance;
        single = new Vectors(block, 1);
        all = new Vectors(block, equations.Components);
        var port = new Port("rate");
        rate = block.Workspace.Allocate(port, equations.Components).Field;
        old = all.Create();
        operand = single.Create();
        earlier = scheme.Starter is null ? null : block.Workspace.Allocate(Earlier, equations.Components).Field;
        react = new Sweep(
            block,
            new Formula { Assignments = Formula.Assign(port, equations.Rates), CheckedForNan = port }
        );
        sums =
        [
            .. Enumerable
                .Range(0, IsImplicit ? 1 : (scheme.Starter ?? scheme).Stages.Length)
                .Select(_ => equations.Rates.Select(_ => single.Create()).ToArray()),
        ];
    }

    public override IReadOnlyList<Port> History => earlier is null ? [] : [Earlier];

    /// <summary>True if each stage is one weight times uⁿ + hN.</summary>
    private bool IsImplicit =>
        scheme.Stages.All(stage =>
            stage.Weights.All(weight => weight == stage.State)
            && stage.Weights.Count() == 2
            && stage.State.Terms.IsEmpty
        );

    private Field Solution => block.Workspace[State].Field;

    public override void Reset()
    {
        base.Reset();
        parts = [.. Enumerable.Range(0, sums[0].Length).Select(partOf)];
    }

    protected override void Take(double from, double length, double to)
    {
        Stage[] stages = (Steps == 0 ? scheme.Starter ?? scheme : scheme).Stages;
        if (IsImplicit)
        {
            Iterate(stages, from, length, to);
            return;
        }

        ClearSums();
        Expand(Solution, length, 1, stages.Select(stage => stage.State));
        Expand(earlier!, length, length, stages.Select(stage => stage.Earlier));
        for (int i = 0; i < stages.Length && Evaluate(stages[i].Node == 1 ? to : from + stages[i].Node * length); i++)
        {
            Expand(rate, length, length, stages.Select(stage => stage.Rates.ElementAtOrDefault(i)));
            Accept(i);
            if (i == 0 && earlier is not null)
            {
                all.Blend(earlier, 0, 1, rate);
            }
        }
    }

    private void Iterate(Stage[] stages, double from, double length, double to)
    {
        all.Blend(old, 0, 1, Solution);
        foreach (Stage stage in stages)
        {
            if (!Evaluate(stage.Node == 1 ? to : from))
            {
                return;
            }

            all.Blend(rate, length, 1, old);
            ClearSums();
            Expand(rate, length, 1, [stage.State]);
            all.Blend(rate, 0, 1, Solution);
            Accept(0);
            all.Blend(rate, 1, -1, Solution);
            if (all.Largest(rate) <= tolerance * all.Largest(Solution))
            {
                return;
            }
        }

        if (tolerance is not null)
        {
            throw new RunException(
                $"The reactions did not settle in the step to t = {Wording.Number(to, 10)}. Try a shorter time.step, or move a linear loss to linear."
            );
        }
    }

    /// <summary>False if a rate is not finite, which the NaN checker will report.</summary>
    private bool Evaluate(double time)
    {
        block.Scalars[RuntimeScalar.Time].Value = block.Workspace.NanChecker.Time = time;
        react.Run();
        return double.IsFinite(all.Largest(rate));
    }

    private void ClearSums() => Array.ForEach(sums, stage => Array.ForEach(stage, single.Clear));

    /// <param name="weights">One for each stage.</param>
    private void Expand(Field vector, double length, double factor, IEnumerable<Weight?> weights)
    {
        for (int k = 0; k < parts.Length && weights.Any(weight => weight is not null); k++)
        {
            Summand[] summands =
            [
                .. weights
                    .Index()
                    .Where(stage => stage.Item is not null)
                    .Select(stage => new Summand(stage.Item!, factor, sums[stage.Index][k])),
            ];
            Tile.Of(block, vector).Only(k).CopyTo(Tile.Of(block, operand));
            Exponent exponent = parts[k].Exponent with { Time = length };
            parts[k].Function?.Begin(operand);
            parts[k].Function?.Add(exponent, summands);
            Array.ForEach(parts[k].Function is null ? summands : [], summand =>
                single.Blend(summand.Sum, 1, factor * summand.Weight.At(exponent.At(0)).Real, operand)
            );
        }
    }

    private void Accept(int stage)
    {
        for (int k = 0; k < parts.Length; k++)
        {
            Tile.Of(block, sums[stage][k]).CopyTo(Tile.Of(block, Solution).Only(k));
        }
    }
}
