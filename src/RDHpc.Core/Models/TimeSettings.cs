namespace RDHpc.Models;

/// <param name="Step">Null leaves the choice to the stepper.</param>
/// <param name="Tolerance">The relative error per step that adaptive steppers allow.</param>
internal sealed record TimeSettings(double End, double? Step, double Tolerance)
{
    /// <summary>The result is the steady state, and the end is 0.</summary>
    public bool Steady { get; init; }

    /// <summary>The step of the noise's path, if it is finer than the step.</summary>
    public double? NoiseStep { get; init; }

    /// <summary>The times to step through, from 0. The step is then the longest between them.</summary>
    public IReadOnlyList<double>? Mesh { get; init; }

    /// <summary>By <see cref="Species.Index"/>, and null where none is given.</summary>
    public IReadOnlyList<double?> AbsoluteTolerances { get; init; } = [];

    /// <summary>An adaptive stepper interpolates to the output times.</summary>
    public bool DenseOutput { get; init; }
}
