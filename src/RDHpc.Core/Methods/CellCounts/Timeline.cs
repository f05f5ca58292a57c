using RDHpc.Numerics.Integrators;

namespace RDHpc.Methods.CellCounts;

/// <summary>Rings at anchor + count·length, so that rounding does not pile up.</summary>
/// <param name="act">Takes the start and the length of the span that has passed, and gives the next length.</param>
internal sealed class Alarm(string name, Func<double, double, double> act)
{
    /// <summary>The length of one that rings only for output.</summary>
    public const double Never = 1e100;

    private double anchor;
    private long count;

    public double Length { get; private set; }

    public bool HasRungEarly { get; private set; }

    public double Next => anchor + (count + 1) * Length;

    private double Last => anchor + count * Length;

    public void Start(double length)
    {
        anchor = 0;
        count = 0;
        Length = length;
    }

    /// <summary>True if it is due then, but for rounding.</summary>
    public bool Meets(double time) => Math.Abs(Next - time) <= Math.Min(1e-9 * (count + 1), 1e-3) * Length;

    public void Ring(double time)
    {
        bool isDue = Meets(time);
        HasRungEarly |= !isDue;
        double next = act(Last, isDue ? Length : time - Last);
        (anchor, count) = isDue ? (anchor, count + 1) : (time, 0);
        if (next != Length)
        {
            anchor = Last;
            count = 0;
            Length = next;
        }
    }

    public void Save(IDictionary<string, object> memory)
    {
        memory[$"{name}_anchor"] = anchor;
        memory[$"{name}_count"] = count;
        memory[$"{name}_length"] = Length;
    }

    public void Restore(IReadOnlyDictionary<string, object> memory)
    {
        anchor = (double)memory[$"{name}_anchor"];
        count = (long)memory[$"{name}_count"];
        Length = (double)memory[$"{name}_length"];
    }
}

/// <summary>
/// Goes from alarm to alarm, and lets the reactions catch up before each. At a target every alarm rings, early if need
/// be, so that all stand at that time.
/// </summary>
/// <param name="react">Takes the start and the end of a span.</param>
/// <param name="alternates">Reverses the order of ties at every second step, so that no axis comes first.</param>
internal sealed class Timeline(Alarm[] alarms, Action<double, double> react, bool alternates) : Integrator
{
    private double reacted;

    public override void Reset()
    {
        base.Reset();
        reacted = 0;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        for (; Time < target; Steps++)
        {
            Alarm first = alarms[0];
            bool allMeet = true;
            foreach (Alarm alarm in alarms)
            {
                first = alarm.Next < first.Next ? alarm : first;
                allMeet = allMeet && alarm.Meets(target);
            }

            bool isLast = first.Next >= target || first.Meets(target);
            bool shortens = isLast && !allMeet;
            if (mostSteps-- == 0 || (shortens && holdBack))
            {
                return mostSteps < 0 ? AdvanceStatus.Paused : AdvanceStatus.HeldBack;
            }

            double now = shortens ? target : first.Next;
            react(reacted, now);
            for (int i = 0; i < alarms.Length; i++)
            {
                Alarm alarm = alarms[alternates && Steps % 2 == 1 ? ^(i + 1) : i];
                if (isLast || alarm == first || alarm.Meets(now))
                {
                    alarm.Ring(now);
                }
            }

            reacted = now;
            Time = isLast ? target : now;
        }

        return AdvanceStatus.Reached;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["reacted"] = reacted;
        Array.ForEach(alarms, alarm => alarm.Save(memory));
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        reacted = (double)memory["reacted"];
        Array.ForEach(alarms, alarm => alarm.Restore(memory));
    }

    public override void Report(IDictionary<string, double> counts)
    {
        if (alarms.Min(alarm => alarm.Length) is < Alarm.Never and var shortest)
        {
            counts["step_length"] = shortest;
        }
    }
}
