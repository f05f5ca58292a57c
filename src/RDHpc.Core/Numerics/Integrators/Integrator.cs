using RDHpc.Expressions;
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

/// <summary>Advances a solution. Where it pauses has no effect on the steps that it takes.</summary>
internal abstract class Integrator
{
    protected static readonly RuntimeScalar Step = new("dt");
    protected static readonly RuntimeScalar NextTime = new("t_next");

    public double Time { get; protected set; }

    public long Steps { get; protected set; }

    /// <summary>The steps that are best taken without a pause.</summary>
    public virtual int Stride => 1;

    /// <summary>Fields besides the state that an exact restart needs.</summary>
    public virtual IReadOnlyList<Port> History => [];

    /// <summary>Such arrays of other shapes, which may change.</summary>
    public virtual IEnumerable<GlobalArray> Arrays => [];

    /// <summary>Gives <see cref="Arrays"/> the shapes that they have in a checkpoint.</summary>
    public virtual void Expect(IReadOnlyDictionary<string, object> memory) { }

    /// <summary>Goes back to t = 0.</summary>
    public virtual void Reset()
    {
        Time = 0;
        Steps = 0;
    }

    /// <summary>Collective.</summary>
    /// <param name="holdBack">Stop before a step that would differ if the target were later.</param>
    public abstract AdvanceStatus Advance(double target, long mostSteps, bool holdBack);

    /// <summary>Adds all that an exact restart needs, besides the state itself.</summary>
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
/// <param name="trouble">A formula for each component that is largest, or NaN, where the trouble is.</param>
internal sealed class StalledException(IReadOnlyList<Expr> trouble) : Exception
{
    public IReadOnlyList<Expr> Trouble => trouble;
}
