using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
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

    private static readonly Port Scratch = new("reacting");

    private readonly CountPlan plan;
    private readonly GridBlock block;
    private readonly Sweep clear;
    private readonly Sweep react;
    private readonly Sweep? snapshot;
    private readonly Scalar time;
    private readonly Scalar span;
    private readonly Scalar tick;

    public CellReactions(CountPlan plan, GridBlock block)
    {
        this.plan = plan;
        this.block = block;
        time = block.Scalars[RuntimeScalar.Time];
        span = block.Scalars[Hop.Span];
        tick = block.Scalars[Hop.Tick];
        block.Workspace.Allocate(Scratch, ScratchFields);
        if (Propensities.Symbols<Element>().Any(element => element.Port == Before))
        {
            block.Workspace.Allocate(Before, Counts.Length);
            snapshot = new Sweep(block, new Formula { Assignments = Formula.Assign(Before, Counts) });
        }

        clear = new Sweep(block, new Formula { Assignments = [new(Scratch[0], 0)], OptimiseForSize = true });
        Turn turn = plan.Lattice.IsContinuous ? Integrate() : Fire();
        react = new Sweep(
            block,
            new Formula
            {
                Assignments =
                [
                    .. Formula
                        .Assign(CountFormulas.Counts, turn.Counts)
                        .Where(change => change.Value != (Expr)change.Target),
                    .. Formula.Assign(Scratch, [Hop.Tick, turn.Elapsed, turn.Carried]),
                ],
                Again = turn.GoesOn,
                CheckedForNan = Scratch,
            }
        );
    }

    /// <summary>The counts at the start of the span.</summary>
    public static Port Before { get; } = new("before");

    /// <summary>True if the span's length does not matter, since nothing is held fixed in it.</summary>
    public bool IsExact => snapshot is null && !Propensities.Any(rate => rate.DependsOn(Dependence.Time));

    /// <summary>The scratch is stamped with the tick, which saves a pass to clear it.</summary>
    private static Expr IsUnderWay => Equal(Scratch[0], Hop.Tick);

    private static Expr Elapsed => If(IsUnderWay, Scratch[1], 0);

    private Expr[] Counts => [.. plan.Model.Species.Select(species => (Expr)CountFormulas.Counts[species.Index])];

    private Expr[] Propensities => [.. plan.Channels.Select(channel => channel.Propensity)];

    /// <summary>Collective.</summary>
    public void Start() => clear.Run();

    /// <summary>Collective.</summary>
    public void Run(double from, double to)
    {
        time.Value = (from + to) / 2;
        span.Value = to - from;
        block.Workspace.NanChecker.Time = to;
        tick.Value++;
        snapshot?.Run();
        react.Run();

        // A fault of an earlier sweep is one of the counts, and is reported with those.
        if (block.Workspace.NanChecker.First(block.Ranks) is { } fault && fault.Time == to)
        {
            throw Failure(fault);
        }
    }

    /// <summary>One event. The one that would overshoot is drawn again in each further turn, and never fires.</summary>
    private Turn Fire()
    {
        Expr fired = If(IsUnderWay, Scratch[2], 0);
        Expr total = 0;
        Expr[] running = [.. Propensities.Select(rate => total += rate)];
        (Expr first, Expr second) = Philox.Uniforms(plan.Grid.Ordinal, Hop.Tick, purpose: fired);
        Expr next = Elapsed - Log(first) / Abs(total);
        Expr fails =
            Any(Propensities.Select(rate => rate < 0))
            | !IsFinite(total)
            | (fired > ManyEvents & fired + total * (Hop.Span - Elapsed) > TooManyEvents);
        Expr fires = next < Hop.Span & !fails;
        Expr[] counts =
        [
            .. plan.Model.Species.Select(species =>
                Counts[species.Index]
                + If(
                    fires & !LatticeWall.IsPinned(plan.Lattice, species),
                    Enumerable
                        .Range(0, running.Length - 1)
                        .Reverse()
                        .Aggregate((Expr)plan.Channels[^1].Changes[species.Index], (later, i) =>
                            If(second * total < running[i], plan.Channels[i].Changes[species.Index], later)
                        ),
                    0
                )
            ),
        ];
        return new Turn(counts, If(fails, double.NaN, If(fires, next, Elapsed)), fired + fires, fires);
    }

    /// <summary>One classical step. The rate at its end gives a third-order one to judge it by.</summary>
    private Turn Integrate()
    {
        Expr[] start = Counts;
        Expr[] gains =
        [
            .. plan.Model.Species.Select(species =>
                If(
                    LatticeWall.IsPinned(plan.Lattice, species),
                    0,
                    Sum(plan.Channels.Select(one => one.Changes[species.Index] * one.Propensity))
                )
            ),
        ];
        Expr trial = If(IsUnderWay, Scratch[2], Hop.Span);
        Expr left = Hop.Span - Elapsed;
        Expr step = Min(trial, left);
        Expr[] second = GainsAt(After(gains, 0.5));
        Expr[] third = GainsAt(After(second, 0.5));
        Expr[] fourth = GainsAt(After(third, 1));
        Expr[] end = After([.. gains.Select((gain, i) => gain + 2 * (second[i] + third[i]) + fourth[i])], 1.0 / 6);
        Expr[] fifth = GainsAt(end);
        double tolerance = plan.Model.Time.Tolerance;
        Expr floor = tolerance * Sum(end.Select(Abs)) + 1e-290;
        Expr error =
            Sum(end.Select((count, i) => Abs(fourth[i] - fifth[i]) / (Abs(start[i]) + Abs(count) + floor)))
            * step
            / (3 * tolerance);
        Expr isActive = left > 0;
        Expr accepts = isActive & error <= 1;
        Expr stalls = isActive & trial < 1e-14 * (Expr)Hop.Span;
        Expr elapsed = If(stalls, double.NaN, If(accepts, If(step < left, Elapsed + step, Hop.Span), Elapsed));
        Expr growth = If(error < 100, Min(0.9 / Sqrt(Sqrt(error)), 4), 0.25);
        return new Turn(
            [.. end.Select((count, i) => If(accepts, count, start[i]))],
            elapsed,
            If(isActive, step * growth, trial),
            elapsed < Hop.Span
        );

        Expr[] After(Expr[] rates, double share) => [.. start.Zip(rates, (count, rate) => count + share * step * rate)];

        Expr[] GainsAt(Expr[] counts) =>
            [
                .. gains.Select(gain =>
                    gain.Substitute(symbol =>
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
        foreach (Channel channel in plan.Channels)
        {
            if (
                block.ValueAt(channel.Propensity, fault.Point)
                is not (>= 0 and < double.PositiveInfinity)
                    and var propensity
            )
            {
                return channel.Failure(propensity, fault.Time, place);
            }
        }

        return new RunException(
            $"By t = {Wording.Number(fault.Time)}{place}, the reactions are too fast to follow, and counts may overflow. Look for growth "
                + "without bound. If there is none, lower solver.system_size or time.step."
        );
    }

    /// <param name="Elapsed">NaN for a fault.</param>
    /// <param name="Carried">The events so far, or the next step to try.</param>
    private sealed record Turn(Expr[] Counts, Expr Elapsed, Expr Carried, Expr GoesOn);
}
