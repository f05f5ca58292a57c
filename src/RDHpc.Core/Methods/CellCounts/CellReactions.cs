using RDHpc.Diagnostics;
using RDHpc.Domains;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Models.Kinetics;
using RDHpc.Solving;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// Lets every cell react by itself for a span of time: by Gillespie's direct method, or for mean counts by adaptive
/// Runge-Kutta steps. The time, sums over the domain and derivatives are held fixed meanwhile.
/// </summary>
internal sealed class CellReactions
{
    public const int ScratchFields = 3;

    // After so many events in one span, a cell that still has this many ahead is taken to run away.
    private const double ManyEvents = 1 << 20;
    private const double TooManyEvents = 1L << 31;

    // For each cell: the draw index of the last iteration, the time elapsed in the span, and Iteration.Progress.
    private static readonly Port Scratch = new("reacting");

    private readonly CountPlan plan;
    private readonly GridBlock block;
    private readonly Sweep clear;
    private readonly Sweep react;
    private readonly Sweep? snapshot;
    private readonly Scalar time;
    private readonly Scalar span;
    private readonly Scalar drawIndex;

    public CellReactions(CountPlan plan, GridBlock block)
    {
        this.plan = plan;
        this.block = block;
        time = block.Scalars[RuntimeScalar.Time];
        span = block.Scalars[Hop.StepLength];
        drawIndex = block.Scalars[Hop.DrawIndex];
        block.Workspace.Allocate(Scratch, ScratchFields);
        if (Propensities.Symbols<Element>().Any(element => element.Port == Before))
        {
            block.Workspace.Allocate(Before, Counts.Length);
            snapshot = new Sweep(block, new Formula { Assignments = Formula.Assign(Before, Counts) });
        }

        clear = new Sweep(block, new Formula { Assignments = [new(Scratch[0], 0)], OptimiseForSize = true });
        Iteration iteration = plan.Lattice.IsContinuous ? Integrate() : Fire();
        react = new Sweep(
            block,
            new Formula
            {
                Assignments =
                [
                    .. Formula
                        .Assign(CountFormulas.Counts, iteration.Counts)
                        .Where(change => change.Value != (Expr)change.Target),
                    .. Formula.Assign(Scratch, [Hop.DrawIndex, iteration.Elapsed, iteration.Progress]),
                ],
                RepeatWhile = iteration.Repeats,
                CheckedForNan = Scratch,
            }
        );
    }

    /// <summary>The counts at the start of the span.</summary>
    public static Port Before { get; } = new("before");

    /// <summary>True if the span's length does not matter, since nothing is held fixed in it.</summary>
    public bool IsExact => snapshot is null && !Propensities.Any(rate => rate.DependsOn(Dependence.Time));

    /// <summary>The scratch is stamped with the draw index, which saves a pass to clear it.</summary>
    private static Expr IsUnderWay => Equal(Scratch[0], Hop.DrawIndex);

    private static Expr Elapsed => If(IsUnderWay, Scratch[1], 0);

    private Expr[] Counts => [.. plan.Model.Species.Select(species => (Expr)CountFormulas.Counts[species.Index])];

    private Expr[] Propensities => [.. plan.Propensities.Select(propensity => propensity.Formula)];

    /// <summary>Collective.</summary>
    public void Start() => clear.Run();

    /// <summary>Collective.</summary>
    public void Run(double from, double to)
    {
        time.Value = (from + to) / 2;
        span.Value = to - from;
        block.Workspace.NanChecker.Time = to;
        drawIndex.Value++;
        snapshot?.Run();
        react.Run();

        // A fault of an earlier sweep is one of the counts, and is reported with those.
        if (block.Workspace.NanChecker.First(block.Ranks) is { } fault && fault.Time == to)
        {
            throw Failure(fault);
        }
    }

