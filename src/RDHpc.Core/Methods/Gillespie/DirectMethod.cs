using System.Runtime.CompilerServices;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Numerics.Integrators;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Methods.Gillespie;

/// <summary>
/// Fires one channel after another. Propensities that change with time are thinned (Lewis and Shedler 1979) under a
/// bound from interval arithmetic, so that they are exact too, and no pulse is missed. Nothing is drawn for a target
/// time, so the path does not depend on when it is observed.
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
    private readonly Triggers? triggers;

    // A firing adds to every count. With fixed addresses, the next propensities need not wait to learn which were
    // stored.
    private readonly double[] changes;
    private readonly int species;
    private RandomStream random;

    // The time of the last jump, the unit exponential that gives the next, and the span that a bound is taken over.
    private double clock;
    private double wait;
    private double window;

    public DirectMethod(GillespiePlan plan, Scalars scalars, double[] slots, Triggers? triggers)
    {
        this.plan = plan;
        this.slots = slots;
        this.triggers = triggers;
        Expr[] rates = [.. plan.Channels.Select(channel => channel.Propensity)];
        Expr total = 0;
        Expr[] running = [.. rates.Select(rate => total += rate)];
        sums = new ScalarRoutine([.. running, If(Any(rates.Select(rate => rate < 0)), double.NaN, total)], scalars);
        propensities = new ScalarRoutine(rates, scalars);
        bound = rates.Any(plan.IsTimed)
            ? new ScalarRoutine([Sum(rates.Select(rate => Max(plan.Enclose(rate).High, 0)))], scalars)
            : null;
        changes = [.. plan.Channels.SelectMany(channel => channel.Changes, (_, change) => (double)change)];
        species = plan.Model.Species.Count;
    }

    /// <summary>Rounds up or down at random, so that the mean is kept.</summary>
    public double Round(double count) =>
        Math.Abs(count - Math.Round(count)) <= 1e-9
            ? Math.Round(count)
            : Math.Floor(count) + (random.NextUniform() < count - Math.Floor(count) ? 1 : 0);

    public void Reset(ulong key)
    {
        Reset();
        Array.ForEach([sums, propensities, bound], routine => routine?.Refresh());
        random = new RandomStream(key, StableHash.Of("gillespie"));
        clock = 0;
        wait = -Math.Log(random.NextUniform());
        window = 1;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        bool reached = bound is null && triggers is null ? Jump(target, mostSteps) : JumpWithCare(target, mostSteps);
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

    public override void Report(IDictionary<string, double> counts) => counts["channels"] = plan.Channels.Count;

    /// <summary>The running sums of the propensities, and their total once more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Propensities(double time)
    {
        slots[plan.Now.Index] = time;
        ReadOnlySpan<double> running = sums.Run(slots);
        if (running[^1] < double.PositiveInfinity)
        {
            return running;
        }

        throw Failure(time);
    }

    private RunException Failure(double time)
    {
        double[] rates = [.. propensities.Run(slots)];
        int wrong = Math.Max(Array.FindIndex(rates, rate => !(rate >= 0 && rate < double.MaxValue / rates.Length)), 0);
        return plan.Channels[wrong].Failure(rates[wrong], time, place: "");
    }

    /// <param name="level">Below the total.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Fire(ReadOnlySpan<double> running, double level)
    {
        int channel = 0;
        for (int i = 0; i < running.Length - 2; i++)
        {
            channel += level >= running[i] ? 1 : 0;
        }

        double[] counts = slots;
        double[] all = changes;
        int first = channel * species;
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
            ReadOnlySpan<double> running = Propensities(clock);
            double next = clock + wait / Math.Abs(running[^1]);
            if (next > target)
            {
                return true;
            }

            Fire(running, random.NextUniform() * running[^2]);
            clock = next;
            wait = -Math.Log(random.NextUniform());
        }

        return false;
    }

    /// <summary>The same with events, or with thinning.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool JumpWithCare(double target, long mostSteps)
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
            else if (
                Propensities(next) is var running
                && random.NextUniform() * ceiling is var level
                && level < running[^1]
            )
            {
                Fire(running, level);
            }
            else
            {
                window /= 2;
            }

            clock = next;
            wait = -Math.Log(random.NextUniform());
            triggers?.Settle(clock);
        }

        return false;
    }

    /// <summary>A bound on the total over the window, which shrinks until there is one.</summary>
    private double Ceiling()
    {
        for (window = Math.Max(window, Math.BitIncrement(clock) - clock); clock + window > clock; window /= 2)
        {
            slots[plan.Now.Index] = clock;
            slots[plan.Later.Index] = clock + window;
            if (bound!.Run(slots)[0] is < double.PositiveInfinity and var ceiling)
            {
                return ceiling;
            }
        }

        Propensities(clock);
        throw Failure(Math.BitIncrement(clock));
    }
}
