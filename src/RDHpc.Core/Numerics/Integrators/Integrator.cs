using RDHpc.Kernels;
using RDHpc.Storage;

namespace RDHpc.Numerics.Integrators;

internal enum AdvanceStatus
{
    Reached,

    /// <summary>The allowed number of steps is used up.</summary>
    Paused,

    /// <summary>The next step would have to be shortened to meet the target.</summary>
    HeldBack,
}

/// <summary>Chooses steps, and takes them. Where it pauses has no effect on the steps that it takes.</summary>
internal abstract class Integrator
{
    public double Time { get; protected set; }

    public long Steps { get; protected set; }

    /// <summary>The steps that are best taken without a pause.</summary>
    public virtual int Stride => 1;

    /// <summary>The vectors besides the solution that an exact restart needs.</summary>
    public virtual IEnumerable<StoredField> History => [];

    /// <summary>The arrays of other shapes that an exact restart needs.</summary>
    public virtual IEnumerable<GlobalArray> Arrays => [];

    /// <summary>Gives the history and the arrays the sizes that they have in a checkpoint.</summary>
    public virtual void Expect(IReadOnlyDictionary<string, object> memory) { }

    /// <summary>Goes back to t = 0.</summary>
    public virtual void Reset()
    {
        Time = 0;
        Steps = 0;
    }

    /// <summary>Collective. The solution was replaced from outside, at the present time.</summary>
    public virtual void SolutionChanged() { }

    /// <summary>Collective.</summary>
    /// <param name="holdBack">Stop before a step that would differ if the target were later.</param>
    public abstract AdvanceStatus Advance(double target, long mostSteps, bool holdBack);

    /// <summary>Adds the numbers that an exact restart needs.</summary>
    public virtual void Save(IDictionary<string, object> memory)
    {
        memory["time"] = Time;
        memory["step"] = Steps;
    }

    public virtual void Restore(IReadOnlyDictionary<string, object> memory)
    {
        Time = (double)memory["time"];
        Steps = (long)memory["step"];
    }

    /// <summary>Adds what run.json should say of the work done.</summary>
    public abstract void Report(IDictionary<string, double> counts);
}

/// <summary>No step is short enough. All ranks throw it together.</summary>
/// <param name="trouble">A vector that is largest, or NaN, where the trouble is.</param>
internal sealed class StalledException(Field trouble) : Exception
{
    public Field Trouble => trouble;
}
