using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Numerics.Solvers;
using static RDHpc.Expressions.Formulas;
using static RDHpc.Numerics.Integrators.RateEquations;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// The midpoint rule with one linear solve (Adv. Difference Equ. 2019:350). A species' reactions are written as
/// g·u + couplings + rest, where the couplings are the terms linear in another species. The factor u and the couplings
/// are implicit, and g and the rest see the line through the last two levels. Species that do not move are eliminated.
/// </summary>
internal sealed class LinearisedCrankNicolson : FixedStepper
{
    private static readonly Port Old = ImplicitStage.Old;
    private static readonly Port Previous = new("previous");

    private readonly GridBlock block;
    private readonly double tolerance;
    private readonly Sweep begin;
    private readonly Sweep end;
    private readonly Newton? solver;
    private readonly Vectors vectors;
    private double lastLength;

    public LinearisedCrankNicolson(StepperParts parts)
    {
        block = parts.Block;
        tolerance = parts.Problem.Tolerance;
        RateEquations equations = parts.Equations;
        int[] all = [.. Enumerable.Range(0, equations.Components)];
        vectors = new Vectors(block, all.Length);
        Array.ForEach([Old, Previous, Lagged], port => block.Workspace.Allocate(port, all.Length));

        // While a step is solved, the state is the mean of its two levels.
        Expr[] residuals =
        [
            .. all.Select(k =>
                (Expr)State[k]
                - Old[k]
                - 0.5 * (Expr)Step * (equations.Transport[k] + Linearise(equations.Local[k], k, all))
            ),
        ];
        int[] still = [.. all.Where(k => equations.Transport[k].IsZero)];
        int[] moving = [.. all.Except(still)];
        Expr[] solved = Elimination.Solve(
            [
                .. still.Select(k =>
                    still
                        .Select(j => residuals[k].Partial(State[j]))
                        .Append(-With(residuals[k], [.. still.Select(_ => Expr.Zero)]))
                        .ToArray()
                ),
            ],
            (_, pivot) => 1 / pivot
        );
        Expr[] after = equations.Constrain([.. all.Select(k => 2 * With(State[k], solved) - Old[k])], NextTime);
        Expr[] guesses = equations.Constrain([.. all.Select(k => 2 * (Expr)Lagged[k] - Old[k])], NextTime);
        begin = Linearisation.Compile(block, State, all.Select(k => (guesses[k] + Old[k]) / 2));
        end = new Sweep(
            block,
            new Formula
            {
                Assignments = Formula.Assign(State, after),
                CheckedForNan = State,
                OptimiseForSize = true,
            }
        );
        if (moving.Length > 0)
        {
            var jacobian = new Linearisation(
                new GridSystem(
                    State,
                    moving,
                    [
                        .. moving.Select(k =>
                            block.Grid.Weight
                            * If(
                                equations.IsPrescribed[k],
                                State[k] - (after[k] + Old[k]) / 2,
                                With(residuals[k], solved)
                            )
                        ),
                    ],
                    [.. moving.Select(k => equations.IsPrescribed[k])]
                )
            );
            bool isSymmetric =
                jacobian.IsLinear
                && jacobian.Entries.All(entry => entry.Row == entry.Column)
                && parts.Problem.Groups.All(group => group.IsSymmetric);
            IPreconditioner? inverse =
                parts.Problem.Preconditioner == Preconditioner.None
                    ? null
                    : parts.Problem.Own!(jacobian, _ => 0.5 * (Expr)Step);
            solver = new Newton(block, jacobian, inverse, isSymmetric);
        }

        Expr With(Expr formula, Expr[] values) =>
            formula.SubstituteEverywhere(symbol =>
                symbol is Element element
                && element.Port == State
                && Array.IndexOf(still, element.Component) is >= 0 and var i
                    ? values[i]
                    : null
            );
    }

    public static Scheme Scheme { get; } =
        new(
            "linearised-cn",
            4,
            Implicitness.Linearised,
            new(double.PositiveInfinity, double.PositiveInfinity, 0.1),
            parts => new LinearisedCrankNicolson(parts)
        );

    public override IReadOnlyList<Port> History => [Previous];

    /// <summary>Writes a formula as g·u + rest, where g is all that its sums and products show to multiply u.</summary>
    public static (Expr Factor, Expr Remainder) Split(Expr formula, Element u)
    {
        Dictionary<Expr, (Expr Factor, Expr Remainder)> parts = [];
        foreach (Expr node in new[] { formula }.Nodes())
        {
            ((Expr ga, Expr ra), (Expr gb, Expr rb)) = node.Operands.IsEmpty
                ? default
                : (parts[node[0]], parts[node.Operands[^1]]);
            parts[node] = node.Op switch
            {
                Op.Variable when node.Symbol == u => (1, 0),
                Op.Add or Op.Subtract => (Expr.Apply(node.Op, ga, gb), Expr.Apply(node.Op, ra, rb)),
                Op.Negate => (-ga, -ra),
                Op.Multiply => (ga * node[1] + ra * gb, ra * rb),
                Op.Divide => (ga / node[1], ra / node[1]),
                Op.Power when node[1] is { IsConstant: true, Value: > 1 and var n } && double.IsInteger(n) => (
                    ga
                        * Sum(
                            Enumerable
                                .Range(0, ra.IsZero ? 1 : (int)n)
                                .Select(j => Power(node[0], n - 1 - j) * Power(ra, j))
                        ),
                    Power(ra, n)
                ),
                _ => (0, node),
            };
        }

        return parts[formula];
    }

    public override void Reset()
    {
        base.Reset();
        vectors.Clear(FieldOf(Previous));
        lastLength = 0;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["last_step_length"] = lastLength;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        lastLength = (double)memory["last_step_length"];
    }

    public override void Report(IDictionary<string, double> counts)
    {
        base.Report(counts);
        solver?.Counts.Report(counts, "");
    }

    protected override void Take(double from, double length, double to)
    {
        double reach = lastLength == 0 ? 0 : length / (2 * lastLength);
        vectors.Blend(FieldOf(Old), 0, 1, FieldOf(State));
        vectors.Blend(FieldOf(Lagged), 0, -reach, FieldOf(Previous));
        vectors.Blend(FieldOf(Lagged), 1, 1 + reach, FieldOf(Old));
        vectors.Blend(FieldOf(Previous), 0, 1, FieldOf(Old));
        Scalars scalars = block.Scalars;
        scalars[RuntimeScalar.Time].Value = scalars[SourceTime].Value = from + length / 2;
        scalars[Step].Value = length;
        scalars[NextTime].Value = to;
        block.Workspace.NanChecker.Time = to;
        lastLength = length;
        begin.Run();
        if (solver?.Solve(tolerance) == false)
        {
            throw new RunException(
                $"The solve failed in the step to t = {Wording.Number(to, 10)}. {solver.Diagnosis} Its matrix is sure to be definite only while the step times "
                    + "each growth rate is below 2. Try a shorter time.step, and look for a term that blows up."
            );
        }

        end.Run();
    }

    private static Expr Linearise(Expr reactions, int own, int[] all)
    {
        Expr implicitPart = 0;
        foreach (int k in all.OrderBy(k => k != own))
        {
            if (
                Split(reactions, State[k]) is var (factor, remainder)
                && (k == own || !factor.DependsOn(Dependence.State))
            )
            {
                implicitPart = implicitPart + Lag(factor) * State[k];
                reactions = remainder;
            }
        }

        return implicitPart + Lag(reactions);
    }

    private Field FieldOf(Port port) => block.Workspace[port].Field;
}
