using RDHpc.Models.Keys;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Semidiscretizations;

namespace RDHpc.Solving.MethodOfLines;

/// <summary>How a method takes functions of its linear operator, for exponential schemes.</summary>
internal enum OperatorFunctions
{
    /// <summary>From products with the operator, and from linear solves for rational functions.</summary>
    Taylor,

    /// <summary>By a Krylov method, to the solver's tolerance.</summary>
    Krylov,

    /// <summary>Exactly, in a basis where the operator is diagonal.</summary>
    Diagonal,
}

/// <summary>What a method of lines prefers where the model does not say.</summary>
/// <param name="WithStep">The scheme for a model that gives its steps.</param>
/// <param name="WithoutStep">The scheme for a model that does not.</param>
internal sealed record StepperDefaults(TimeScheme WithStep, TimeScheme WithoutStep)
{
    public TimeScheme WithNoise { get; init; } = TimeSchemes.Euler;

    public OperatorFunctions Functions { get; init; }

    /// <summary>May give another form of the chosen scheme, which suits the method better.</summary>
    public Func<TimeScheme, TimeScheme> Adapt { get; init; } = scheme => scheme;

    /// <summary>True if a step that the method chooses always divides the output's interval.</summary>
    public bool ChoosesWholeSteps { get; init; }

    /// <summary>Null for a method whose only preconditioner is its own diagonal form.</summary>
    public Key<Preconditioner>? PreconditionerKey { get; init; }

    /// <summary>The keys of [solver] that the <see cref="SchemeReader"/> reads for it, beside that one.</summary>
    public IReadOnlyList<Key> Keys { get; init; } = [.. StepperKeys.OfSchemes, StepperKeys.LinearSolver];
}
