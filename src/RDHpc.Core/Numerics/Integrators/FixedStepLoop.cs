namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Steps of one length, or those of a mesh. The time is anchor + count·length, so that rounding does not pile up.
/// </summary>
internal abstract class FixedStepLoop : Integrator
{
    private const double WholeStepSlack = 1e-9;
    private const double LargestSlack = 1e-3;

    private double anchor;
    private long count;

    public double Length
    {
        get;
        set
        {
            if (value != field)
            {
                anchor = Clock(count);
                count = 0;
                field = value;
            }
        }
    }

    /// <summary>The times to step through, from 0, in place of steps of one length.</summary>
    public IReadOnlyList<double>? Mesh { get; set; }

    public override void Reset()
    {
        base.Reset();
        anchor = 0;
        count = 0;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack) =>
        Mesh is null ? TakeSteps(target, mostSteps, holdBack) : FollowMesh(Mesh, target, mostSteps, holdBack);

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        memory["step_length"] = Length;
        memory["clock_anchor"] = anchor;
        memory["clock_count"] = count;
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        Length = (double)memory["step_length"];
        anchor = (double)memory["clock_anchor"];
        count = (long)memory["clock_count"];
    }

    public override void Report(IDictionary<string, double> counts) => counts["step_length"] = Length;

    /// <summary>Collective. One step.</summary>
    protected abstract void Take(double from, double length, double to);

    private AdvanceStatus TakeSteps(double target, long mostSteps, bool holdBack)
    {
        double exact = (target - anchor) / Length;
        double nearest = Math.Round(exact);
        bool isWhole = Math.Abs(exact - nearest) <= Math.Min(WholeStepSlack * Math.Max(nearest, 1), LargestSlack);
        double wholeSteps = isWhole ? nearest : Math.Floor(exact);
        while (count < wholeSteps)
        {
            if (mostSteps == 0)
            {
                return AdvanceStatus.Paused;
            }

            Time = Clock(count + 1);
            Take(Clock(count), Length, Time);
            count++;
            Steps++;
            mostSteps--;
        }

        if (!isWhole)
        {
            if (holdBack)
            {
                return AdvanceStatus.HeldBack;
            }

            if (mostSteps == 0)
            {
                return AdvanceStatus.Paused;
            }

            Take(Clock(count), target - Clock(count), target);
            anchor = target;
            count = 0;
            Steps++;
        }

        Time = target;
        return AdvanceStatus.Reached;
    }

    /// <summary>A target between two times of the mesh splits their step.</summary>
    private AdvanceStatus FollowMesh(IReadOnlyList<double> mesh, double target, long mostSteps, bool holdBack)
    {
        while (Time < target)
        {
            double next = mesh[(int)count + 1];
            bool meets = Math.Abs(next - target) <= WholeStepSlack * next;
            bool splits = next > target && !meets;
            if (mostSteps == 0)
            {
                return AdvanceStatus.Paused;
            }

            if (splits && holdBack)
            {
                return AdvanceStatus.HeldBack;
            }

            double from = Math.Max(anchor, mesh[(int)count]);
            double to = splits ? target : next;
            Take(from, to - from, to);
            Time = meets ? target : to;
            anchor = to;
            count += splits ? 0 : 1;
            Steps++;
            mostSteps--;
        }

        return AdvanceStatus.Reached;
    }

    private double Clock(long steps) => anchor + steps * Length;
}