    /// <summary>
    /// One event of the direct method. The event that would overshoot the span is drawn again in each further
    /// iteration, and never fires.
    /// </summary>
    private Iteration Fire()
    {
        Expr fired = If(IsUnderWay, Scratch[2], 0);
        Expr[] cumulative = CumulativeSums.Of(Propensities);
        Expr total = cumulative[^1];
        (Expr first, Expr second) = Philox.Uniforms(plan.Grid.Ordinal, Hop.DrawIndex, purpose: fired);
        Expr next = Elapsed - Log(first) / Abs(total);
        Expr fails =
            Any(Propensities.Select(rate => rate < 0))
            | !IsFinite(total)
            | (fired > ManyEvents & fired + total * (Hop.StepLength - Elapsed) > TooManyEvents);
        Expr fires = next < Hop.StepLength & !fails;
        Expr[] counts = Counts;
        foreach (Species species in plan.Model.Species)
        {
            int[] changes = [.. plan.Propensities.Select(one => one.Reaction.Stoichiometry.NetChange(species.Symbol))];

            // The first reaction whose cumulative propensity is above the second number fires.
            Expr change = changes[^1];
            for (int reaction = changes.Length - 2; reaction >= 0; reaction--)
            {
                change = If(second * total < cumulative[reaction], changes[reaction], change);
            }

            counts[species.Index] += If(fires & !LatticeBoundary.IsPinned(plan.Lattice, species), change, 0);
        }

        return new Iteration(counts, If(fails, double.NaN, If(fires, next, Elapsed)), fired + fires, fires);
    }

    /// <summary>
    /// One step of the classical Runge-Kutta method. The rate at its end gives a third-order error estimate.
    /// </summary>
    private Iteration Integrate()
    {
        Expr[] start = Counts;
        Expr[] productions =
        [
            .. plan.Model.Species.Select(species =>
                If(
                    LatticeBoundary.IsPinned(plan.Lattice, species),
                    0,
                    Sum(
                        plan.Propensities.Select(one =>
                            one.Reaction.Stoichiometry.NetChange(species.Symbol) * one.Formula
                        )
                    )
                )
            ),
        ];
        Expr trial = If(IsUnderWay, Scratch[2], Hop.StepLength);
        Expr left = Hop.StepLength - Elapsed;
        Expr step = Min(trial, left);
        Expr[] second = ProductionsAt(After(productions, 0.5));
        Expr[] third = ProductionsAt(After(second, 0.5));
        Expr[] fourth = ProductionsAt(After(third, 1));
        Expr[] end = After(
            [.. productions.Select((production, i) => production + 2 * (second[i] + third[i]) + fourth[i])],
            1.0 / 6
        );
        Expr[] fifth = ProductionsAt(end);
        double tolerance = plan.Model.Time.Tolerance;
        Expr floor = tolerance * Sum(end.Select(Abs)) + 1e-290;
        Expr error =
            Sum(end.Select((count, i) => Abs(fourth[i] - fifth[i]) / (Abs(start[i]) + Abs(count) + floor)))
            * step
            / (3 * tolerance);
        Expr isActive = left > 0;
        Expr accepts = isActive & error <= 1;
        Expr stalls = isActive & trial < 1e-14 * (Expr)Hop.StepLength;
        Expr elapsed = If(stalls, double.NaN, If(accepts, If(step < left, Elapsed + step, Hop.StepLength), Elapsed));
        Expr growth = If(error < 100, Min(0.9 / Sqrt(Sqrt(error)), 4), 0.25);
        return new Iteration(
            [.. end.Select((count, i) => If(accepts, count, start[i]))],
            elapsed,
            If(isActive, step * growth, trial),
            elapsed < Hop.StepLength
        );

        Expr[] After(Expr[] rates, double share) => [.. start.Zip(rates, (count, rate) => count + share * step * rate)];

        Expr[] ProductionsAt(Expr[] counts) =>
            [
                .. productions.Select(production =>
                    production.Substitute(symbol =>
                        symbol is Element element && element.Port == CountFormulas.Counts
                            ? counts[element.Component]
                            : null
                    )
                ),
            ];
    }

    private RunException Failure(NonFiniteValue fault)
    {
        string place = FiniteChecks.Place(block, fault.Point);
        foreach (Propensity propensity in plan.Propensities)
        {
            double value = block.ValueAt(propensity.Formula, fault.Point);
            if (value is not (>= 0 and < double.PositiveInfinity))
            {
                return propensity.Failure(value, fault.Time, place);
            }
        }

        return new RunException(
            $"By t = {Wording.Number(fault.Time)}{place}, the reactions are too fast to follow, and counts may overflow. Look for growth "
                + "without bound. If there is none, lower solver.system_size or time.step."
        );
    }

    /// <summary>One pass of the loop that a cell repeats until it has reached the end of the span.</summary>
    /// <param name="Elapsed">NaN for a fault.</param>
    /// <param name="Progress">The events so far, or the next step to try.</param>
    private sealed record Iteration(Expr[] Counts, Expr Elapsed, Expr Progress, Expr Repeats);
}
