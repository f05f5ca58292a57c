using RDHpc.Domains.Grids;

namespace RDHpc.Numerics.TimeStepping;

/// <summary>
/// Steps of one length, or those of a mesh. The time is anchor + count·length, so that rounding does not pile up.
/// </summary>
internal abstract class FixedStepper : Stepper
{
    private const double WholeStepSlack = 1e-9,
        LargestSlack = 1e-3;

    private double anchor;
    private long count;

    public double Length
    {
        get;
        set
        {
            if (value != field)
            {
                (anchor, count, field) = (Clock(count), 0, value);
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
        (anchor, count) = (0, 0);
    }

    public override Progress Advance(double target, long mostSteps, bool holdBack)
    {
        Progress progress = Mesh is null
            ? TakeSteps(target, mostSteps, holdBack)
            : FollowMesh(Mesh, target, mostSteps, holdBack);
        Sweeps?.Flush();
        return progress;
    }

    public override void Save(IDictionary<string, object> memory)
    {
        base.Save(memory);
        (memory["step_length"], memory["clock_anchor"], memory["clock_count"]) = (Length, anchor, count);
    }

    public override void Restore(IReadOnlyDictionary<string, object> memory)
    {
        base.Restore(memory);
        Length = (double)memory["step_length"];
        (anchor, count) = ((double)memory["clock_anchor"], (long)memory["clock_count"]);
    }

    public override void Report(IDictionary<string, double> counts) => counts["step_length"] = Length;

    /// <summary>Collective. One step.</summary>
    protected abstract void Take(double from, double length, double to);

    private Progress TakeSteps(double target, long mostSteps, bool holdBack)
    {
        double exact = (target - anchor) / Length,
            nearest = Math.Round(exact);
        bool whole = Math.Abs(exact - nearest) <= Math.Min(WholeStepSlack * Math.Max(nearest, 1), LargestSlack);
        for (double last = whole ? nearest : Math.Floor(exact); count < last; count++, Steps++)
        {
            if (mostSteps-- == 0)
            {
                return Progress.Paused;
            }

            TakeOne(Clock(count), Length, Time = Clock(count + 1));
        }

        if (!whole)
        {
            if (holdBack || mostSteps == 0)
            {
                return holdBack ? Progress.HeldBack : Progress.Paused;
            }

            TakeOne(Clock(count), target - Clock(count), target);
            (anchor, count, Steps) = (target, 0, Steps + 1);
        }

        Time = target;
        return Progress.Reached;
    }

    /// <summary>A target between two times of the mesh splits their step.</summary>
    private Progress FollowMesh(IReadOnlyList<double> mesh, double target, long mostSteps, bool holdBack)
    {
        for (; Time < target; Steps++)
        {
            double next = mesh[(int)count + 1];
            bool meets = Math.Abs(next - target) <= WholeStepSlack * next,
                splits = next > target && !meets;
            if (mostSteps-- == 0 || (splits && holdBack))
            {
                return mostSteps < 0 ? Progress.Paused : Progress.HeldBack;
            }

            (double from, double to) = (Math.Max(anchor, mesh[(int)count]), splits ? target : next);
            TakeOne(from, to - from, to);
            (Time, anchor, count) = (meets ? target : to, to, splits ? count : count + 1);
        }

        return Progress.Reached;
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
