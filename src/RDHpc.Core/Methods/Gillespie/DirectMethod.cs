using System.Runtime.CompilerServices;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Numerics.Integrators;
using RDHpc.Solving.Counts;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Gillespie;

/// <summary>
/// Gillespie's direct method, which fires one reaction after another. Propensities that change with time are thinned
/// (Lewis and Shedler 1979) under a bound from interval arithmetic, so that they are exact too, and no pulse is missed.
/// Nothing is drawn for a target time, so the path does not depend on when it is observed.
/// </summary>
internal sealed class DirectMethod : Integrator
{
    // An event at an output time, but for rounding, comes before the output.
    private const double SameTime = 1 + 1e-12;

    private readonly GillespiePlan plan;
    private readonly double[] slots;
    private readonly ScalarRoutine sums;
    private readonly ScalarRoutine propensities;
    private readonly ScalarRoutine? bound;
    private readonly EventTriggers? triggers;

    // The stoichiometric matrix, reaction by reaction. A firing adds to every count, zeros included: with fixed
    // addresses, the processor can start on the next propensities before it knows which reaction fired.
    private readonly double[] changes;
    private readonly int species;
    private RandomStream random;

    // The time of the last jump, the unit exponential that gives the next, and the span that a bound is taken over.
    private double clock;
    private double wait;
    private double window;

    public DirectMethod(GillespiePlan plan, Scalars scalars, double[] slots, EventTriggers? triggers)
    {
        this.plan = plan;
        this.slots = slots;
        this.triggers = triggers;
        Expr[] rates = [.. plan.Propensities.Select(propensity => propensity.Formula)];
        Expr[] cumulative = CumulativeSums.Of(rates);
        Expr total = cumulative.LastOrDefault(Expr.Zero);
        sums = new ScalarRoutine([.. cumulative, If(Any(rates.Select(rate => rate < 0)), double.NaN, total)], scalars);
        propensities = new ScalarRoutine(rates, scalars);
        bound = rates.Any(plan.IsTimed)
            ? new ScalarRoutine([Sum(rates.Select(rate => Max(plan.Enclose(rate).High, 0)))], scalars)
            : null;
        changes =
        [
            .. from propensity in plan.Propensities
            from one in plan.Model.Species
            select (double)propensity.Reaction.Stoichiometry.NetChange(one.Symbol),
        ];
        species = plan.Model.Species.Count;
    }

    /// <summary>Rounds up or down at random, so that the mean is kept.</summary>
    public double Round(double count)
    {
        if (Math.Abs(count - Math.Round(count)) <= 1e-9)
        {
            return Math.Round(count);
        }

        bool roundsUp = random.NextUniform() < count - Math.Floor(count);
        return Math.Floor(count) + (roundsUp ? 1 : 0);
    }

    public void Reset(ulong key)
    {
        Reset();
        sums.Refresh();
        propensities.Refresh();
        bound?.Refresh();
        random = new RandomStream(key, StableHash.Of("gillespie"));
        clock = 0;
        wait = -Math.Log(random.NextUniform());
        window = 1;
    }

    /// <summary>
    /// Goes on from counts that were set at the present time. Waiting times have no memory, so the next may be drawn
    /// afresh. An event happens if the new counts have turned its condition true.
    /// </summary>
    public void CountsChanged()
    {
        clock = Math.Max(clock, Time);
        wait = -Math.Log(random.NextUniform());
        triggers?.RunDueEvents(clock);
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        bool reached =
            bound is null && triggers is null ? Jump(target, mostSteps) : JumpWithEventsOrThinning(target, mostSteps);
        Time = reached ? target : Math.Min(clock, Math.BitDecrement(target));
        double total = Propensities(Time)[^1];
        if (!reached && clock + 1 / total == clock)
        {
            throw new RunException(
                $"At t = {Wording.Number(clock)} reactions fire {Wording.Number(total, 3)} times per unit of time, too often for time to "
                    + "go on. Look for growth without bound, or lower solver.system_size."
            );
        }

        return reached ? AdvanceStatus.Reached : AdvanceStatus.Paused;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        random.Save(memory);
        memory["clock"] = clock;
        memory["wait"] = wait;
        memory["window"] = window;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        random = RandomStream.Restore(memory);
        clock = (double)memory["clock"];
        wait = (double)memory["wait"];
        window = (double)memory["window"];
        triggers?.Resume(clock);
    }

