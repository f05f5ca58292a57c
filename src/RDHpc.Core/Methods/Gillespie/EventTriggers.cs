using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Keys;

namespace RDHpc.Methods.Gillespie;

/// <summary>Watches the conditions of a model's events, and carries them out.</summary>
internal sealed class EventTriggers
{
    private const int MostInCascade = 10_000;
    private const int MostBisections = 1_000_000;

    private readonly GillespiePlan plan;
    private readonly double[] slots;
    private readonly IReadOnlyList<Event> events;
    private readonly ScalarRoutine conditions;
    private readonly ScalarRoutine? ranges;
    private readonly ScalarRoutine[] values;
    private readonly Action<Change, double> apply;
    private readonly Queue<(int Event, double[] Values)> due = [];
    private readonly bool[] holds;
    private int bisections;

    public EventTriggers(GillespiePlan plan, Scalars scalars, double[] slots, Action<Change, double> apply)
    {
        this.plan = plan;
        this.slots = slots;
        this.apply = apply;
        events = plan.Model.Events;
        Expr[] truths = [.. events.Select(one => !Formulas.Equal(plan.Translate(one.Condition), 0))];
        conditions = new ScalarRoutine(truths, scalars);
        ranges = truths.Any(plan.IsTimed)
            ? new ScalarRoutine(
                truths.Select(plan.Enclose).SelectMany(range => new[] { range.Low, range.High }),
                scalars
            )
            : null;
        values =
        [
            .. events.Select(one => new ScalarRoutine(
                one.Changes.Select(change => plan.Translate(change.Value)),
                scalars
            )),
        ];
        holds = new bool[events.Count];
    }

    public void Start()
    {
        conditions.Refresh();
        ranges?.Refresh();
        foreach (ScalarRoutine routine in values)
        {
            routine.Refresh();
        }

        due.Clear();
        for (int i = 0; i < holds.Length; i++)
        {
            holds[i] = !events[i].AtStart;
        }

        RunDueEvents(0);
    }

    /// <summary>Takes the conditions as they stand, after a restart.</summary>
    public void Resume(double time)
    {
        UpdateConditions(time);
        due.Clear();
    }

    /// <summary>Carries out the events whose conditions have just turned true, and those that they set off.</summary>
    public void RunDueEvents(double time)
    {
        UpdateConditions(time);
        for (int done = 0; due.TryDequeue(out (int Event, double[] Values) next); done++)
        {
            Event one = events[next.Event];
            if (done > MostInCascade)
            {
                throw new RunException(
                    $"{one.Section.Location}: Events set each other off without end at t = {Wording.Number(time)}. Break the circle."
                );
            }

            if (one.IsPersistent || holds[next.Event])
            {
                double[] given = one.TakesFreshValues ? [.. values[next.Event].Run(slots)] : next.Values;
                for (int i = 0; i < given.Length; i++)
                {
                    apply(one.Changes[i], given[i]);
                }

                UpdateConditions(time);
            }
        }
    }

    /// <summary>The first time, to the last bit, at which a condition changes by the passing of time alone.</summary>
    public double? NextChange(double after, double until)
    {
        bisections = 0;
        return ranges is null || until <= after ? null : Search(after, until);
    }

    private void UpdateConditions(double time)
    {
        slots[plan.Now.Index] = time;
        ReadOnlySpan<double> truths = conditions.Run(slots);
        for (int i = 0; i < holds.Length; i++)
        {
            if (truths[i] != 0 && !holds[i])
            {
                due.Enqueue((i, [.. values[i].Run(slots)]));
            }

            holds[i] = truths[i] != 0;
        }
    }

    /// <summary>
    /// Bisects a span of time, and passes over each part in which interval arithmetic rules out a change.
    /// </summary>
    private double? Search(double after, double until)
    {
        double middle = after + (until - after) / 2;
        bool isLast = middle <= after || middle >= until;
        slots[plan.Now.Index] = isLast ? until : after;
        slots[plan.Later.Index] = until;
        ReadOnlySpan<double> bounds = isLast ? conditions.Run(slots) : ranges!.Run(slots);
        int each = bounds.Length / holds.Length;
        for (int i = 0; i < bounds.Length; i++)
        {
            bool mayHold = bounds[i] != 0;
            if (mayHold != holds[i / each])
            {
                if (isLast)
                {
                    return until;
                }

                bisections++;
                if (bisections < MostBisections)
                {
                    return Search(after, middle) ?? Search(middle, until);
                }

                throw new RunException(
                    $"{events[i / each].Section.LocationOf(EventKeys.When)}: This condition stays on the edge near t = {Wording.Number(after)}, so its "
                        + "time cannot be found. Write it so that its two sides cross."
                );
            }
        }

        return null;
    }
}
