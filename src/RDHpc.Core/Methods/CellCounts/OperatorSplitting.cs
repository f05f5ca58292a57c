using RDHpc.Numerics.Integrators;

namespace RDHpc.Methods.CellCounts;

/// <summary>
/// Operator splitting with a step for each operator. It goes to the next time at which one is due, lets the reactions
/// catch up, and applies that operator. At a target all are applied, early if need be, so that all stand at that time.
/// </summary>
/// <param name="react">Takes the start and the end of a span.</param>
/// <param name="alternates">Reverses the order of ties at every second step, so that no axis comes first.</param>
internal sealed class OperatorSplitting(OperatorClock[] clocks, Action<double, double> react, bool alternates)
    : Integrator
{
    private double reacted;

    /// <summary>Null if no operator ever acts.</summary>
    public double? ShortestStep
    {
        get
        {
            double shortest = clocks.Min(clock => clock.Length);
            return shortest < OperatorClock.Never ? shortest : null;
        }
    }

    public override void Reset()
    {
        base.Reset();
        reacted = 0;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        for (; Time < target; Steps++)
        {
            OperatorClock first = clocks[0];
            bool areAllDue = true;
            foreach (OperatorClock clock in clocks)
            {
                if (clock.Next < first.Next)
                {
                    first = clock;
                }

                areAllDue = areAllDue && clock.IsDueAt(target);
            }

            bool isLast = first.Next >= target || first.IsDueAt(target);
            bool shortens = isLast && !areAllDue;
            if (mostSteps == 0)
            {
                return AdvanceStatus.Paused;
            }

            if (shortens && holdBack)
            {
                return AdvanceStatus.HeldBack;
            }

            mostSteps--;
            double now = shortens ? target : first.Next;
            react(reacted, now);
            for (int i = 0; i < clocks.Length; i++)
            {
                OperatorClock clock = clocks[alternates && Steps % 2 == 1 ? ^(i + 1) : i];
                if (isLast || clock == first || clock.IsDueAt(now))
                {
                    clock.Apply(now);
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
        foreach (OperatorClock clock in clocks)
        {
            clock.Save(memory);
        }
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        reacted = (double)memory["reacted"];
        foreach (OperatorClock clock in clocks)
        {
            clock.Restore(memory);
        }
    }

    public override void Report(IDictionary<string, double> counts)
    {
        if (ShortestStep is { } shortest)
        {
            counts["step_length"] = shortest;
        }
    }
}
