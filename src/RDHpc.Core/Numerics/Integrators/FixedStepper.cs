using RDHpc.Domains.Grids;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Steps of one length, or those of a mesh. The time is anchor + count·length, so that rounding does not pile up.
/// </summary>
internal abstract class FixedStepper : Integrator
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

    public override int Stride => Sweeps?.IsTiled == true ? SweepChain.LongestChain : 1;

    public WhiteNoise? Noise { get; set; }

    /// <summary>The times to step through, from 0, in place of steps of one length.</summary>
    public IReadOnlyList<double>? Mesh { get; set; }

    /// <summary>Takes the sweeps of each step, if they may be put off.</summary>
    protected virtual SweepChain? Sweeps => null;

    public override void Reset()
    {
        base.Reset();
        anchor = 0;
        count = 0;
    }

    public override AdvanceStatus Advance(double target, long mostSteps, bool holdBack)
    {
        AdvanceStatus progress = Mesh is null
            ? TakeSteps(target, mostSteps, holdBack)
            : FollowMesh(Mesh, target, mostSteps, holdBack);
        Sweeps?.Flush();
        return progress;
    }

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
        bool whole = Math.Abs(exact - nearest) <= Math.Min(WholeStepSlack * Math.Max(nearest, 1), LargestSlack);
        for (double last = whole ? nearest : Math.Floor(exact); count < last; count++, Steps++)
        {
            if (mostSteps-- == 0)
            {
                return AdvanceStatus.Paused;
            }

            TakeOne(Clock(count), Length, Time = Clock(count + 1));
        }

        if (!whole)
        {
            if (holdBack || mostSteps == 0)
            {
                return holdBack ? AdvanceStatus.HeldBack : AdvanceStatus.Paused;
            }

            TakeOne(Clock(count), target - Clock(count), target);
            anchor = target;
            count = 0;
            Steps = Steps + 1;
        }

        Time = target;
        return AdvanceStatus.Reached;
    }

    /// <summary>A target between two times of the mesh splits their step.</summary>
    private AdvanceStatus FollowMesh(IReadOnlyList<double> mesh, double target, long mostSteps, bool holdBack)
    {
        for (; Time < target; Steps++)
        {
            double next = mesh[(int)count + 1];
            bool meets = Math.Abs(next - target) <= WholeStepSlack * next;
            bool splits = next > target && !meets;
            if (mostSteps-- == 0 || (splits && holdBack))
            {
                return mostSteps < 0 ? AdvanceStatus.Paused : AdvanceStatus.HeldBack;
            }

            double from = Math.Max(anchor, mesh[(int)count]);
            double to = splits ? target : next;
            TakeOne(from, to - from, to);
            Time = meets ? target : to;
            anchor = to;
            count = splits ? count : count + 1;
        }

        return AdvanceStatus.Reached;
    }

    private void TakeOne(double from, double length, double to)
    {
        if (Noise is not null)
        {
            Sweeps?.Flush();
            Noise.Draw(Steps, from, length);
        }

        Take(from, length, to);
    }

    private double Clock(long steps) => anchor + steps * Length;
}