    public override void Report(IDictionary<string, double> counts) => counts["channels"] = plan.Propensities.Count;

    /// <summary>The running sums of the propensities, and their total once more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Propensities(double time)
    {
        slots[plan.Now.Index] = time;
        ReadOnlySpan<double> cumulative = sums.Run(slots);
        if (cumulative[^1] < double.PositiveInfinity)
        {
            return cumulative;
        }

        throw Failure(time);
    }

    private RunException Failure(double time)
    {
        double[] rates = [.. propensities.Run(slots)];
        int wrong = Math.Max(Array.FindIndex(rates, rate => !(rate >= 0 && rate < double.MaxValue / rates.Length)), 0);
        return plan.Propensities[wrong].Failure(rates[wrong], time, where: "");
    }

    /// <summary>
    /// Fires the first reaction whose cumulative propensity is above a level. The search has no branch.
    /// </summary>
    /// <param name="level">Below the total.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Fire(ReadOnlySpan<double> cumulative, double level)
    {
        int reaction = 0;
        for (int i = 0; i < cumulative.Length - 2; i++)
        {
            reaction += level >= cumulative[i] ? 1 : 0;
        }

        double[] counts = slots;
        double[] all = changes;
        int first = reaction * species;
        for (int i = 0; i < species; i++)
        {
            counts[i] += all[first + i];
        }

        Steps++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Jump(double target, long mostSteps)
    {
        for (; mostSteps > 0; mostSteps--)
        {
            ReadOnlySpan<double> cumulative = Propensities(clock);
            double next = clock + wait / Math.Abs(cumulative[^1]);
            if (next > target)
            {
                return true;
            }

            Fire(cumulative, random.NextUniform() * cumulative[^2]);
            clock = next;
            wait = -Math.Log(random.NextUniform());
        }

        return false;
    }

    /// <summary>The same with events, or with thinning.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool JumpWithEventsOrThinning(double target, long mostSteps)
    {
        for (; mostSteps > 0; mostSteps--)
        {
            double ceiling = Math.Abs(bound is null ? Propensities(clock)[^1] : Ceiling());
            double end = bound is null ? double.PositiveInfinity : clock + window;
            double next = Math.Min(clock + wait / ceiling, end);
            if (triggers?.NextChange(clock, Math.Min(next, target * SameTime)) is { } change)
            {
                next = change;
            }
            else if (next > target)
            {
                return true;
            }
            else if (next == end)
            {
                Propensities(next);
                window *= 2;
            }
            else
            {
                // Thinning: the candidate fires with the probability total/ceiling.
                ReadOnlySpan<double> cumulative = Propensities(next);
                double level = random.NextUniform() * ceiling;
                if (level < cumulative[^1])
                {
                    Fire(cumulative, level);
                }
                else
                {
                    window /= 2;
                }
            }

            clock = next;
            wait = -Math.Log(random.NextUniform());
            triggers?.RunDueEvents(clock);
        }

        return false;
    }

    /// <summary>A bound on the total over the window, which shrinks until there is one.</summary>
    private double Ceiling()
    {
        window = Math.Max(window, Math.BitIncrement(clock) - clock);
        for (; clock + window > clock; window /= 2)
        {
            slots[plan.Now.Index] = clock;
            slots[plan.Later.Index] = clock + window;
            double ceiling = bound!.Run(slots)[0];
            if (ceiling < double.PositiveInfinity)
            {
                return ceiling;
            }
        }

        Propensities(clock);
        throw Failure(Math.BitIncrement(clock));
    }
}
