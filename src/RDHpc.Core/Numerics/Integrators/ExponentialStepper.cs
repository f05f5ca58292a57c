using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// An exponential scheme for a linear part L that is known only by its products. L sees no prescribed values: what
/// those bring in counts as a source.
/// </summary>
internal sealed class ExponentialStepper : FixedStepper
{
    // Errors of the φ-functions add up over the steps.
    private const double Margin = 1e-3;

    private static readonly Port Earlier = new("earlier_rate");

    private readonly GridBlock block;
    private readonly ExponentialScheme scheme;
    private readonly Vectors vectors;
    private readonly PhiAction action;
    private readonly Sweep free;
    private readonly Sweep remainder;
    private readonly Sweep accept;
    private readonly Measurements rowSums;
    private readonly Binding input;
    private readonly Binding output;
    private readonly Field origin;
    private readonly Field sum;
    private readonly Field? earlier;
    private readonly Field[] rates;
    private readonly Dictionary<Stage, double[]> scales;
    private double norm;

    public ExponentialStepper(StepperParts parts, ExponentialScheme scheme)
    {
        block = parts.Block;
        this.scheme = scheme;
        RateEquations equations = parts.Equations;
        Linearisation linear = equations.LinearPart();
        int[] components = linear.System.Components;
        vectors = new Vectors(block, components.Length);
        action = new PhiAction(
            vectors,
            Linearisation.Map(block, linear.Product),
            Math.Max(Margin * parts.Problem.Tolerance, 1e-16)
        );
        input = block.Workspace[Linearisation.Input];
        output = block.Workspace[Linearisation.Output];
        origin = vectors.Create();
        sum = vectors.Create();
        earlier = scheme.Starter is null ? null : block.Workspace.Allocate(Earlier, components.Length).Field;
        rates = [.. (scheme.Starter ?? scheme).Stages.Select(_ => vectors.Create())];
        scales = scheme
            .Stages.Concat(scheme.Starter?.Stages ?? [])
            .ToDictionary(
                stage => stage,
                stage =>
                    stage
                        .Weights.SelectMany(weight => weight.Terms.ToArray())
                        .Select(term => term.Scale)
                        .Distinct()
                        .ToArray()
            );
        free = Linearisation.Compile(
            block,
            Linearisation.Input,
            components.Select(k => If(equations.IsPrescribed[k], 0, State[k]))
        );
        remainder = Linearisation.Compile(
            block,
            Linearisation.Output,
            equations.Rates.Zip(linear.Product, (all, part) => all - part)
        );
        accept = new Sweep(
            block,
            new Formula
            {
                Assignments = Formula.Assign(
                    State,
                    equations.Constrain([.. components.Select(k => (Expr)Linearisation.Input[k])], NextTime)
                ),
                CheckedForNan = State,
                OptimiseForSize = true,
            }
        );
        rowSums = new Measurements(
            block,
            [new Reduction(ReductionKind.Max, Largest(components.Select(linear.RowSum)))]
        );
    }

    public override IReadOnlyList<Port> History => earlier is null ? [] : [Earlier];

    public override void Reset()
    {
        base.Reset();
        norm = rowSums.Take()[0];
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        counts["operator_products"] = action.Products;
    }

    protected override void Take(double from, double length, double to)
    {
        Stage[] stages = (Steps == 0 ? scheme.Starter ?? scheme : scheme).Stages;
        for (int i = 0; i < stages.Length; i++)
        {
            block.Scalars[RuntimeScalar.Time].Value = TimeOf(i);
            input.Field = i == 0 ? origin : sum;
            output.Field = rates[i];
            free.Run();
            remainder.Run();
            vectors.Clear(sum);
            foreach (double scale in scales[stages[i]])
            {
                AddToSum(stages[i], scale, length);
            }

            input.Field = sum;
            block.Scalars[NextTime].Value = block.Workspace.NanChecker.Time = TimeOf(i + 1);
            accept.Run();
        }

        if (earlier is not null)
        {
            vectors.Blend(earlier, 0, 1, rates[0]);
        }

        double TimeOf(int stage) =>
            stage == stages.Length || stages[stage].Node == 1 ? to : from + stages[stage].Node * length;
    }

    /// <summary>All φ-functions of one multiple of L cost as much as one.</summary>
    private void AddToSum(Stage stage, double scale, double length)
    {
        int highest = 0;
        foreach (Field operand in action.Operands)
        {
            vectors.Clear(operand);
        }

        Add(stage.State, 1, origin);
        Add(stage.Earlier, length, earlier!);
        for (int j = 0; j < stage.Rates.Length; j++)
        {
            Add(stage.Rates[j], length, rates[j]);
        }

        vectors.Blend(sum, 1, 1, scale == 0 ? action.Operands[0] : action.Apply(highest, scale * length, norm));

        void Add(Weight? weight, double factor, Field vector)
        {
            foreach (PhiTerm term in weight is null ? [] : weight.Terms)
            {
                if (term.Scale == scale)
                {
                    vectors.Blend(action.Operands[term.Order], 1, factor * term.Factor, vector);
                    highest = Math.Max(highest, term.Order);
                }
            }
        }
    }
}
