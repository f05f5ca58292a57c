using RDHpc.Diagnostics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// Solves M(U − Known) = Gain·F(Time, θU + (1 − θ)Old) for U. Every implicit scheme is made of such stages. All methods
/// are collective.
/// </summary>
internal interface IStageSolver
{
    /// <summary>Takes in the parameters of a new run.</summary>
    void Reset();

    /// <summary>Improves the guess in the solution until it solves the stage. False if that fails.</summary>
    bool Solve(in ImplicitStage stage);

    /// <summary>Makes <see cref="SolveLinear"/> use this gain, and the Jacobian at the present solution.</summary>
    void Linearise(double gain);

    /// <summary>
    /// Solves (M − Gain·J)x = Mb with the Jacobian J of the last stage, and x = 0 at Dirichlet points. It destroys b.
    /// </summary>
    /// <returns>x, which is valid until the next solve, or null if the solver failed.</returns>
    Field? SolveLinear(Field b, double tolerance);

    /// <summary>Explains the last failure.</summary>
    /// <param name="when">Such as "in the step to t = 1".</param>
    RunException Failure(string when, string mend);

    void Report(IDictionary<string, double> counts);
}

/// <summary>What is the same in all stages of a scheme, and so can be compiled.</summary>
/// <param name="Theta">Null if it differs between stages.</param>
/// <param name="Extrapolates">
/// True if lagged terms see <see cref="ImplicitStage.Extrapolated"/>. Otherwise they see the old level, or the new
/// values of components that are solved already.
/// </param>
internal sealed record StageForm(Implicitness Implicitness, double? Theta = 1, bool Extrapolates = false);

/// <summary>The data of one stage, as <see cref="IStageSolver"/> writes it.</summary>
/// <param name="Time">The time at which F is taken.</param>
/// <param name="EndTime">The time of U, and so of its Dirichlet values.</param>
internal readonly record struct ImplicitStage(Field Known, Field Old, double Gain, double Time, double EndTime)
{
    /// <summary>A gain for each component, in place of the one for all.</summary>
    public IReadOnlyList<double>? Gains { get; init; }

    /// <summary>For a form that leaves θ open.</summary>
    public double Theta { get; init; }

    public Field? Extrapolated { get; init; }

    /// <summary>The time that lagged reactions and sources see, if it is not that of F.</summary>
    public double? SourceTime { get; init; }
}
