using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Explicit stages whose rate is used as it is computed, and never stored. They may be put off, so that several can
/// pass through a tile while it is in the cache. All methods are collective.
/// </summary>
internal interface IFusedStages
{
    /// <summary>The number of steps that are best taken without a <see cref="Flush"/>.</summary>
    int Stride { get; }

    /// <summary>Takes a stage from the present solution, and makes its result the solution.</summary>
    void Add(in FusedStage stage);

    /// <summary>Does all stages that were put off.</summary>
    void Flush();
}

/// <summary>
/// With k = M⁻¹F(Time, solution): Result ← Origin + Reach·k, with the Dirichlet values of NextTime. Stages that
/// accumulate also make NewSum ← Sum + Weight·k. For the others, the origin is the solution.
/// </summary>
internal readonly record struct FusedStage(double Time, double NextTime, double Reach, Field Result)
{
    public Field? Origin { get; init; }

    public Field? Sum { get; init; }

    public double Weight { get; init; }

    public Field? NewSum { get; init; }
}
