namespace RDHpc.Numerics.Integrators;

/// <summary>How an integrator is to choose its steps.</summary>
/// <param name="Tolerance">The error allowed in an adaptive step, relative to each component's largest value.</param>
internal sealed record StepOptions(double Tolerance)
{
    /// <summary>For each component, an error that is allowed besides. Where there is none, a default holds.</summary>
    public IReadOnlyList<double?> AbsoluteTolerances { get; init; } = [];

    /// <summary>That of an adaptive stepper.</summary>
    public double LongestStep { get; init; } = double.PositiveInfinity;

    /// <summary>True if the equations change abruptly at some times, which a long step could pass unseen.</summary>
    public bool HasPulses { get; init; }

    /// <summary>True if adaptive steps pass their targets, which are then interpolated.</summary>
    public bool DenseOutput { get; init; }

    /// <summary>If given, an explicit adaptive stepper gives way to an implicit one when the problem is stiff.</summary>
    public StiffnessSwitch? WhenStiff { get; init; }

    /// <summary>The times that a fixed stepper steps through, in place of steps of one length.</summary>
    public IReadOnlyList<double>? Mesh { get; init; }

    /// <summary>True if a fixed step whose solve fails may be split in two.</summary>
    public bool MayHalveSteps { get; init; }

    /// <summary>The relative accuracy of steady states and of iterations within a step.</summary>
    public double SolverTolerance { get; init; } = 1e-10;
}
